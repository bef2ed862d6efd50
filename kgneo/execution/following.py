"""Asks a question again with one pattern decided the other way, and tells how its result moves."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from kgneo.binding.bound import BoundStatement
from kgneo.digits import Interval, is_number
from kgneo.errors import InputError
from kgneo.options import Options
from kgneo.result import Result
from kgneo.rules.patterns import format_name, parse_overrule, parse_pattern
from kgneo.values.order import sort_key

_Cell = tuple[Any, Interval | None]


class Move(NamedTuple):
    """What deciding a pattern the other way does to a result."""

    matters: bool
    """Whether the result moves by more than the error bound."""
    row: list[Any] | None
    """Its row after that, if it is a total."""


class Following:
    """`ask` answers the question with other options."""

    def __init__(
        self, ask: Callable[[Options], Result], result: Result, options: Options, bound: BoundStatement
    ) -> None:
        matching, self._is_total = bound.matching, set(bound.columns) == set(bound.aggregated)
        self._ask, self.result, self._has_extras = ask, result, options.top or options.why or options.predict
        self._options = replace(
            options, include=matching.include, exclude=matching.exclude, top=None, why=False, predict=False
        )

    @cached_property
    def _before(self) -> Result:
        return self._ask(self._options) if self._has_extras else self.result

    def moves(self, predicate: str, pattern: str, *, takes: bool) -> Move:
        try:
            after = self._ask(self._overruled(predicate, pattern, takes=takes))
        except InputError:  # Too many rows, or a value that Neo4j fails on: that is another result too.
            return Move(True, None)
        has_one_row = self._is_total and len(self._before.rows) == len(after.rows) == 1
        return Move(differs(self._before, after, self._options.error), after.rows[0] if has_one_row else None)

    def moved(self, predicate: str, pattern: str) -> list[Any] | None:
        """The result's only row if a pattern were included. Groups and listings have none."""
        return self.moves(predicate, pattern, takes=True).row if self._is_total else None

    def _overruled(self, predicate: str, pattern: str, *, takes: bool) -> Options:
        own, other = ("include", "exclude") if takes else ("exclude", "include")
        opposed = [(scope, parse_pattern(pattern)) for scope in (None, predicate)]
        return self._options.changed(
            {
                own: (*getattr(self._options, own), overrule(predicate, pattern, is_alone=False)),
                other: [
                    text for text in getattr(self._options, other) if parse_overrule(text) not in opposed
                ],
            }
        )


def overrule(predicate: str, pattern: str, *, is_alone: bool) -> str:
    """The text for `include` or `exclude`."""
    return pattern if is_alone else f"{format_name(predicate)}={pattern}"


def differs(before: Result, after: Result, error: float) -> bool:
    """Whether a figure moves by more than a share of itself, or more than that share of the rows change."""
    if not any(map(any, (*before.intervals, *after.intervals))):
        # A listing moves by the share of its rows that come or go.
        old, new = (Counter(repr([*map(as_bag, row)]) for row in own.rows) for own in (before, after))
        return max((old - new).total(), (new - old).total()) > error * len(before.rows)
    if len(before.rows) != len(after.rows):
        return True
    rows = zip(_by_keys(before), _by_keys(after), strict=True)
    return any(_moves(old, new, error) for pair in rows for old, new in zip(*pair, strict=True))


def _by_keys(result: Result) -> list[list[_Cell]]:
    def order(row: list[_Cell]) -> tuple[list[Any], list[Any]]:
        return [sort_key(value) for value, ends in row if not ends], [sort_key(value) for value, _ in row]

    rows = zip(result.rows, result.intervals, strict=True)
    return sorted(([*zip(row, intervals, strict=True)] for row, intervals in rows), key=order)


def _moves(old: _Cell, new: _Cell, error: float) -> bool:
    """An estimate has moved only if the two intervals lie apart too."""
    (before, ends_before), (after, ends_after) = old, new
    if not (ends_before and ends_after and all(map(is_number, (*ends_before, *ends_after)))):
        return as_bag(before) != as_bag(after)
    lie_apart = ends_before[1] < ends_after[0] or ends_after[1] < ends_before[0]
    return bool(lie_apart and abs(after - before) > error * abs(before))


def as_bag(value: Any) -> object:
    """`collect` keeps no order."""
    return sorted(map(sort_key, value)) if isinstance(value, list) else sort_key(value)
