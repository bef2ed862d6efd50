"""Follows one route from a node, and keeps of each path only what its rows need."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from kgneo.compiler.loops import Loops
from kgneo.compiler.paths import SimplePath
from kgneo.compiler.routes import Leg, Loop, Route, by_direction
from kgneo.compiler.subqueries import call
from kgneo.compiler.wordings import Wordings
from kgneo.compiler.writer import Writer


class Keeps(NamedTuple):
    """What is wanted of a path beside its end."""

    edge: bool = False
    """The edge that stands for the predicate."""
    fact: bool = False
    """The two nodes between which the fact lies, without the climbs."""
    distance: bool = False
    """The fewest steps that it climbs."""
    wordings: Wordings | None = None
    """With these, only the edges that count by law 2 are taken."""


@dataclass
class Followed:
    """Clauses that end in a MATCH or a WITH, the tests that must follow them, and what they bind."""

    last: str
    clauses: str = ""
    tests: list[str] = field(default_factory=list)
    edge: str = ""
    fact: list[str] = field(default_factory=list)
    distances: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return f"{self.clauses} WHERE {' AND '.join(self.tests)}" if self.tests else self.clauses

    @property
    def distance(self) -> str:
        return " + ".join(self.distances) or "0"


class Ways:
    """`is_pruned` says that Neo4j plans the clauses as part of the main query. See `Loops`."""

    def __init__(self, writer: Writer, *, is_pruned: bool = True) -> None:
        self._writer, self._name, self._same_as = writer, writer.name, writer.same_as
        self._loops, self._is_pruned = Loops(writer), is_pruned

    def onward(self, route: Route, start: str, keeps: Keeps, last: str = "") -> Followed:
        """From `start` to a new variable, or to `last`."""
        found = Followed(last or self._name("last"), edge=self._name("step") if keeps.edge else "")
        if route.is_walk:
            self.walk(route.parts, start, keeps, found)
            found.tests.append(f"{start} <> {found.last}")
            return found
        path = SimplePath(
            self._writer, route, start, found.last, found.edge, partial(self._arrow, keeps=keeps)
        )
        in_stages = self._has_stages(route) and not keeps.fact
        found.clauses, found.tests = path.in_two_stages() if in_stages else path.whole()
        inner = [number for number, part in enumerate(route.parts) if not part.climbs]
        found.fact = [path.nodes[inner[0]], path.nodes[inner[-1] + 1]]
        found.distances = [str(len(route.parts) - len(inner))]
        return found

    def between(self, route: Route, start: str, end: str, keeps: Keeps) -> Followed:
        """With both ends of a longer path in its pattern, Neo4j might start at a hub, and for each row."""
        ends_apart = len(route.parts) == 1 or (self._has_stages(route) and not keeps.fact)
        if ends_apart and not route.is_walk and not self._same_as.merges:
            return self.onward(route, start, keeps, last=end)
        found = self.onward(route, start, keeps)
        found.tests.append(f"{found.last} = {end}")
        return found

    def from_each(self, route: Route, among: str, end: str, keeps: Keeps) -> Followed:
        """From each node of a list to one end. The route's first part has its standing edge, if that is kept.

        Many nodes lead to the same one, as people do to a town. A walk goes on from each of those once.
        """
        node = self._name("last")
        each = f"UNWIND {among} AS {node}"
        if not route.is_walk:
            found = self.between(route, node, end, keeps)
            found.last, found.clauses = node, f"{each} {found.clauses}"
            return found
        via, rows, row = map(self._name, ("via", "rows", "row"))
        edge = self._name("step") if keeps.edge else ""
        first = self.part(route.parts[0], node, via, edge, keeps)
        rest = Followed(self._name("last"))
        self.walk(route.parts[1:], via, Keeps(), rest)
        kept = [node, *filter(None, [edge])]
        clauses = (
            f"{each} {first} WITH DISTINCT {', '.join(kept)}, {via} "
            f"WITH {via}, collect([{', '.join(kept)}]) AS {rows}\n"
            f"CALL ({via}, {end}) {{ {rest.clauses} WHERE {rest.last} = {end} RETURN {rest.last} LIMIT 1 }}\n"
            f"UNWIND {rows} AS {row} WITH {', '.join(f'{row}[{n}] AS {name}' for n, name in enumerate(kept))}"
        )
        return Followed(node, clauses, [f"{node} <> {end}"], edge)

    def walk(self, parts: Sequence[Leg | Loop], here: str, keeps: Keeps, found: Followed) -> None:
        """Each part keeps its distinct ends alone, so that Neo4j lists no paths."""
        inner = [number for number, part in enumerate(parts) if not part.climbs]
        clauses, kept = [], list[str]()
        for number, part in enumerate(parts):
            there = found.last if number + 1 == len(parts) else self._name("via")
            edge = found.edge if isinstance(part, Leg) and part.stands else ""
            if keeps.distance and part.climbs and isinstance(part, Loop):
                found.distances.append(distance := self._name("steps"))
                clauses.append(self._loops.clauses(part, here, there, distance, is_pruned=self._is_pruned))
                kept.append(distance)
            else:
                clauses.append(self.part(part, here, there, edge, keeps, takes_loops=_may_loop(parts, keeps)))
                found.distances += ["1"] * part.climbs
            if keeps.fact:
                ends = [here] * (number == inner[0]) + [there] * (number == inner[-1])
                found.fact += ends
                kept += (node for node in ends if number or node != here)
            kept += filter(None, [edge])
            clauses.append(f"WITH DISTINCT {', '.join(dict.fromkeys([there, *kept]))}")
            here = there
        found.clauses = " ".join(clauses)

    def part(
        self,
        part: Leg | Loop,
        here: str,
        there: str,
        edge: str = "",
        keeps: Keeps | None = None,
        *,
        takes_loops: bool = False,
    ) -> str:
        """Clauses that bind `there` to what one part of a walk leads to. A DISTINCT has to follow them."""
        if isinstance(part, Loop):
            return self._loops.clauses(part, here, there, is_pruned=self._is_pruned)
        sides = by_direction(part)
        if len(sides) == 1:
            clauses = self._same_as.step(here, self._arrow(part, edge, keeps or Keeps()), there)
            return f"{clauses} WITH *" + ("" if takes_loops and part.stands else f" WHERE {here} <> {there}")
        node, step = self._name("node"), self._name("step") if edge else ""
        returned = f"RETURN {node} AS {there}" + (f", {step} AS {edge}" if edge else "")
        queries = (self.part(side, here, node, step, keeps, takes_loops=takes_loops) for side in sides)
        return call(here, (f"{query} {returned}" for query in queries), "UNION ALL")

    def _arrow(self, leg: Leg, edge: str, keeps: Keeps) -> str:
        test = keeps.wordings.counts(edge, leg.as_asked) if keeps.wordings and leg.stands else ""
        return self._writer.arrows(leg.steps, edge, test)

    def _has_stages(self, route: Route) -> bool:
        """Stages need aggregates, which Neo4j does not allow everywhere."""
        return len(route.parts) == 3 and self._is_pruned


def _may_loop(parts: Sequence[Leg | Loop], keeps: Keeps) -> bool:
    """An edge from a node to itself climbs only along its own wordings, where it joins no new pair."""
    if keeps.wordings is None:
        return False
    own = {step for part in parts if not part.climbs for step in part.steps}
    return all(part.steps <= own for part in parts)
