"""One relationship pattern, read by meaning, as a subquery from one of its nodes to the other.

It gives a row for each edge that states the predicate, and one for each pair that only other paths join.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from kgneo.binding.bound import Reading
from kgneo.compiler.loops import Loops, arrow
from kgneo.compiler.paths import SimplePath
from kgneo.compiler.pruning import pruned
from kgneo.compiler.routes import Leg, Loop, Route, by_direction, routes
from kgneo.store.same_as import SameAs
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import NewNames, Type, all_of, plain_name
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
    start_types: frozenset[Type]
    end_types: frozenset[Type]
    """Those whose labels the ends have to have anyway."""
    is_pruned: bool
    among: str | None = None
    """A list that holds every node that `end` may be. The paths are then followed from those to `start`."""

    @property
    def needs_edge(self) -> bool:
        """Rows that are counted are told apart by their edges, if two readings might share one."""
        return self.edge is not None or (self.counts and len(self.readings) > 1)

    def stating(self, reading: Reading) -> Step:
        """The step from `start` along an edge that states a reading's predicate."""
        return Step(reading.predicate, forward=reading.rightward == self.rightward)


class Links:
    def __init__(self, snapshot: Snapshot, name: NewNames) -> None:
        self._snapshot, self._name = snapshot, name
        self._same_as, self._loops = SameAs(snapshot.same_as, name), Loops(snapshot, name)

    def clauses(self, link: Link) -> str:
        imports = ", ".join(dict.fromkeys(filter(None, [link.start, link.among if link.binds else link.end])))
        end, edge = self._name("end"), self._name("edge") if link.needs_edge else None
        queries = [
            query for reading in link.readings for query in self._reading(link, reading, imports, end, edge)
        ]
        # UNION makes one row of an edge that two readings share. Only parallel edges need UNION ALL.
        keeps_all = link.counts and not edge and not self._same_as.merges
        queries = queries or [_nothing(end, edge)]
        subquery = _call(imports, queries, "UNION ALL") if keeps_all else _union(link, imports, queries, end)
        names = [
            *([f"{end} AS {link.end}"] if link.binds else []),
            *([f"{edge} AS {link.edge}"] if link.edge else []),
        ]
        return f"{subquery}\nWITH {', '.join(['*', *names])}" if names else subquery

    def repeated(self, link: Link) -> str:
        """For a pair that is known to be joined, a clause that gives as many rows as `clauses` would."""
        reading = link.readings[0]
        if not self._counts_stated(link, reading):
            return ""
        return f"\nOPTIONAL MATCH ({link.start}){arrow([link.stating(reading)])}({link.end})"

    def standing(self, readings: Sequence[Reading]) -> set[str]:
        """The predicates of the edges that can stand for these readings."""
        parts = (part for reading in readings for route in self._routes(reading) for part in route.parts)
        steps = [step for part in parts if isinstance(part, Leg) and part.stands for step in part.steps]
        steps += (
            step for reading in readings for step in (Step(reading.predicate), *reading.meaning.single_steps)
        )
        return {step.predicate for step in steps}

    def ways(
        self, reading: Reading, rightward: bool, start: frozenset[Type], end: frozenset[Type]
    ) -> list[Route]:
        """The single steps and the longer routes that the types allow, from the left node or the right."""
        key = ("ways", reading, rightward, start, end)
        return self._snapshot.remember(key, lambda: self._pruned(reading, rightward, start, end))

    def _pruned(
        self, reading: Reading, rightward: bool, start: frozenset[Type], end: frozenset[Type]
    ) -> list[Route]:
        singles = by_direction(Leg(reading.meaning.single_steps, stands=True))
        counts, by_steps, found = self._snapshot.counts, not self._same_as.merges, []
        for route in (*(Route((leg,), is_walk=False) for leg in singles), *self._routes(reading)):
            way = route if reading.rightward == rightward else route.reversed()
            kept = pruned(way, start, end, counts, by_steps=by_steps)
            # What is left of a closure without its loops may be a single step, which is there already.
            if kept and (len(kept.parts) > 1 or len(way.parts) == 1):
                found.append(kept)
        return [*dict.fromkeys(found)]

    def part(self, part: Leg | Loop, here: str, there: str, edge: str = "", *, is_pruned: bool = True) -> str:
        """Clauses that bind `there` to what one part of a walk leads to. A DISTINCT has to follow them."""
        if isinstance(part, Loop):
            return self._loop(part, here, there, is_pruned)
        return self._leg(part, here, there, edge)

    def _reading(
        self, link: Link, reading: Reading, imports: str, end: str, edge: str | None
    ) -> Iterator[str]:
        """A query for the edges that state the predicate, and one for the pairs that only others join."""
        own = link.stating(reading)
        counts_stated = self._counts_stated(link, reading)
        stated, ways = Leg(frozenset([own]), stands=True), []
        for way in self.ways(reading, link.rightward, link.start_types, link.end_types):
            if len(way.parts) > 1:
                ways += [way] if link.start != link.end else []
            elif steps := way.parts[0].steps - ({own} if counts_stated else set()):
                ways.append(Route((Leg(steps, stands=True),), is_walk=False))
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

    def _counts_stated(self, link: Link, reading: Reading) -> bool:
        """Nodes that sameAs has merged may each state the fact, which is still one fact."""
        is_accepted = reading.meaning.takes(Step(reading.predicate))
        return is_accepted and (link.counts or link.needs_edge) and not self._same_as.merges

    def _routes(self, reading: Reading) -> list[Route]:
        key = ("routes", reading.meaning, reading.predicate)
        return self._snapshot.keep(key, lambda: routes(reading.meaning, reading.predicate))

    def _others(self, link: Link, ways: Sequence[Route], imports: str, end: str, edge: str | None) -> str:
        """Clauses that give one row for each end. A synonym's edge stands first, and then by type and id.

        Neo4j allows no aggregate inside a comprehension, so a sorted list picks that edge.
        """
        if edge is None:
            queries = (self._way(link, way, end, None) for way in ways)
            return f"{_union(link, imports, queries, end)}\nWITH *"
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
        last, step = self._name("last"), self._name("step") if edge else ""
        if link.among:
            clauses = self._from_ends(link, route.reversed(), last)
        elif link.binds:
            labels = all_of(link.end_types, plain_name)
            clauses = self._followed(link, route, link.start, last, step, [last + labels] if labels else [])
        else:
            last, clauses = link.end, self._between(link, route, link.start, link.end, step)
        returned = f"{last} AS {end}, {step} AS {edge}" if edge else f"{last} AS {end}"
        return f"{clauses} RETURN {'DISTINCT ' if distinct else ''}{returned}"

    def _between(self, link: Link, route: Route, start: str, end: str, step: str) -> str:
        """With both ends of a longer path in its pattern, Neo4j might start at a hub, and for each row."""
        ends_apart = len(route.parts) == 1 or _has_stages(link, route)
        if ends_apart and not route.is_walk and not self._same_as.merges:
            return self._followed(link, route, start, end, step, [])
        last = self._name("last")
        return self._followed(link, route, start, last, step, [f"{last} = {end}"])

    def _followed(self, link: Link, route: Route, start: str, last: str, step: str, tests: list[str]) -> str:
        if route.is_walk:
            clauses = " ".join(self._walk(link, route.parts, start, last, step))
            tests = [*tests, f"{start} <> {last}"]
        else:
            path = SimplePath(route, start, last, step, self._same_as, self._name)
            clauses, own = path.in_two_stages() if _has_stages(link, route) else path.whole()
            tests = [*tests, *own]
        return f"{clauses} WHERE {' AND '.join(tests)}" if tests else clauses

    def _from_ends(self, link: Link, route: Route, node: str) -> str:
        """Many nodes lead to the same one, as people do to a town. A walk goes on from each of those once."""
        each = f"UNWIND {link.among} AS {node}"
        if not route.is_walk:
            return f"{each} {self._between(link, route, node, link.start, '')}"
        via, nodes, last = map(self._name, ("via", "nodes", "last"))
        first = self.part(route.parts[0], node, via, is_pruned=link.is_pruned)
        rest = " ".join(self._walk(link, route.parts[1:], via, last, ""))
        return (
            f"{each} {first} WITH DISTINCT {node}, {via} WITH {via}, collect({node}) AS {nodes}\n"
            f"CALL ({via}, {link.start}) {{ {rest} WHERE {last} = {link.start} RETURN {last} LIMIT 1 }}\n"
            f"UNWIND {nodes} AS {node} WITH {node} WHERE {node} <> {link.start}"
        )

    def _walk(
        self, link: Link, parts: Sequence[Leg | Loop], here: str, last: str, standing: str
    ) -> Iterator[str]:
        """Each part keeps its distinct ends alone, so that Neo4j lists no paths."""
        kept = ""
        for number, part in enumerate(parts, 1):
            there = last if number == len(parts) else self._name("via")
            edge = standing if isinstance(part, Leg) and part.stands else ""
            yield self.part(part, here, there, edge, is_pruned=link.is_pruned)
            kept = f", {edge}" if edge else kept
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


def distinct_rows(imports: str, queries: Iterable[str], returned: str) -> str:
    """A union that imports a long list. For UNION itself, Neo4j would charge each row the list's memory."""
    return _call(imports, [f"{_call(imports, queries, 'UNION ALL')}\nRETURN DISTINCT {returned}"])


def _has_stages(link: Link, route: Route) -> bool:
    """Stages need aggregates, which Neo4j does not allow everywhere."""
    return len(route.parts) == 3 and link.is_pruned


def _union(link: Link, imports: str, queries: Iterable[str], end: str) -> str:
    return distinct_rows(imports, queries, end) if link.among else _call(imports, queries, "UNION")


def _nothing(end: str, edge: str | None) -> str:
    """For a predicate that is only declared, and that nothing stands for."""
    return f"UNWIND [] AS {end} RETURN {end}, null AS {edge}" if edge else f"UNWIND [] AS {end} RETURN {end}"


def _call(imports: str, queries: Iterable[str], union: str = "") -> str:
    body = f"\n{union}\n".join(queries)
    return f"CALL ({imports}) {{\n  " + body.replace("\n", "\n  ") + "\n}"
