"""Finds some of the rows in which a statement has one entity."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from kgneo.arrays import ints
from kgneo.binding import bind, fitting_overrules
from kgneo.binding.bound import BoundEdge, BoundStatement
from kgneo.binding.frames import Known
from kgneo.execution.statements import Seeds, leniently, remembered
from kgneo.execution.trace import bindings
from kgneo.language import parse
from kgneo.language.parameters import used_parameters
from kgneo.language.syntax import (
    CallSubquery,
    Clause,
    Finish,
    Group,
    Match,
    NodePattern,
    Path,
    Projection,
    is_named,
)
from kgneo.options import Options

MOST_ROWS = 3


class Stage(NamedTuple):
    """Clauses that pass each row on by itself, with those before them. An aggregate or a LIMIT ends one."""

    before: Sequence[Clause]
    clauses: Sequence[Clause]
    is_last: bool = True
    """Whether no later clause of its query matches anything."""

    @property
    def matches(self) -> list[Match]:
        return [clause for clause in self.clauses if isinstance(clause, Match)]


class Place(NamedTuple):
    """A node variable of one MATCH. A name may stand for something else in another."""

    match: Match
    variable: str


Row = dict[Place, int]


class Rows:
    """The places are those outside subqueries and repeated groups."""

    def __init__(self, bound: BoundStatement, options: Options) -> None:
        self.bound, self._options = bound, options
        self._core = next((core for core in bound.explained if core.is_whole), None)
        if self._core:
            self._stages = [Stage((), [*bound.scopes])]
        else:
            self._stages = [stage for part in bound.statement.query.parts for stage in _stages(part)]
        self.places: dict[Place, Known] = {
            place: bound.scopes[place.match][1][place.variable]
            for stage in self._stages
            for place in _places(stage)
        }

    def match_of(self, edge: BoundEdge) -> Match | None:
        """None unless both of its ends are places."""
        matches = (place.match for place in self.places if edge.relationship in place.match.entities())
        return next((m for m in matches if all(Place(m, end) in self.places for end in edge.edge.ends)), None)

    def fitting(self, node: int) -> list[Place]:
        """Where an entity may stand, by its types."""
        entities, own = self.bound.snapshot.entities, ints([node])
        return [
            place
            for place, known in self.places.items()
            if known.anchor in (None, node)
            and (entities.has_types(own, known.types)[0] or (known.is_inferable and entities.untyped(own)[0]))
        ]

    def having(self, node: int) -> tuple[list[Row], bool]:
        """Some rows of the latest stage that has an entity, and whether no MATCH comes after that."""
        fitting = self.fitting(node)
        if self._core:
            return next(filter(None, (self._of_core(place, node) for place in fitting)), []), True
        for stage in sorted(self._stages, key=lambda stage: (not stage.is_last, -len(stage.before))):
            if any(place.match in stage.clauses for place in fitting) and (
                rows := self._of_stage(stage, node)
            ):
                return rows, stage.is_last
        return [], True

    def beside(self, match: Match) -> list[Match]:
        """A MATCH with those next to it, among which a variable's name keeps its meaning."""
        stage = next(stage for stage in self._stages if match in stage.clauses)
        runs = groupby(stage.clauses, lambda clause: isinstance(clause, Projection))
        run = next(own for _, some in runs if match in (own := [*some]))
        return [clause for clause in run if isinstance(clause, Match)]

    def _of_core(self, place: Place, node: int) -> list[Row]:
        """A plain question's rows follow rules of their own, which its core has."""
        core, is_anchor = self._core, self.places[place].anchor is not None
        assert core is not None
        seeds = None if is_anchor else Seeds(place.variable, ints([node]))
        columns = leniently(
            self.bound, lambda own: bindings(own, core, seeds, MOST_ROWS), is_the_answer=False
        )
        places = [Place(place.match, variable) for variable in columns]
        return [dict(zip(places, map(int, ids), strict=True)) for ids in zip(*columns.values(), strict=True)]

    def _of_stage(self, stage: Stage, node: int) -> list[Row]:
        """The user's own text is asked, up to the stage's end, with the ids of its nodes riding along."""
        bound, snapshot = self.bound, self.bound.snapshot.stored
        statement = parse(_probe(bound, stage))
        parameters = used_parameters(statement, {**bound.parameters, bound.own.seeds: node})
        overrules = {"include": bound.matching.include, "exclude": bound.matching.exclude}
        options = self._options.changed(overrules)
        probe = bind(
            statement, parameters, snapshot, options.changed(fitting_overrules(statement, snapshot, options))
        )
        records = leniently(probe, lambda own: remembered(own, None, own.script), is_the_answer=False)
        rows = (zip(_places(stage), ids, strict=True) for (ids,) in records)
        return [{place: id_ for place, id_ in row if id_ is not None} for row in rows]


def _stages(clauses: Sequence[Clause]) -> Iterator[Stage]:
    start = 0
    for end, clause in enumerate((*clauses, None)):
        is_barrier = isinstance(clause, Projection) and (clause.returns or clause.aggregates or clause.is_cut)
        if is_barrier or isinstance(clause, Finish | None):
            yield Stage(
                clauses[:start],
                clauses[start:end],
                not any(isinstance(c, Match | CallSubquery) for c in clauses[end:]),
            )
            start = end + 1


def _places(stage: Stage) -> list[Place]:
    return [
        *dict.fromkeys(Place(match, node.variable) for match in stage.matches for node in _nodes(match.paths))
    ]


def _nodes(paths: Sequence[Path]) -> Iterator[NodePattern]:
    for element in (element for path in paths for element in path.elements):
        if isinstance(element, NodePattern):
            yield element
        elif isinstance(element, Group) and not element.repeats:
            yield from _nodes([element.path])


def _probe(bound: BoundStatement, stage: Stage) -> str:
    text, riders = bound.statement.text, list[str]()
    lines = [text[bound.statement.options.start : bound.statement.query.span.start]]
    lines += (text[slice(*clause.span)] for clause in stage.before)
    for clause in stage.clauses:
        insertions, ending = dict[int, str](), ""
        if isinstance(clause, Match):
            unnamed = (node for node in _nodes(clause.paths) if not is_named(node.variable))
            insertions = {node.span.start + 1: f"{bound.spelt(node.variable)} " for node in unnamed}
            ids = ", ".join(f"id({bound.spelt(variable)})" for _, variable in _places(Stage((), [clause])))
            riders.append(f"{bound.own.keys}{len(riders)}")
            ending = f"\nWITH *, [{ids}] AS {riders[-1]}"
        elif isinstance(clause, Projection) and not clause.keeps_all:
            insertions = {clause.items[0].span.start: "".join(f"{rider}, " for rider in riders)}
        characters = (insertions.get(at, "") + text[at] for at in range(*clause.span))
        lines.append("".join(characters) + ending)
    ids, seed = bound.own.values, bound.own.seeds
    lines += (
        f"WITH {' + '.join(riders)} AS {ids} WHERE ${seed} IN {ids}",
        f"RETURN DISTINCT {ids} LIMIT {MOST_ROWS}",
    )
    return "\n".join(lines)
