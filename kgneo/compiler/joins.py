"""Orders the parts of a split MATCH. Neo4j cannot reorder subqueries, so the choice is made here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf, sqrt
from typing import NamedTuple

from kgneo.binding.bound import Reading
from kgneo.binding.climbs import Climb, Early
from kgneo.binding.frames import Known, Scope
from kgneo.binding.scripts import Condition
from kgneo.compiler import nodes
from kgneo.compiler.links import Link, Links
from kgneo.compiler.nearest import nearest
from kgneo.compiler.routes import Leg, Route
from kgneo.compiler.writer import Context, Writer
from kgneo.language import Edge
from kgneo.store.statements import labels_of
from kgneo.store.steps import Step

_SELECTIVE = 1e-3
"""The share of a type's nodes that an equality is taken to leave."""

# Work is counted in edges that Neo4j reads. Only its ratio between the ends matters.
_BELOW = 3
"""For each of an anchor's own edges, where paths go on from there."""
_ABOVE = 5
"""For each edge of a type's nodes, where a path has to be followed on from each."""
_UNSEEN = 0.01
"""The share of a hierarchy that is taken to lie below an anchor, however few edges it has itself."""
_SEEDS = 1000
"""How many drawn nodes one statement is taken to check."""

_UNSETTLED = (
    "inside a list comprehension, a stored {} edge is counted at every end that it climbs to; "
    "give that end a label or a name, or count in a CALL subquery"
)
_NO_PROPERTIES = (
    "{} also stands for a chain of edges, which is one row for each pair and has no properties of its own"
)


class Piece(NamedTuple):
    """Patterns that Neo4j matches as they stand."""

    variables: frozenset[str]
    scan: str
    """Clauses that end in a MATCH, for when none of its variables is bound."""
    match: str


class Joined(NamedTuple):
    """A relationship that a subquery matches, between two variables."""

    left: str
    right: str
    readings: Sequence[Reading]
    variable: str | None
    """Its own variable, if anything reads that."""
    edge: Edge
    climb: Climb = Climb(())
    reads_properties: bool = False

    @property
    def ends(self) -> set[str]:
        return {self.left, self.right}

    def other(self, end: str) -> str:
        return self.right if end == self.left else self.left


class Join:
    """It starts at the end with the least work, and applies each condition as soon as it can.

    While it `is_first`, each node has one row at most: nothing came before but the seeds.
    """

    def __init__(self, writer: Writer, known: Scope, context: Context, *, is_first: bool) -> None:
        self._writer, self._spelt, self._known, self._context = writer, writer.variable, known, context
        self._links, self._is_first = Links(writer), is_first
        self._anchors = {variable for variable, facts in known.items() if facts.anchor is not None}
        self.conditions: list[Condition] = []
        self.pieces: list[Piece] = []
        self.links: list[Joined] = []
        self.paths: dict[str, str] = {}
        """Path variables with their values."""
        self.kept: set[str] = set()
        """The variables that a WITH among its clauses has to hand on, once they are bound."""
        self._reaches: dict[str, Early | None] = {}

    def clauses(self, bound: set[str]) -> str:
        text = "\n".join(self._clauses({*bound}))
        self._writer.reaches += self._reaches
        return text

    def _clauses(self, bound: set[str]) -> Iterator[str]:
        # A WITH that opens a subquery would be taken for its imports, but then no variable is bound yet.
        yield from self._filter(bound) if any(c.needs and c.needs <= bound for c in self.conditions) else ()
        while self.pieces or self.links:
            step = self._next(bound)
            if isinstance(step, Piece):
                self.pieces.remove(step)
                clause = step.match if step.variables & bound else step.scan
                bound |= step.variables
                yield clause + self._where(bound)
            else:
                self.links.remove(step)
                yield self._followed(step, bound)
                self._is_first &= not self._context.counts
                bound |= {*step.ends, *filter(None, [step.variable])}
                yield from self._filter(bound)
            yield from self._counted_once(bound)
        for variable, value in self.paths.items():
            yield f"WITH *, {value} AS {self._spelt(variable)}"
        yield from self._filter({*bound, *self._known})
        yield from self._counted_once(bound)

    def _counted_once(self, bound: set[str]) -> Iterator[str]:
        """Cut each stored edge down to its nearest end as soon as nothing can rule that end out."""
        tested = {variable for condition in self.conditions for variable in condition.needs}
        pending = tested.union(*(p.variables for p in self.pieces), *(link.ends for link in self.links))
        for reach, early in [*self._reaches.items()]:
            if early and early.beyond.isdisjoint(pending):
                del self._reaches[reach]
                own = sorted(bound & self.kept)
                kept = [*map(self._spelt, own), *self._context.carried, *self._reaches]
                keys = [self._writer.edits.text(key.span) for key in early.keys]
                yield nearest(self._writer.name, [reach], kept, keys)

    def _next(self, bound: set[str]) -> Piece | Joined:
        """What is tied to the rows so far, with checks first. Failing that, the cheapest way to start."""
        for piece in self.pieces:
            if piece.variables & bound:
                return piece
        # Among many rows, a search for an anchor would be made for each, so a link leads there instead.
        if self._is_first or self._writer.names_anchors_by_id:
            for piece in self.pieces:
                if piece.variables <= self._anchors:
                    return piece
        if tied := [link for link in self.links if link.ends <= bound or link.ends & bound - self._anchors]:
            return min(tied, key=lambda link: (not link.ends <= bound, not link.ends & self._anchors))
        starts: list[tuple[float, str, Piece | Joined]] = []
        for link in self.links:
            starts += ((self._from_anchor(link, end), end, link) for end in link.ends & bound)
        for piece in self.pieces:
            starts += ((self._from_node(variable), variable, piece) for variable in sorted(piece.variables))
        _, start, step = min(starts, key=lambda entry: entry[0])
        self._writer.starts.append(self._known[start].spoken)
        return step

    def _from_node(self, variable: str) -> float:
        """The work of finding a variable's nodes, and of checking each against an anchor."""
        known, snapshot = self._known[variable], self._writer.bound.snapshot
        links = [link for link in self.links if variable in link.ends]
        if known.degrees:
            return min((self._from_anchor(link, variable) for link in links), default=sum(known.degrees))
        size = snapshot.catalogue.nodes if nodes.is_inferred(self._writer, known) else known.size
        checks = []
        for link in (link for link in links if link.other(variable) in self._anchors):
            ways = self._ways(link, variable)
            edges = snapshot.counts.leaving(self._labels(variable), _first_steps(ways))
            share = size / max(snapshot.entities.count(known.types), size, 1)
            checks.append(share * edges * self._onward(ways))
        is_selective = any(c.is_selective and c.needs == {variable} for c in self.conditions)
        return (size + min(checks, default=0)) * (_SELECTIVE if is_selective else 1) if size < inf else inf

    def _onward(self, ways: Sequence[Route]) -> float:
        """The work for each first edge. Walks share theirs, but each path goes through a hub on its own.

        A step against the arrows is taken to meet a hub with the square root of its edges.
        """
        later = (part for way in ways if not way.is_walk for part in way.parts[1:])
        against = {step.bare for part in later for step in part.steps if not step.forward}
        return max(
            _ABOVE if _go_on(ways) else 1, sqrt(self._writer.bound.snapshot.counts.leaving((), against))
        )

    def _from_anchor(self, link: Joined, anchor: str) -> float:
        ways, degrees = self._ways(link, anchor), self._known[anchor].degrees
        counts, first, edges = self._writer.bound.snapshot.counts, _first_steps(ways), 0
        for forward, degree in zip((True, False), degrees or (0, 0), strict=True):
            steps = [step for step in first if step.forward == forward]
            edges += min(degree, counts.leaving(self._labels(anchor), steps))
        if not _go_on(ways):
            return edges
        return _BELOW * edges + _UNSEEN * counts.leaving((), first)

    def _labels(self, variable: str) -> list[str]:
        """Those of its rarest type."""
        count = self._writer.bound.snapshot.entities.count
        types = sorted(self._known[variable].types, key=lambda type_: (count([type_]), labels_of(type_)))
        return labels_of(types[0]) if types else []

    def _ways(self, link: Joined, start: str) -> list[Route]:
        types = [nodes.own_types(self._writer, self._known[end]) for end in (start, link.other(start))]
        return [way for each in link.readings for way in self._links.ways(each, start == link.left, *types)]

    def _followed(self, link: Joined, bound: set[str]) -> str:
        """Of two bound nodes it starts at the one of the larger type, whose nodes have fewer edges each."""
        ends = (link.edge.tail, link.edge.head)
        start = max((end for end in ends if end in bound), key=self._size)
        spelt = self._climbing(link, self._link(link, start, binds=link.other(start) not in bound))
        self._check_chains(link, spelt)
        if link.edge in self._writer.pairs:
            return self._given(link, start, spelt)
        is_alone = self._is_first and bound - self._anchors == {start} and link.ends <= bound
        may_share = is_alone and len(link.ends) == 2 and spelt.takes == "all" and not spelt.reach
        return (may_share and self._together(link, start, bound)) or self._links.clauses(spelt)

    def _climbing(self, link: Joined, spelt: Link) -> Link:
        """The link with what law 1 needs: no climb where it would change nothing, and else its reach."""
        ways = [way for reading in link.readings for way in self._links.of(spelt, reading) if way.climbs]
        if ways and link.climb.is_untested and all(self._ends_as_stored(link, way, spelt) for way in ways):
            return replace(spelt, takes="facts")
        if not (ways and link.climb.is_counted and self._context.counts):
            return spelt
        if not self._context.allows_aggregates:
            self._writer.warnings.append(_UNSETTLED.format(link.edge.predicate))
            return spelt
        self._reaches[reach := self._writer.name("reach")] = link.climb.early
        return replace(spelt, reach=reach)

    def _ends_as_stored(self, link: Joined, way: Route, spelt: Link) -> bool:
        """Whether each edge that starts a climb counts where it is stored, and has the end's types there."""
        (end,) = (each for each in link.climb.ends if not self._known[each.variable].is_outer)
        way = way if self._spelt(end.variable) == spelt.start else way.reversed()
        fact, counts = way.parts[-1], self._writer.bound.snapshot.counts
        if way.is_chain or not isinstance(fact, Leg) or not fact.stands or len(link.readings) > 1:
            return False
        wordings = link.readings[0].meaning.single_steps
        return fact.as_asked <= wordings and all(
            counts.always_leaves(type_, step.bare)
            for type_ in self._known[end.variable].types
            for step in fact.steps
        )

    def _check_chains(self, link: Joined, spelt: Link) -> None:
        ways = (way for reading in link.readings for way in self._links.of(spelt, reading))
        if link.reads_properties and any(way.is_chain for way in ways):
            self._writer.warnings.append(_NO_PROPERTIES.format(link.edge.predicate))

    def _together(self, link: Joined, start: str, bound: set[str]) -> str | None:
        """Each node has one row so far, so one subquery may check them all against the anchor."""
        back = self._link(link, link.other(start), binds=True)
        is_whole = start in self._context.bound and self._is_sooner_whole(link, start)
        walks = [way for way in self._ways(link, start) if way.is_walk]
        starts_with_fact = not back.counts or not any(
            way.parts[0].climbs or (way.is_chain and way.climbs) for way in walks
        )
        if not is_whole and (back.needs_edge or not walks or not starts_with_fact):
            return None
        among, anchors = self._writer.name("nodes"), ", ".join(map(self._spelt, sorted(bound - {start})))
        clauses = self._links.clauses(back if is_whole else replace(back, among=among))
        # No later row may carry the long list.
        kept = ", ".join(filter(None, [anchors, back.end, back.edge]))
        test = f" WHERE {back.end} IN {among}" if is_whole else ""
        return f"WITH {anchors}, collect({back.end}) AS {among}\n{clauses}\nWITH {kept}{test}"

    def _is_sooner_whole(self, link: Joined, seeded: str) -> bool:
        """Whether the seeds' paths cross such hubs that it is less work to follow all from the anchor."""
        onward = self._onward(self._ways(link, seeded))
        return onward > _ABOVE and _SEEDS * onward > self._from_anchor(link, link.other(seeded))

    def _size(self, variable: str) -> float:
        return 0 if variable in self._anchors else self._known[variable].size

    def _link(self, link: Joined, start: str, *, binds: bool) -> Link:
        end = link.other(start)
        return Link(
            link.readings,
            self._spelt(start),
            self._spelt(end),
            rightward=start == link.left,
            binds=binds,
            edge=link.variable and self._spelt(link.variable),
            counts=self._context.counts,
            start_types=nodes.own_types(self._writer, self._known[start]),
            end_types=nodes.own_types(self._writer, self._known[end]),
            is_pruned=self._context.is_pruned,
        )

    def _given(self, link: Joined, start: str, spelt: Link) -> str:
        """The client's pairs decide which rows there are. The graph tells how often, and by which edge."""
        tails, heads = self._writer.pairs[link.edge]
        by_start = defaultdict(list)
        for near, far in zip(*((tails, heads) if start == link.edge.tail else (heads, tails)), strict=True):
            by_start[str(near)].append(int(far))
        parameter, node = self._writer.name("pairs"), self._writer.name("id")
        self._writer.parameters[parameter] = dict(by_start)
        ends = f"${parameter}[toString(id({spelt.start}))]"
        text = f"WITH * WHERE id({spelt.end}) IN {ends}"
        if spelt.binds:
            text = f"UNWIND {ends} AS {node} MATCH ({spelt.end}) WHERE id({spelt.end}) = {node}"
        near = max((link.edge.tail, link.edge.head), key=self._size)
        check = replace(self._link(link, near, binds=False), takes=spelt.takes, reach=spelt.reach)
        # The client tests no guard, and always climbs.
        if spelt.takes != "all" or any(r.meaning.has_guards or not r.variant.climbs for r in link.readings):
            return f"{text}\n{self._links.clauses(check)}"
        if not check.needs_edge and all(way.is_chain or not way.climbs for way in self._ways(link, near)):
            check = replace(check, takes="wordings")
        return f"{text}\nOPTIONAL {self._links.clauses(check)}" if check.counts or check.needs_edge else text

    def _where(self, bound: set[str]) -> str:
        ready = [condition for condition in self.conditions if condition.needs <= bound]
        self.conditions = [condition for condition in self.conditions if not condition.needs <= bound]
        texts = [(self._writer.for_warnings and each.checked) or each.text for each in ready]
        return f" WHERE {' AND '.join(texts)}" if texts else ""

    def _filter(self, bound: set[str]) -> Iterator[str]:
        if where := self._where(bound):
            yield f"WITH *{where}"


def is_cheaper_from(anchor: Known, others: int) -> bool:
    """Whether paths to so many other nodes are followed sooner from an anchor than from those."""
    return anchor.degrees is not None and _BELOW * sum(anchor.degrees) < _ABOVE * others


def _first_steps(ways: Sequence[Route]) -> set[Step]:
    """A loop may be left out, so the part after it may come first too."""
    steps = set[Step]()
    for way in ways:
        for part in way.parts:
            steps |= {step.bare for step in part.steps}
            if isinstance(part, Leg):
                break
    return steps


def _go_on(ways: Sequence[Route]) -> bool:
    return any(len(way.parts) > 1 for way in ways)
