"""Routes of a fixed length as Cypher. Such a path visits no node twice."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from kgneo.compiler.routes import Leg, Route
from kgneo.compiler.writer import Writer
from kgneo.store.statements import literal


class SimplePath:
    """From `start` to `last`. The edge that stands for the predicate is `standing`, if that is a name."""

    def __init__(
        self,
        writer: Writer,
        route: Route,
        start: str,
        last: str,
        standing: str,
        arrow: Callable[[Leg, str], str],
    ) -> None:
        """`arrow` spells a leg, given its edge's variable."""
        self._route, self._standing, self._same_as, self._name = route, standing, writer.same_as, writer.name
        legs, name = [part for part in route.parts if isinstance(part, Leg)], writer.name
        self.nodes = [start, *(name("via") for _ in legs[1:]), last]
        self._edges = [(leg.stands and standing) or (name("step") if route.spellings else "") for leg in legs]
        self._arrows = [*map(arrow, legs, self._edges)]
        # Neo4j looks text up in a hash table, where it would compare a list with each of the others.
        self._separator = "/"
        while any(self._separator in step.predicate for leg in legs for step in leg.steps):
            self._separator = chr(ord(self._separator) + 1)

    def whole(self) -> tuple[str, list[str]]:
        """Clauses that list the paths, and the tests that have to follow them."""
        tests = _apart(combinations(self.nodes, 2)) if len(self._arrows) > 1 else []
        if self._route.spellings:
            tests.append(self._is_accepted(self._spelling(self._edges), len(self._edges)))
        return self._matched(0, len(self._arrows)), tests

    def in_two_stages(self) -> tuple[str, list[str]]:
        """The same ends for three steps, but the last step is taken once for all the paths to a node.

        Of the nodes before it, two are enough to keep: the path cannot end at both.
        """
        (start, first, second, last), name = self.nodes, self._name
        spelling, least, most, ways, way = map(name, ("spelling", "least", "most", "ways", "way"))
        kept = ", ".join([start, second, *({self._standing} & {*self._edges[:2]} - {""})])
        before, so_far = _apart(combinations((start, first, second), 2)), "''"
        goes_on = [f"({way}[0] <> id({last}) OR {way}[1] <> id({last}))"]
        if self._route.spellings:
            before.append(self._is_accepted(so_far := self._spelling(self._edges[:2]), 2))
            whole = f"{way}[2] + {literal(self._separator)} + type({self._edges[2]})"
            goes_on.append(self._is_accepted(whole, 3))
        clauses = (
            f"{self._matched(0, 2)} WHERE {' AND '.join(before)}\n"
            f"WITH {kept}, {so_far} AS {spelling}, min(id({first})) AS {least}, max(id({first})) AS {most}\n"
            f"WITH {kept}, collect([{least}, {most}, {spelling}]) AS {ways}\n{self._matched(2, 3)}"
        )
        tests = _apart([(start, last), (second, last)])
        return clauses, [*tests, f"any({way} IN {ways} WHERE {' AND '.join(goes_on)})"]

    def _matched(self, begin: int, end: int) -> str:
        nodes, arrows = self.nodes[begin : end + 1], self._arrows[begin:end]
        if self._same_as.merges:
            return " ".join(map(self._same_as.step, nodes, arrows, nodes[1:])) + " WITH *"
        return f"MATCH ({nodes[0]})" + "".join(f"{a}({n})" for a, n in zip(arrows, nodes[1:], strict=True))

    def _spelling(self, edges: Sequence[str]) -> str:
        return f" + {literal(self._separator)} + ".join(f"type({edge})" for edge in edges)

    def _is_accepted(self, spelling: str, steps: int) -> str:
        """Whether some accepted path starts with the predicates of so many steps."""
        accepted = {self._separator.join(predicates[:steps]) for predicates in self._route.spellings}
        return f"{spelling} IN {literal(sorted(accepted))}"


def _apart(pairs: Iterable[tuple[str, str]]) -> list[str]:
    return [f"{first} <> {second}" for first, second in pairs]
