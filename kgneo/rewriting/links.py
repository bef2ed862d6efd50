"""One relationship pattern, read by meaning, as a subquery from one of its nodes to the other.

It gives a row for each edge that states the predicate, and one for each pair that only other paths join.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from kgneo.binding.bound import Reading
from kgneo.rewriting.loops import Loops, arrow
from kgneo.rewriting.routes import Leg, Loop, Route, by_direction, routes
from kgneo.store.same_as import SameAs
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import NewNames, literal
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Link:
    """How one relationship pattern is to be followed. Its variables are spelt as Cypher."""

    readings: Sequence[Reading]
    start: str
    end: str
    rightward: bool
    """Whether `start` is the node on the left."""
    binds: bool
    """Whether it binds `end`. If not, it checks that it leads there."""
    edge: str | None
    """The variable for the edge that stands for the predicate, if anything reads that."""
    counts: bool
    """Whether the number of rows matters."""
    end_labels: str
    """A label test that `end` will have to pass anyway, or nothing."""
    is_pruned: bool


class Links:
    def __init__(self, snapshot: Snapshot, name: NewNames) -> None:
        self._snapshot, self._name = snapshot, name
        self._same_as, self._loops = SameAs(snapshot.same_as, name), Loops(snapshot, name)

    def clauses(self, link: Link) -> str:
        imports = ", ".join(dict.fromkeys([link.start] if link.binds else [link.start, link.end]))
        end, is_union = self._name("end"), len(link.readings) > 1
        edge = self._name("edge") if link.edge or (link.counts and is_union) else None
        queries = [
            query for reading in link.readings for query in self._reading(link, reading, imports, end, edge)
        ]
        # UNION makes one row of an edge that two readings share. Only parallel edges need UNION ALL.
        keeps_all = link.counts and not edge and not self._same_as.merges
        subquery = _call(imports, queries or [_nothing(end, edge)], "UNION ALL" if keeps_all else "UNION")
        names = [
            *([f"{end} AS {link.end}"] if link.binds else []),
            *([f"{edge} AS {link.edge}"] if link.edge else []),
        ]
        return f"{subquery}\nWITH {', '.join(['*', *names])}" if names else subquery

    def standing(self, readings: Sequence[Reading]) -> set[str]:
        """The predicates of the edges that can stand for these readings."""
        parts = (part for reading in readings for route in self._routes(reading) for part in route.parts)
        steps = [step for part in parts if isinstance(part, Leg) and part.stands for step in part.steps]
        steps += (
            step for reading in readings for step in (Step(reading.predicate), *reading.meaning.single_steps)
        )
        return {step.predicate for step in steps}

    def _reading(
        self, link: Link, reading: Reading, imports: str, end: str, edge: str | None
    ) -> Iterator[str]:
        """A query for the edges that state the predicate, and one for the pairs that only others join."""
        from_tail, own = reading.rightward == link.rightward, Step(reading.predicate)
        # Nodes that sameAs has merged may each state the fact, which is still one fact.
        counts_stated = (link.counts or edge) and not self._same_as.merges
        singles = Leg(reading.meaning.single_steps - ({own} if counts_stated else set()), stands=True)
        longer = self._routes(reading) if link.start != link.end else []
        found = [*(Route((leg,), is_walk=False) for leg in by_direction(singles)), *longer]
        ways = [route if from_tail else route.reversed() for route in found]
        stated = Leg(frozenset([own if from_tail else own.reverse()]), stands=True)
        if counts_stated:
            yield self._way(link, Route((stated,), is_walk=False), end, edge, distinct=False)
        elif not edge:
            yield from (self._way(link, way, end, None) for way in ways)
            return
        if ways:
            unstated = (
                f" WHERE NOT EXISTS {{ ({link.start}){arrow(stated.steps)}({end}) }}" if counts_stated else ""
            )
            returned = f"{end}, {edge}" if edge else end
            yield f"{self._others(link, ways, imports, end, edge)}{unstated}\nRETURN {returned}"

    def _routes(self, reading: Reading) -> list[Route]:
        key = ("routes", reading.meaning, reading.predicate)
        return self._snapshot.keep(key, lambda: routes(reading.meaning, reading.predicate))

    def _others(self, link: Link, ways: Sequence[Route], imports: str, end: str, edge: str | None) -> str:
        """Clauses that give one row for each end. A synonym's edge stands first, and then by type and id.

        Neo4j allows no aggregate inside a comprehension, so a sorted list picks that edge.
        """
        if edge is None:
            return f"{_call(imports, (self._way(link, way, end, None) for way in ways), 'UNION')}\nWITH *"
        rank, rows, at = self._name("rank"), self._name("rows"), self._name("at")
        node, step = self._name("end"), self._name("edge")
        ranked = (f"{self._way(link, way, node, step)}, {int(len(way.parts) > 1)} AS {rank}" for way in ways)
        order = f"id({node}), {rank}, type({step}), id({step})"
        return (
            f"WITH *, COLLECT {{\n{_call(imports, ranked, 'UNION ALL')}\n"
            f"RETURN [{node}, {step}] ORDER BY {order}\n}} AS {rows}\n"
            f"UNWIND range(0, size({rows}) - 1) AS {at} "
            f"WITH * WHERE {at} = 0 OR {rows}[{at}][0] <> {rows}[{at} - 1][0]\n"
            f"WITH {rows}[{at}][0] AS {end}, {rows}[{at}][1] AS {edge}"
        )

    def _way(self, link: Link, route: Route, end: str, edge: str | None, *, distinct: bool = True) -> str:
        """A query for one route. It returns the ends, and the standing edges if they have a variable."""
        is_direct = not link.binds and not route.is_walk and not self._same_as.merges
        last, step = link.end if is_direct else self._name("last"), self._name("step") if edge else ""
        tests = [f"{last}{link.end_labels}"] if link.binds and link.end_labels else []
        tests += [] if link.binds or is_direct else [f"{last} = {link.end}"]
        if route.is_walk:
            clauses = " ".join(self._walk(link, route, last, step))
            tests.append(f"{link.start} <> {last}")
        else:
            clauses = self._path(link.start, route, last, step, tests)
        where = f" WHERE {' AND '.join(tests)}" if tests else ""
        returned = f"{last} AS {end}, {step} AS {edge}" if edge else f"{last} AS {end}"
        return f"{clauses}{where} RETURN {'DISTINCT ' if distinct else ''}{returned}"

    def _path(self, start: str, route: Route, last: str, standing: str, tests: list[str]) -> str:
        """A single edge, or a path that visits no node twice. It adds to `tests`."""
        legs = [part for part in route.parts if isinstance(part, Leg)]
        nodes = [start, *(self._name("via") for _ in legs[1:]), last]
        edges = [(leg.stands and standing) or (self._name("step") if route.spellings else "") for leg in legs]
        arrows = [arrow(leg.steps, edge) for leg, edge in zip(legs, edges, strict=True)]
        if len(legs) > 1:
            tests += (f"{first} <> {second}" for first, second in combinations(nodes, 2))
        if route.spellings:
            tests.append(f"[{', '.join(f'type({edge})' for edge in edges)}] IN {literal(route.spellings)}")
        if self._same_as.merges:
            return " ".join(map(self._same_as.step, nodes, arrows, nodes[1:])) + " WITH *"
        return f"MATCH ({start})" + "".join(f"{a}({node})" for a, node in zip(arrows, nodes[1:], strict=True))

    def _walk(self, link: Link, route: Route, last: str, standing: str) -> Iterator[str]:
        """Each part keeps its distinct ends alone, so that Neo4j lists no paths."""
        here, kept = link.start, ""
        for number, part in enumerate(route.parts, 1):
            there = last if number == len(route.parts) else self._name("via")
            if isinstance(part, Loop):
                yield self._loop(part, here, there, link.is_pruned)
            else:
                yield self._leg(part, here, there, standing if part.stands else "")
                kept = f", {standing}" if standing and part.stands else kept
            yield f"WITH DISTINCT {there}{kept}"
            here = there

    def _leg(self, leg: Leg, here: str, there: str, edge: str) -> str:
        sides = by_direction(leg)
        if len(sides) == 1:
            return f"{self._same_as.step(here, arrow(leg.steps, edge), there)} WITH * WHERE {here} <> {there}"
        node, step = self._name("node"), self._name("step") if edge else ""
        returned = f"RETURN {node} AS {there}" + (f", {step} AS {edge}" if edge else "")
        queries = (f"{self._leg(side, here, node, step)} {returned}" for side in sides)
        return _call(here, queries, "UNION ALL")

    def _loop(self, loop: Loop, here: str, there: str, is_pruned: bool) -> str:
        if not self._same_as.merges:
            return self._loops.clauses(loop, here, there, is_pruned=is_pruned)
        states = sorted({state for move in loop.moves for state in (move[0], move[2])})
        among_twins = tuple((state, step, state) for state in states for step in sorted(self._same_as.steps))
        node = self._name("node")
        found = self._loops.clauses(
            Loop(loop.moves + among_twins, loop.starts, loop.ends), here, node, is_pruned=False
        )
        return f"{found} {self._same_as.represented(node, there)}"


def _nothing(end: str, edge: str | None) -> str:
    """For a predicate that is only declared, and that nothing stands for."""
    return f"UNWIND [] AS {end} RETURN {end}, null AS {edge}" if edge else f"UNWIND [] AS {end} RETURN {end}"


def _call(imports: str, queries: Iterable[str], union: str = "") -> str:
    body = f"\n{union}\n".join(queries)
    return f"CALL ({imports}) {{\n  " + body.replace("\n", "\n  ") + "\n}"
