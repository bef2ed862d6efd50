"""Small statements that tell whether the graph has a case of which law 1 or law 2 warns."""

from collections.abc import Iterable, Iterator

from kgneo.binding.bound import BoundEdge, BoundStatement, Reading
from kgneo.binding.climbs import End
from kgneo.binding.frames import Frame, Known
from kgneo.compiler import nodes
from kgneo.compiler.arrows import arrow
from kgneo.compiler.links import Link, Links
from kgneo.compiler.routes import Leg, Route, by_direction
from kgneo.compiler.statement import Rewriter
from kgneo.compiler.subqueries import call
from kgneo.compiler.ways import Followed, Keeps, Ways
from kgneo.compiler.wordings import Wordings
from kgneo.compiler.writer import Writer
from kgneo.store.batches import Read
from kgneo.store.statements import Cypher, all_of, plain_name
from kgneo.store.steps import Step

_FEW = 1000
"""So many nodes are cheap to start from, whatever the graph."""


def open_end_probes(bound: BoundStatement, edge: BoundEdge, end: End) -> Iterator[Read]:
    """The end is open if any of these gives a row, with the ids of two nodes that one stored edge reaches.

    A few subjects soon show an end that is open for most. Only the hierarchy can show that it is for none.
    """
    subject = edge.tail if end.subject == edge.edge.tail else edge.head
    probe = _OpenEnd(bound, edge, end, subject)
    if not probe.climbs:
        return
    if subject.size <= _FEW or end.known.size > _FEW:
        yield probe.from_subjects()
    if subject.size > _FEW:
        yield _OpenEnd(bound, edge, end, subject).from_ends()


def passed_over_probe(
    bound: BoundStatement, edge: BoundEdge, reading: Reading, other: Reading
) -> Read | None:
    """It gives a row if some edge counts by only one of two readings."""
    writer = Writer(bound)
    own, theirs = Wordings(writer, reading), Wordings(writer, other)
    if len(own.steps) < 2:
        return None
    # Such a case has two wordings, so the search can leave out the edges of the commonest.
    rarer = sorted(own.steps, key=lambda step: -bound.snapshot.edge_count(step.predicate))[1:]
    tail, head, step = map(writer.name, ("tail", "head", "step"))
    from_head = bool(reading.meaning.matches.climbs.tail) or (
        edge.head.anchor is not None and other.variant.keys
    )
    start, known = (head, edge.head) if from_head else (tail, edge.tail)
    start_test = (
        f" WHERE id({start}) = {known.anchor}" if known.anchor is not None and edge.edge.directed else ""
    )
    types = all_of(nodes.own_types(writer, known) if edge.edge.directed else (), plain_name)
    sides = by_direction(Leg(frozenset(rarer)))
    starts = (
        f"MATCH ({tail}){writer.arrows(side.steps)}({head}) MATCH ({start}{types}){start_test} RETURN {start}"
        for side in sides
    )
    differing = []
    for side in by_direction(Leg(frozenset(own.steps))):
        first, second = (wordings.counts(step, side.steps) or "true" for wordings in (own, theirs))
        found = f"MATCH ({tail}){writer.arrows(side.steps, step)}({head}) WHERE ({first}) <> ({second})"
        differing.append(f"EXISTS {{ {found} }}")
    text = f"{call('', starts, 'UNION')}\nWITH * WHERE {' OR '.join(differing)}\nRETURN [id({start})] LIMIT 1"
    return Read(Cypher(text), writer.parameters)


class _OpenEnd:
    """It writes one statement."""

    def __init__(self, bound: BoundStatement, edge: BoundEdge, end: End, subject: Known) -> None:
        self._writer, self._end, self._subject = (writer := Writer(bound)), end, subject
        self._links, self._readings = Links(writer), bound.readings[edge.relationship]
        left = edge.edge.head if edge.relationship.leftward else edge.edge.tail
        self._link = Link(
            self._readings,
            bound.spelt(end.subject),
            bound.spelt(end.variable),
            rightward=end.subject == left,
            binds=True,
            edge=None,
            counts=True,
            start_types=nodes.own_types(writer, subject),
            end_types=nodes.own_types(writer, end.known),
            is_pruned=True,
            reach=writer.name("reach"),
        )
        ways = (way for reading in self._readings for way in self._links.of(self._link, reading))
        self._climbing = [way.reversed() for way in ways if way.parts[-1].climbs]
        self.climbs = bool(self._climbing)

    def from_subjects(self) -> Read:
        writer, link, known = self._writer, self._link, self._end.known
        firsts = (step for way in self._climbing for part in way.parts[-2:] for step in part.steps)
        before = f"\nWITH {link.start} WHERE {_has_any(link.start, firsts)} WITH {link.start} LIMIT {_FEW}"
        before += f"\n{self._links.clauses(link)}"
        before += f"\nWITH * WHERE {nodes.type_test(writer, link.end, known)}" if known.types else ""
        fact, ends = writer.name("fact"), writer.name("ends")
        after = (
            f"\nWITH {link.start}, {link.reach}[0] AS {fact}, collect(DISTINCT id({link.end})) AS {ends} "
            f"WHERE size({ends}) > 1\nRETURN {ends}[..2] LIMIT 1"
        )
        return self._read(self._end.subject, self._subject, before, after)

    def from_ends(self) -> Read:
        writer, end = self._writer, self._link.end
        lower, ends, ways = writer.name("lower"), writer.name("ends"), Ways(writer)
        queries, stated = [f"RETURN {end} AS {lower}"], list[str]()
        for way in self._climbing:
            count = next(number for number, part in enumerate(way.parts) if not part.climbs)
            found = Followed(writer.name("last"))
            ways.walk(way.parts[:count], end, Keeps(), found)
            queries.append(f"{found.text} RETURN {found.last} AS {lower}")
            stated += self._stated(way, count, lower)
        steps = (step for way in self._climbing for part in way.parts if part.climbs for step in part.steps)
        before = "" if writer.same_as.merges else f"\nWITH * WHERE {_has_any(end, steps)}"
        after = (
            f"\n{call(end, queries, 'UNION')}"
            f"\nWITH {lower}, collect(id({end})) AS {ends} WHERE size({ends}) > 1"
            f"\nWITH * WHERE {' OR '.join(dict.fromkeys(stated))}\nRETURN {ends}[..2] LIMIT 1"
        )
        return self._read(self._end.variable, self._end.known, before, after)

    def _stated(self, way: Route, number: int, lower: str) -> Iterator[str]:
        """Tests that a fact ends at a node. For a chain, they go by its last step alone."""
        writer, node = self._writer, self._writer.name("node")
        types = all_of(self._link.start_types if number + 1 == len(way.parts) else (), plain_name)
        for side in by_direction(Leg(way.parts[number].steps)):
            found = writer.same_as.step(lower, writer.arrows(side.steps), node)
            yield f"EXISTS {{ {found}{types and f' WHERE {node}{types}'} }}"

    def _read(self, variable: str, known: Known, before: str, after: str) -> Read:
        """It starts at each node of a variable, and has the tests on the end between two texts."""
        bound = self._writer.bound
        scan = Frame(bound.snapshot, {variable: known}, {}, variable)
        text = Rewriter(self._writer).script((scan, before, *self._end.tests, after))
        return Read(Cypher(text), {**bound.parameters, **self._writer.parameters})


def _has_any(node: str, steps: Iterable[Step]) -> str:
    """Whether a node has an edge of one of the steps' predicates, in either direction."""
    return f"EXISTS {{ ({node}){arrow({each for step in steps for each in (step, step.reverse())})}() }}"
