"""The warnings of laws 1 and 2, each with the figure that the other reading gives."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from kgneo.arrays import ints
from kgneo.binding.bound import BoundEdge, BoundStatement, Variant
from kgneo.binding.climbs import End
from kgneo.compiler import compiled
from kgneo.compiler.probes import open_end_probes, passed_over_probe
from kgneo.digits import format_cell
from kgneo.errors import InputError
from kgneo.execution.following import differs
from kgneo.execution.prepared import answer_statement
from kgneo.execution.statements import FailedValueError, statement_errors
from kgneo.language import Edge
from kgneo.language.syntax import Relationship, is_named
from kgneo.result import Result
from kgneo.rules.patterns import format_name
from kgneo.store.batches import Read
from kgneo.values.order import sort_key


@dataclass(frozen=True)
class _Finding:
    """Something in the graph that makes another reading of one edge just as likely to be meant."""

    problem: str
    otherwise: str
    """The words that introduce the other reading's figure."""
    remedy: str
    edge: Relationship
    variant: Variant
    needs_difference: bool
    """Whether it is told only if the other reading gives another result."""


class Overlaps:
    """`ask` answers a statement as this one was answered."""

    def __init__(self, bound: BoundStatement, ask: Callable[[BoundStatement], Result]) -> None:
        self._bound, self._ask = bound, ask
        self._others: dict[_Finding, Result | None] = {}
        self._openings: dict[tuple[Edge, str], list[int] | None] = {}

    def warnings(self, result: Result, *, with_figures: bool) -> Iterator[str]:
        for finding in self._findings:
            other = self._other(finding, result) if with_figures else None
            if other is None:
                yield f"{finding.problem}. {finding.remedy}"
            elif not finding.needs_difference or differs(result, other, 0.0):
                compared = _compared(result, other, self._bound.aggregated)
                yield f"{finding.problem}. {finding.otherwise}, {compared}. {finding.remedy}"

    def _other(self, finding: _Finding, result: Result) -> Result | None:
        """The other reading's result, if it has one. Where both are one statement, that is `result`."""
        varied = self._bound.varied(finding.edge, finding.variant)
        if compiled(varied).text == answer_statement(self._bound).text:
            return result
        if finding not in self._others:
            try:
                self._others[finding] = self._ask(varied)
            except InputError:  # It has too many rows, or meets a value that Neo4j fails on.
                self._others[finding] = None
        return self._others[finding]

    @cached_property
    def _findings(self) -> list[_Finding]:
        found: dict[tuple[Relationship, str], _Finding] = {}
        for edge in self._bound.edges:
            for finding in (*self._levels(edge), *self._passed_over(edge), *self._two_levels(edge)):
                found.setdefault((finding.edge, finding.otherwise), finding)
        return [*found.values()]

    def _levels(self, edge: BoundEdge) -> Iterator[_Finding]:
        climb, name = self._bound.climbs.get(edge.relationship), format_name(edge.edge.predicate)
        for end in climb.ends if climb else ():
            if not end.is_shown or (nodes := self._open(edge, end)) is None:
                continue
            place = end.variable if is_named(end.variable) else "the unnamed node"
            names = self._bound.snapshot.remember(("names", *nodes), partial(self._names, nodes))
            example = f", such as {' and '.join(names)}" if names else ""
            yield _Finding(
                f"levels overlap at {place}{self._position(edge)}: one stored {name} edge reaches several "
                f"nodes there{example}, and counts in each group at the nearest that fits",
                "Without the climb",
                f"To keep to one level, give {place} a name or that level's label, write {name}*1, "
                "or change the rule",
                edge.relationship,
                Variant(climbs=False),
                needs_difference=False,
            )

    def _names(self, nodes: list[int]) -> list[str]:
        return sorted(each.name for each in self._bound.snapshot.entities.describe(ints(nodes)).values())

    def _passed_over(self, edge: BoundEdge) -> Iterator[_Finding]:
        keys = sorted(self._bound.properties_read.get(edge.relationship, ()))
        variant = Variant(keys=tuple(map(self._bound.matching.attribute_names, keys)))
        if keys and self._changes_edges(edge, variant):
            name = format_name(edge.edge.predicate)
            yield _Finding(
                f"some pairs have {name} in two wordings whose edges differ in {' or '.join(keys)}, "
                "and only the first wording was counted",
                "With those edges too",
                f"If they are other facts, name what tells them apart as the key of {name} in a rule file",
                edge.relationship,
                variant,
                needs_difference=True,
            )

    def _two_levels(self, edge: BoundEdge) -> Iterator[_Finding]:
        climb, variant = self._bound.climbs.get(edge.relationship), Variant(keeps_lowest=True)
        if not climb or not climb.has_rows or len(edge.meaning.single_steps) < 2:
            return
        if any(self._open(edge, end) is not None for end in climb.ends) and self._changes_edges(
            edge, variant
        ):
            name = format_name(edge.edge.predicate)
            yield _Finding(
                f"some subjects have {name} to a node in one wording and to a node above it in another, "
                "and both were counted",
                "With only the lower one",
                "If that is one fact, give the end the label of one level, or count DISTINCT subjects",
                edge.relationship,
                variant,
                needs_difference=True,
            )

    def _position(self, edge: BoundEdge) -> str:
        """Where an edge stands, if the statement has its predicate more than once."""
        namesakes = sum(each.edge.predicate == edge.edge.predicate for each in self._bound.edges)
        line, column = edge.edge.place
        return (
            f" (the edge at line {line}, column {column})"
            if namesakes > 1 and not self._bound.is_translated
            else ""
        )

    def _open(self, edge: BoundEdge, end: End) -> list[int] | None:
        """None if no stored edge reaches two nodes at an end, and else two such nodes, if they are known."""
        if (key := (edge.edge, end.variable)) not in self._openings:
            try:
                self._openings[key] = self._first(open_end_probes(self._bound, edge, end))
            except FailedValueError:  # A test on the end has met a node that the statement never does.
                self._openings[key] = []
        return self._openings[key]

    def _changes_edges(self, edge: BoundEdge, variant: Variant) -> bool:
        readings = self._bound.readings[edge.relationship]
        reading = next((each for each in readings if each.predicate == edge.edge.predicate), None)
        probe = reading and passed_over_probe(self._bound, edge, reading, replace(reading, variant=variant))
        return self._first([probe] if probe else []) is not None

    def _first(self, probes: Iterable[Read]) -> list[int] | None:
        snapshot = self._bound.snapshot
        for probe in probes:
            with statement_errors():
                if rows := snapshot.remember(probe.key, partial(probe.run, snapshot.database)):
                    return [*rows[0]]
        return None


def _compared(result: Result, other: Result, aggregated: tuple[str, ...]) -> str:
    """The other result in a few words: its figures, or the first row in which it differs."""
    if other is result or (result.exact and other.exact and not differs(result, other, 0.0)):
        return "the result is the same"
    figures = [place for place, name in enumerate(result.columns) if name in aggregated]
    keys = [place for place in range(len(result.columns)) if place not in figures]

    def group(row: list[Any]) -> str:
        return repr([sort_key(row[place]) for place in keys])

    own = {group(row): row for row in result.rows}
    size = f"the result has {len(other.rows):,} {'row' if len(other.rows) == 1 else 'rows'}"
    for row, intervals in zip(other.rows, other.intervals, strict=True):
        changed = [place for place in figures if group(row) in own and own[group(row)][place] != row[place]]
        if changed:
            told = " and ".join(f"{result.columns[p]} is {_short(row[p], intervals[p])}" for p in changed[:3])
            told += f" for {', '.join(_short(row[place], None) for place in keys)}" if keys else ""
            return told if len(other.rows) == len(result.rows) else f"{size}, and {told}"
    return size if len(other.rows) != len(result.rows) else "the result has other rows"


def _short(value: Any, interval: Any) -> str:
    text = format_cell(value, interval)
    return text if len(text) <= 60 else f"{text[:59]}…"
