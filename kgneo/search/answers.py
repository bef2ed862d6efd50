"""Answers, the groups that they fall into, and the values that aggregates read from them."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Ints, Mask, Objects, objects, run_starts
from kgneo.errors import InputError
from kgneo.language import Column
from kgneo.language.expressions import Attribute, Expression, Variable
from kgneo.language.values import TEXT_ATTRIBUTES, as_key, as_number, is_number
from kgneo.search.bindings import Bindings, evaluate
from kgneo.search.problem import Problem

MAX_GROUPS = 1_000_000


@dataclass(frozen=True)
class Answers:
    """One row for each answer in each of its groups, sorted by target."""

    target: Ints
    group: Ints
    inferred: Mask

    def take(self, rows: Ints | Mask) -> "Answers":
        return Answers(self.target[rows], self.group[rows], self.inferred[rows])

    @property
    def entities(self) -> Ints:
        return self.target[run_starts(self.target)]


class Groups:
    """Numbers the groups of one question as they turn up. Without keys, there is just group 0."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._expressions = problem.question.keys
        self._numbers: dict[tuple[Any, ...], int] = {}
        self.keys: list[tuple[Any, ...]] = [] if self._expressions else [()]
        self.variables = {problem.question.target}.union(*(key.variables for key in self._expressions))
        """The variables that bindings must keep to become answers."""

    def of(self, bindings: Bindings) -> tuple[Ints, Ints]:
        """Pairs of a row and one of its groups."""
        rows, numbers = evaluate(self._problem, bindings, self._expressions, self._number)
        return rows, numbers.astype(np.int64)

    def answers(self, bindings: Bindings) -> Answers:
        targets = bindings.columns[self._problem.question.target]
        if not self._expressions:
            order = np.argsort(targets, kind="stable")
            return Answers(targets[order], np.zeros(len(order), dtype=np.int64), bindings.inferred[order])
        rows, groups = self.of(bindings)
        found = Bindings({"target": targets[rows], "group": groups}, bindings.inferred[rows]).distinct()
        return Answers(found.columns["target"], found.columns["group"], found.inferred)

    def _number(self, *values: Any) -> int:
        key = tuple(map(_key, self._expressions, values))
        identity = (*key, *(value is True or value is False for value in key))
        number = self._numbers.setdefault(identity, len(self.keys))
        if number == len(self.keys):
            if number == MAX_GROUPS:
                raise InputError(f"the question has over {MAX_GROUPS:,} groups; group by something coarser")
            self.keys.append(key)
        return number


def _key(expression: Expression, value: Any) -> Any:
    is_name = isinstance(expression, Attribute) and expression.key in TEXT_ATTRIBUTES
    return value if is_name or isinstance(expression, Variable) else as_key(value)


@dataclass(frozen=True)
class Measure:
    """What each of some answers gives to one aggregate."""

    has: Mask
    value: NDArray[Any]
    """Floats, or Python objects for whole numbers and dates, which must stay exact."""
    left_out: Ints
    """How many values of each answer are text, NaN or infinite."""
    several: Mask

    def take(self, rows: Ints | slice) -> "Measure":
        return Measure(self.has[rows], self.value[rows], self.left_out[rows], self.several[rows])


def measure(problem: Problem, column: Column, targets: Ints) -> Measure:
    """For sorted distinct targets. Of several values, SUM and AVG take the mean, MIN and MAX the extreme."""
    count, zeros = len(targets), np.zeros(len(targets), dtype=np.int64)
    if column.argument is None:
        return Measure(zeros == 0, np.ones(count), zeros, zeros > 0)
    bindings, inputs = Bindings.of({problem.question.target: targets}), column.argument.attributes
    if isinstance(column.argument, Attribute) or column.aggregate == "count":
        rows, values = evaluate(problem, bindings, [column.argument])
    else:
        rows, values = evaluate(problem, bindings, [column.argument, *inputs], _result_or_cause)
    present = np.not_equal(values, np.array(None))
    rows, values = rows[present], values[present]
    if column.aggregate == "count":
        return Measure(np.bincount(rows, minlength=count) > 0, np.ones(count), zeros, zeros > 0)
    usable, values = _usable(values, dates=column.aggregate in ("min", "max"))
    left_out, rows = np.bincount(rows[~usable], minlength=count), rows[usable]
    sizes, firsts = np.bincount(rows, minlength=count), np.flatnonzero(run_starts(rows))
    if len(firsts) < len(rows) and column.aggregate in ("sum", "avg"):
        values = np.add.reduceat(values.astype(float), firsts) / sizes[rows[firsts]]
    elif len(firsts) < len(rows):
        values = (np.minimum if column.aggregate == "min" else np.maximum).reduceat(values, firsts)
    value = np.zeros(count, dtype=values.dtype)
    value[rows[firsts]] = values
    return Measure(sizes > 0, value, left_out, sizes > 1)


def _result_or_cause(result: Any, *inputs: Any) -> Any:
    """Arithmetic on text is null, which would hide the text from the count of values left out."""
    spoilt = result is None and any(value is not None and not is_number(as_number(value)) for value in inputs)
    return "text" if spoilt else result


def _usable(values: Objects, *, dates: bool) -> tuple[Mask, NDArray[Any]]:
    """Which values an aggregate can take, and those values."""
    kinds = set(map(type, values))
    if kinds == {int} or (dates and kinds == {date}):
        return np.ones(len(values), dtype=bool), values
    if kinds <= {int, float}:
        floats = values.astype(float)
        return np.isfinite(floats), floats[np.isfinite(floats)]
    numbers = objects([*map(as_number, values)])
    usable = np.fromiter(map(is_number, numbers), dtype=bool, count=len(numbers))
    finite, values = _usable(numbers[usable], dates=False)
    usable[usable] = finite
    return usable, values
