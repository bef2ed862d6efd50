"""An oracle that shares nothing with kgneo's search: it lists every path and tries every binding."""

from dataclasses import dataclass
from itertools import product


@dataclass
class Toy:
    """Nodes are numbers. An edge is (tail, predicate, head); a pattern is a text such as "a/^b"."""

    types: list
    edges: list

    def store(self, cypher):
        cypher("MATCH (n) DETACH DELETE n")
        cypher(
            "UNWIND range(0, size($types) - 1) AS i CREATE (n:$($types[i]) {key: i}) "
            "WITH collect(n) AS nodes "
            "UNWIND $edges AS e WITH nodes[e[0]] AS tail, e[1] AS type, "
            "nodes[e[2]] AS head "
            "CREATE (tail)-[:$(type)]->(head)",
            types=self.types,
            edges=[list(edge) for edge in self.edges],
        )

    def paths(self, pattern):
        paths = [(node,) for node in range(len(self.types))]
        for step in pattern.split("/"):
            moves = {(h, t) if step[0] == "^" else (t, h) for t, p, h in self.edges if p == step.lstrip("^")}
            paths = [(*path, to) for path in paths for at, to in moves if at == path[-1] and to not in path]
        return paths

    def pairs(self, patterns):
        return {(path[0], path[-1]) for pattern in patterns for path in self.paths(pattern)}

    def bindings(self, types, anchors, edges):
        """`edges` are (tail variable, set of node pairs, head variable). The target is x."""
        choices = {v: [n for n, own in enumerate(self.types) if own == wanted] for v, wanted in types.items()}
        choices |= {variable: [node] for variable, node in anchors.items()}
        for nodes in product(*choices.values()):
            bound = dict(zip(choices, nodes, strict=True))
            if bound["x"] not in anchors.values() and all(
                (bound[t], bound[h]) in pairs for t, pairs, h in edges
            ):
                yield bound
