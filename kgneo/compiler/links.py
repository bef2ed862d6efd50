"""One relationship pattern, read by meaning, as a subquery from one of its nodes to the other.

By law 2, a pair of nodes has a row for each edge of its first wording. A pair that no wording joins has one
for each edge with properties that climbs there, and one for all other paths together.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from kgneo.binding.bound import Reading
from kgneo.compiler.pruning import pruned
from kgneo.compiler.routes import Leg, Route, by_direction, routes
from kgneo.compiler.subqueries import call, distinct_rows
from kgneo.compiler.ways import Followed, Keeps, Ways
from kgneo.compiler.wordings import Wordings
from kgneo.compiler.writer import Writer
from kgneo.store.statements import Type, all_of, plain_name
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
    takes: Literal["all", "facts", "wordings"] = "all"
    """Which paths it follows: all, those without a climb, or only single steps."""
    reach: str | None = None
    """The variable for a list of the row's fact, the steps that it climbed, and the ids of its ends."""
    among: str | None = None
    """A list that holds every node that `end` may be. The paths are then followed from those to `start`."""

    @property
    def needs_edge(self) -> bool:
        """Rows that are counted are told apart by their edges, if two readings might share one."""
        return bool(self.edge or self.reach or (self.counts and len(self.readings) > 1))

    @property
    def imports(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, [self.start, self.among if self.binds else self.end])))


class Links:
    def __init__(self, writer: Writer) -> None:
        self._writer, self._snapshot, self._name = writer, writer.bound.snapshot, writer.name

    def clauses(self, link: Link) -> str:
        names = [self._name("end"), *([self._name("edge")] * link.needs_edge), *filter(None, [link.reach])]
        queries = [
            query
            for reading in link.readings
            for query in _Rows(self._writer, link, reading, names).queries(self.of(link, reading))
        ]
        # For a predicate that is only declared, and that nothing stands for.
        queries = queries or [f"UNWIND [] AS {names[0]} RETURN {_named([names[0], 'null', 'null'], names)}"]
        # UNION makes one row of an edge that two readings share.
        keeps_all = link.counts and len(link.readings) == 1 and not self._writer.counts_pairs
        subquery = call(link.imports, queries, "UNION ALL") if keeps_all else _union(link, queries, names)
        renamed = [f"{names[0]} AS {link.end}"] * link.binds
        renamed += [f"{names[1]} AS {link.edge}"] if link.edge else []
        return f"{subquery}\nWITH {', '.join(['*', *renamed])}" if renamed else subquery

    def standing(self, readings: Sequence[Reading]) -> set[str]:
        """The predicates of the edges that can stand for these readings."""
        parts = (part for reading in readings for route in self._routes(reading) for part in route.parts)
        steps = [step for part in parts if isinstance(part, Leg) and part.stands for step in part.steps]
        steps += (
            step for reading in readings for step in (Step(reading.predicate), *reading.meaning.single_steps)
        )
        return {step.predicate for step in steps}

    def of(self, link: Link, reading: Reading) -> list[Route]:
        """The routes that a link takes for one of its readings."""
        ways = self.ways(reading, link.rightward, link.start_types, link.end_types)
        if link.takes == "wordings" or link.start == link.end:
            return [way for way in ways if len(way.parts) == 1]
        return (
            ways
            if link.takes == "all" and reading.variant.climbs
            else [*dict.fromkeys(filter(None, map(Route.unclimbed, ways)))]
        )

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
        counts, by_steps, found = self._snapshot.counts, not self._writer.same_as.merges, []
        for route in (*(Route((leg,), is_walk=False) for leg in singles), *self._routes(reading)):
            way = route if reading.rightward == rightward else route.reversed()
            kept = pruned(way, start, end, counts, by_steps=by_steps)
            # What is left of a closure without its loops may be a single step, which is there already.
            if kept and (len(kept.parts) > 1 or len(way.parts) == 1):
                found.append(kept)
        return [*dict.fromkeys(found)]

    def _routes(self, reading: Reading) -> list[Route]:
        key = ("routes", reading.meaning, reading.predicate)
        return self._snapshot.keep(key, lambda: routes(reading.meaning, reading.predicate))


class _Rows:
    """The queries for one reading. Each returns `names`: the end, and as needed the edge and the reach."""

    def __init__(self, writer: Writer, link: Link, reading: Reading, names: Sequence[str]) -> None:
        self._writer, self._name, self._link, self._reading = writer, writer.name, link, reading
        self._names, self._ways = names, Ways(writer, is_pruned=link.is_pruned)
        has_rows = (link.counts or link.needs_edge) and not writer.counts_pairs
        self._wordings = Wordings(writer, reading) if has_rows else None

    def queries(self, ways: Sequence[Route]) -> Iterator[str]:
        direct = [way for way in ways if len(way.parts) == 1] if self._wordings else []
        others = [way for way in ways if way not in direct]
        if not self._wordings and not self._link.needs_edge:
            for found in (self._followed(way, Keeps()) for way in ways):
                yield f"{found.text} RETURN DISTINCT {found.last} AS {self._names[0]}"
            return
        for way in direct:
            found = self._followed(way, Keeps(edge=True, wordings=self._wordings))
            yield f"{found.text} {self._returning(found.last, found.edge, f'[id({found.edge})]', '0')}"
        if others:
            end = self._name("end")
            values: Sequence[str] = ()
            if self._link.needs_edge:
                clauses, values = self._sorted(others, end)
            else:
                clauses = self._merged(others, end)
            if unstated := self._unstated(direct, self._link.start, end):
                clauses += f" WHERE {' AND '.join(unstated)}"
            yield f"{clauses}\n{self._returning(end, *values)}"

    def _merged(self, ways: Sequence[Route], end: str) -> str:
        """Clauses that give the rows that no wording gives, where only their ends are wanted."""
        names, queries = [end, *[self._name("own")] * any(not way.is_chain for way in ways)], []
        for way in ways:
            found = self._counted(way, Keeps(edge=not way.is_chain), ways)
            queries.append(
                f"{found.text} RETURN DISTINCT {_named([found.last, self._own(way, found)], names)}"
            )
        return f"{_union(self._link, queries, names)}\nWITH *"

    def _sorted(self, ways: Sequence[Route], end: str) -> tuple[str, list[str]]:
        """The same clauses, and the expressions for each row's edge, fact and distance.

        Of paths that are one row, the shortest stands.
        Neo4j allows no aggregate inside a comprehension, so a sorted list picks it.
        """
        names = [*map(self._name, ("end", "own", "edge", "fact", "steps", "rank"))]
        node, own, edge, fact, steps, rank = names
        has_reach, queries = bool(self._link.reach), []
        for way in ways:
            found = self._counted(way, Keeps(True, has_reach and way.is_chain, has_reach), ways)
            ids = (found.fact if self._is_along else found.fact[::-1]) if way.is_chain else [found.edge]
            reach = (
                [f"[{', '.join(f'id({each})' for each in ids)}]", found.distance] if has_reach else ["0", "0"]
            )
            values = [
                found.last,
                self._own(way, found),
                found.edge,
                *reach,
                str((len(way.parts) > 1) + way.is_chain),
            ]
            queries.append(f"{found.text} RETURN {_named(values, names)}")
        rows, at, row = self._name("rows"), self._name("at"), self._name("row")
        order = f"id({node}), {own}, {steps}, {rank}, type({edge}), id({edge})"
        clauses = (
            f"WITH *, COLLECT {{\n{call(self._link.imports, queries, 'UNION ALL')}\n"
            f"RETURN [{node}, {own}, {edge}, {fact}, {steps}] ORDER BY {order}\n}} AS {rows}\n"
            f"UNWIND range(0, size({rows}) - 1) AS {at} "
            f"WITH * WHERE {at} = 0 OR {rows}[{at}][..2] <> {rows}[{at} - 1][..2]\n"
            f"WITH {rows}[{at}] AS {row}, {rows}[{at}][0] AS {end}"
        )
        return clauses, [f"{row}[2]", f"{row}[3]", f"{row}[4]"]

    def _counted(self, way: Route, keeps: Keeps, ways: Sequence[Route]) -> Followed:
        """A chain is the last wording, so it does not climb from a pair that an edge joins."""
        if not way.is_chain:
            return self._followed(way, keeps._replace(wordings=self._wordings))
        rivals = [each for each in ways if not each.is_chain] if way.climbs and self._wordings else []
        found = self._followed(way, keeps._replace(fact=keeps.fact or bool(rivals)))
        found.tests += self._unstated(rivals, *found.fact) if rivals else []
        return found

    def _followed(self, way: Route, keeps: Keeps) -> Followed:
        link = self._link
        if link.among:
            return self._ways.from_each(way.reversed(), link.among, link.start, keeps)
        if not link.binds:
            return self._ways.between(way, link.start, link.end, keeps)
        found = self._ways.onward(way, link.start, keeps)
        found.tests += [found.last + all_of(link.end_types, plain_name)] if link.end_types else []
        return found

    def _own(self, way: Route, found: Followed) -> str:
        """The id of an edge with properties, which has a row of its own. It is -1 for all other paths."""
        if way.is_chain or not self._wordings:
            return "-1"
        key = self._name("key")
        has_properties = f"any({key} IN keys({found.edge}) WHERE NOT {key} STARTS WITH 'kgneo_')"
        return f"CASE WHEN {has_properties} THEN id({found.edge}) ELSE -1 END"

    def _unstated(self, ways: Iterable[Route], start: str, end: str) -> list[str]:
        """Tests that no standing edge of these routes joins two nodes."""
        legs = (part for way in ways for part in way.parts if isinstance(part, Leg) and part.stands)
        tests = []
        for leg in dict.fromkeys(side for each in legs for side in by_direction(each)):
            edge = self._name("step") if self._reading.variant.keeps_lowest else ""
            test = self._wordings.counts(edge, leg.as_asked) if edge and self._wordings else ""
            tests.append(f"NOT EXISTS {{ ({start}){self._writer.arrows(leg.steps, edge, test)}({end}) }}")
        return tests

    def _returning(self, end: str, edge: str = "", fact: str = "", distance: str = "") -> str:
        link = self._link
        left, right = (link.start, end) if link.rightward else (end, link.start)
        if len(link.readings) > 1:
            fact = f"{fact} + [{self._points_rightward(edge, left, right)}]"
        values = [end, edge, f"[{fact}, {distance}, id({left}), id({right})]"]
        return f"RETURN {_named(values, self._names)}"

    def _points_rightward(self, edge: str, left: str, right: str) -> str:
        """An undirected edge is a fact once from each side, whichever wording it is read as."""
        climbs = self._reading.meaning.matches.climbs
        is_left_subject = self._reading.rightward != bool(climbs.tail and not climbs.head)
        if is_left_subject:
            return f"startNode({edge}) = {left}"
        return f"startNode({edge}) <> {right} OR {left} = {right}"

    @property
    def _is_along(self) -> bool:
        return self._reading.rightward == self._link.rightward


def _named(values: Sequence[str], names: Sequence[str]) -> str:
    """As many of the values as have a name."""
    return ", ".join(f"{value} AS {name}" for value, name in zip(values, names, strict=False))


def _union(link: Link, queries: Iterable[str], names: Sequence[str]) -> str:
    if link.among:
        return distinct_rows(link.imports, queries, ", ".join(names))
    return call(link.imports, queries, "UNION")
