"""Answers, and the groups that they fall into."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from kgneo.arrays import Ints, Mask, Objects, distinct, ints, join, run_starts
from kgneo.errors import InputError
from kgneo.language.expressions import Expression, Variable
from kgneo.search.bindings import Bindings
from kgneo.search.bound import BoundQuestion
from kgneo.values.order import identity
from kgneo.values.requests import Request, Role

MAX_GROUPS = 1_000_000


@dataclass(frozen=True)
class Answers:
    """One row for each answer in each of its groups, sorted by target."""

    target: Ints
    group: Ints
    inferred: Mask
    repeated: Mask
    """Whether Cypher would have several rows in its place."""

    @classmethod
    def of(cls, target: Ints, group: Ints) -> "Answers":
        return cls(target, group, *[np.zeros(len(target), dtype=bool)] * 2)

    def take(self, rows: Ints | Mask) -> "Answers":
        return Answers(self.target[rows], self.group[rows], self.inferred[rows], self.repeated[rows])

    @property
    def entities(self) -> Ints:
        return self.target[run_starts(self.target)]


class Groups:
    """Numbers the groups of one question as they turn up. Without keys, there is just group 0."""

    def __init__(self, width: int) -> None:
        self.keys: list[tuple[Any, ...]] = [] if width else [()]
        self._numbers: dict[Hashable, int] = {}

    def __len__(self) -> int:
        return len(self.keys)

    def numbered(self, columns: Sequence[Sequence[Any]]) -> Ints:
        """The group of each row, given a column for each key."""
        is_simple = all(set(map(type, column)) <= {int, str, type(None)} for column in columns)
        if is_simple and len(columns) == 1:
            # One key of a few values is the usual case, and needs no tuple for each row.
            numbers = {value: self._number((value,), (value,)) for value in dict.fromkeys(columns[0])}
            return np.fromiter(map(numbers.__getitem__, columns[0]), np.int64, len(columns[0]))
        return ints(
            [self._number(key if is_simple else identity(key), key) for key in zip(*columns, strict=True)]
        )

    def _number(self, own: Hashable, key: tuple[Any, ...]) -> int:
        number = self._numbers.setdefault(own, len(self.keys))
        if number == len(self.keys):
            if number == MAX_GROUPS:
                raise InputError(f"the question has over {MAX_GROUPS:,} groups; group by something coarser")
            self.keys.append(key)
        return number


def answers_of(bound: BoundQuestion, bindings: Bindings, groups: Groups) -> Answers:
    targets = bindings.columns[bound.question.target]
    if not bound.question.keys:
        found = Answers(targets, np.zeros_like(targets), bindings.inferred, bindings.repeated)
        return found.take(np.argsort(targets, kind="stable"))
    rows, numbers = grouped(bound, bindings, groups)
    pairs = replace(bindings.take(rows), columns={"target": targets[rows], "group": numbers}).distinct()
    return Answers(pairs.columns["target"], pairs.columns["group"], pairs.inferred, pairs.repeated)


def grouped(bound: BoundQuestion, bindings: Bindings, groups: Groups) -> tuple[Ints, Ints]:
    """Pairs of a row and one of its groups. A key that is a whole node is its id."""
    keys = bound.question.keys
    if len(named_by := bound.naming_variables) == 1 and bound.question.target not in named_by:
        nodes = distinct(column := bindings.columns[min(named_by)])
        if len(nodes) < len(column):
            owners, numbers = grouped(bound, Bindings.of({min(named_by): nodes}), groups)
            rows, places = join(np.searchsorted(nodes, column), owners)
            return rows, numbers[places]
    rows, columns = np.arange(len(bindings)), dict[Expression, Objects]()
    for together in _evaluated_together(
        [key for key in dict.fromkeys(keys) if not isinstance(key, Variable)]
    ):
        found = bindings.evaluated(bound, Request(Role.KEY, tuple(together)))
        kept, places = join(rows, found.row)
        rows, columns = rows[kept], {key: column[kept] for key, column in columns.items()}
        columns |= {key: column[places] for key, column in zip(together, found.columns, strict=True)}
    values = (
        bindings.nodes(bound, k.variable)[rows] if isinstance(k, Variable) else columns[k] for k in keys
    )
    return rows, groups.numbered([column.tolist() for column in values])


def _evaluated_together(keys: Sequence[Expression]) -> list[list[Expression]]:
    """Keys of one variable are cached by its nodes. Those that read one list must take one value of it."""
    by_variables = defaultdict(list)
    for key in keys:
        by_variables[key.variables].append(key)
    return [*by_variables.values()] if all(len(variables) <= 1 for variables in by_variables) else [[*keys]]
