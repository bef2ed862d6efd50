"""An oracle that shares nothing with kgneo's search: it lists every path and tries every binding."""

import re
from dataclasses import dataclass
from itertools import product

import pyoxigraph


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
        """Simple paths, and single edges from a node to itself."""
        paths = [(node,) for node in range(len(self.types))]
        for step in pattern.split("/"):
            moves = {(h, t) if step[0] == "^" else (t, h) for t, p, h in self.edges if p == step.lstrip("^")}
            paths = [
                (*path, to)
                for path in paths
                for at, to in moves
                if at == path[-1] and (to not in path or "/" not in pattern)
            ]
        return paths

    def pairs(self, patterns):
        return {(path[0], path[-1]) for pattern in patterns for path in self.paths(pattern)}

    def walks(self, pattern):
        """The pairs that a property path joins, by pyoxigraph. None takes a loop or ends where it began."""
        store = pyoxigraph.Store()
        for triple in (edge for edge in self.edges if edge[0] != edge[2]):
            store.add(pyoxigraph.Quad(*(pyoxigraph.NamedNode(f"x:{term}") for term in triple)))
        path = re.sub("[a-z]", r"<x:\g<0>>", pattern)
        found = store.query(f"SELECT ?tail ?head {{ ?tail {path} ?head FILTER(?tail != ?head) }}")
        return {tuple(int(node.value[2:]) for node in solution) for solution in found}

    def facts(self, predicate, patterns):
        """By pair, what can stand for the predicate: its own edges, else a synonym's, else a path."""
        steps = sorted((step.lstrip("^"), step[0] == "^") for step in patterns if "/" not in step)

        def standing(tail, head):
            own = [edge for edge in enumerate(self.edges) if edge[1] == (tail, predicate, head)]
            others = [
                edge
                for name, back in steps
                for edge in enumerate(self.edges)
                if edge[1] == ((head, name, tail) if back else (tail, name, head))
            ]
            return set(own or others[:1] or [("a path", tail, head)])

        return {pair: standing(*pair) for pair in self.pairs([predicate, *patterns])}

    def bindings(self, types, anchors, edges):
        """`edges` are (tail variable, facts by pair, head variable). No two may need the same fact."""
        choices = {v: [n for n, own in enumerate(self.types) if own == wanted] for v, wanted in types.items()}
        choices |= {variable: [node] for variable, node in anchors.items()}
        for nodes in product(*choices.values()):
            bound = dict(zip(choices, nodes, strict=True))
            facts = [by_pair.get((bound[tail], bound[head]), ()) for tail, by_pair, head in edges]
            if any(len({*chosen}) == len(chosen) for chosen in product(*facts)):
                yield bound
