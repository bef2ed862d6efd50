"""Validation: a compiled statement tells which drawn nodes are answers, and what each gives."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from kgneo.arrays import Ints, among, distinct, ints, join, run_starts
from kgneo.binding.bound import BoundStatement
from kgneo.binding.outputs import NoIntervalError
from kgneo.binding.scripts import Core
from kgneo.compiler import compiled
from kgneo.estimation.aggregates import Values
from kgneo.execution.answers import Answers, Groups, answers_script
from kgneo.execution.statements import FailedValueError, Seeds, after_failure, records_of, remembered

T = TypeVar("T")


class Source:
    """It keeps the rows of every node that it was asked about.

    With `found`, it is the paper's validation, which takes only the nodes that its greedy search has found.
    """

    def __init__(
        self, bound: BoundStatement, found: Ints | None = None, groups: Groups | None = None
    ) -> None:
        self.bound, self._found = bound, found
        self.summary = self.core.summary
        self.groups = Groups(self.summary.keys) if groups is None else groups
        self.has_repeats = False
        """Whether Cypher would have several rows for some answer."""
        self._asked, self._beside = ints(), ints()
        self._rows = Answers.of(ints(), ints(), len(self.summary.measures))

    @property
    def core(self) -> Core:
        assert self.bound.core is not None
        return self.bound.core

    def validate(self, targets: Ints) -> Answers:
        """Which of some sorted nodes are answers, with a row for each of their groups."""
        targets = targets if self._found is None else targets[among(targets, self._found)]
        new = targets[~among(targets, self._asked)]
        # The view that sameAs merges has no node but the representatives.
        new = new[self.bound.snapshot.representatives(new) == new]
        if len(new):
            self.add(self.leniently(partial(self._fetched, new), new))
            self._asked = distinct(np.append(self._asked, new))
        return self._rows.take(join(targets, self._rows.target)[1]).distinct()

    def add(self, records: Sequence[Sequence[Any]]) -> Answers:
        """Take in the records of `answers_script`, for targets that are new."""
        found = Answers.read(records, self.groups, len(self.summary.measures))
        for measure, column in zip(self.summary.measures, found.values, strict=True):
            is_number = set(map(type, column)) <= {int, float, type(None)}
            if not is_number or not np.isfinite(np.array([value or 0 for value in column], float)).all():
                raise NoIntervalError(f"{measure.name} has values that are no finite numbers")
        self._rows = Answers.joined([self._rows, found])
        self.has_repeats |= bool(found.repeated.any())
        return found

    def note(self, targets: Ints) -> None:
        """Have the warnings also tell of some answers that were counted beside the draws."""
        self._beside = distinct(np.append(self._beside, targets))

    def leniently(self, work: Callable[[], T], new: Ints) -> T:
        """If Neo4j fails on a value, this and all later work reads untidy ones. The rows so far were tidy."""
        try:
            return work()
        except FailedValueError as error:
            seeds = Seeds(self.core.frame.target, distinct(np.append(self._asked, new)))
            self.bound = after_failure(self.bound, error, seeds, sees_all=False)
            return work()

    def measured(self, number: int, target: Ints, group: Ints) -> Values:
        """The values that some validated answers give to one of the measures."""
        rows, places = join(target, self._rows.target)
        values = self._rows.values[number][places]
        kept = np.flatnonzero(
            (self._rows.group[places] == group[rows]) & np.not_equal(values, np.array(None))
        )
        kept = kept[run_starts(rows[kept])] if self.core.once[number] else kept
        return Values(rows[kept], values[kept])

    def shown_keys(self, groups: Sequence[int]) -> list[list[Any]]:
        """Some groups' keys as a user sees them."""
        return [self.bound.shown([*self.groups.keys[group]]) for group in groups]

    def warnings(self) -> list[str]:
        """What there is to say about the statement, and about the values that the draws have met."""
        seeds = Seeds(self.core.frame.target, distinct(np.append(self._asked, self._beside)))
        return [*self.bound.warnings, *self.bound.sample_warnings(partial(remembered, self.bound, seeds))]

    def _fetched(self, targets: Ints) -> list[list[Any]]:
        statement = compiled(self.bound, answers_script(self.bound, self.core), seeds=self.core.frame.target)
        if statement.warnings:
            raise NoIntervalError(statement.warnings[0])
        return records_of(self.bound, statement, targets)
