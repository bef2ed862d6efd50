"""What a question makes of its groups: its aggregates, and how their rows are filtered, ordered and cut."""

from dataclasses import dataclass
from typing import NamedTuple

from kgneo.estimation.aggregates import AGGREGATES, Aggregate, Count, Extreme
from kgneo.estimation.formulas import Formula, Slot
from kgneo.language.expressions import Expression
from kgneo.language.question import Question


class Measure(NamedTuple):
    """An aggregate of the answers' values."""

    name: str
    aggregate: Aggregate
    argument: Expression | None
    """None where it counts the rows themselves."""


class Rounding(NamedTuple):
    """A function such as `round`, with its constant arguments, for Neo4j to apply to an interval."""

    function: str
    arguments: tuple[object, ...]


@dataclass(frozen=True)
class Cell:
    """A number that each group has."""

    name: str
    formula: Formula
    roundings: tuple[Rounding, ...] = ()


class Filter(NamedTuple):
    cell: int
    operator: str
    threshold: float


@dataclass(frozen=True)
class Summary:
    """A position counts through a group's cells and then through its keys."""

    keys: int
    measures: tuple[Measure, ...]
    cells: tuple[Cell, ...]
    columns: tuple[tuple[str, int], ...]
    """Each column's name and position."""
    order: tuple[tuple[int, bool], ...]
    """Positions, each with whether it descends."""
    window: slice
    filters: tuple[Filter, ...] = ()

    @classmethod
    def of(cls, question: Question) -> "Summary":
        """For a listing, it has no columns."""
        columns = [column for column in question.columns if column.is_aggregate]
        measures = tuple(Measure(c.name, AGGREGATES[str(c.aggregate)](), c.argument) for c in columns)
        cells = tuple(Cell(column.name, Slot(number)) for number, column in enumerate(columns))
        positions = [*(column.expression for column in columns), *question.keys]
        return cls(
            len(question.keys),
            measures,
            cells,
            tuple(
                (column.name, positions.index(column.expression)) for column in question.columns if columns
            ),
            tuple((positions.index(key), descending) for key, descending in question.order if columns),
            question.window,
        )

    @classmethod
    def of_answers(cls, keys: int) -> "Summary":
        """For answers in groups, of which nothing is measured."""
        return cls(keys, (), (), (), (), slice(None))

    @property
    def has_extreme(self) -> bool:
        return any(isinstance(measure.aggregate, Extreme) for measure in self.measures)

    @property
    def cuts_by_estimate(self) -> bool:
        is_cut = bool(self.window.start) or self.window.stop is not None
        return bool(self.keys) and is_cut and any(position < len(self.cells) for position, _ in self.order)

    @property
    def selects(self) -> bool:
        """Whether the estimates themselves decide which rows are shown."""
        return self.cuts_by_estimate or bool(self.filters)

    @property
    def wants_largest_counts(self) -> bool:
        """Whether it shows only groups with many answers, so that a tiny one is of no account."""
        by_filter = any(self._is_count(each.cell) and each.operator in (">", ">=") for each in self.filters)
        is_top = self.window.stop is not None and bool(self.order) and self.order[0][1]
        return by_filter or (is_top and self._is_count(self.order[0][0]))

    @property
    def needs_every_group(self) -> bool:
        """Whether a group too small to be drawn could matter as much as a large one."""
        hides = any(measure.aggregate.hides_in_few for measure in self.measures)
        return bool(self.keys) and (hides or self.selects) and not self.wants_largest_counts

    def _is_count(self, position: int) -> bool:
        formula = self.cells[position].formula if position < len(self.cells) else None
        return isinstance(formula, Slot) and isinstance(self.measures[formula.number].aggregate, Count)
