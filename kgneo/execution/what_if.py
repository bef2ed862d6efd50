"""How a result would change if an edge were read by other patterns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Floats, Ints, among, distinct, first_rows, row_keys, sums
from kgneo.execution.planner import cheapest
from kgneo.execution.run import Run
from kgneo.execution.sample import Sample, Weighted
from kgneo.execution.tally import reduced
from kgneo.search.answers import Groups, measure
from kgneo.search.join import Join
from kgneo.search.problem import Problem

_DRAWS = 4000
"""Enough to tell a change to within a few percent of itself."""


@dataclass(frozen=True)
class Members:
    """A row for each answer in each of its groups, with how many answers it stands for."""

    target: Ints
    group: Ints
    weight: Floats | Ints

    @classmethod
    def among(cls, candidates: Weighted, problem: Problem, groups: Groups) -> "Members":
        bindings = Join(problem).from_nodes(problem.question.target, candidates.target, groups.variables)
        found = groups.answers(bindings)
        return cls(
            found.target, found.group, candidates.weight[np.searchsorted(candidates.target, found.target)]
        )

    @classmethod
    def ungrouped(cls, answers: Weighted) -> "Members":
        return cls(answers.target, np.zeros_like(answers.target), answers.weight)

    @property
    def count(self) -> float:
        """An int where the answers are exact."""
        total: float = self.weight.sum().item()
        return total

    @property
    def answers(self) -> Weighted:
        once = first_rows([self.target])
        return Weighted(self.target[once], self.weight[once])

    def within(self, other: "Members") -> "Members":
        return self.without(self.without(other))

    def without(self, other: "Members") -> "Members":
        keys = row_keys([np.append(self.target, other.target), np.append(self.group, other.group)])
        kept = ~among(keys[: len(self.target)], np.sort(keys[len(self.target) :]))
        return Members(self.target[kept], self.group[kept], self.weight[kept])

    def joined(self, other: "Members") -> "Members":
        target, group = np.append(self.target, other.target), np.append(self.group, other.group)
        kept = first_rows([target, group])
        weight: NDArray[Any] = np.append(self.weight, other.weight)
        return Members(target[kept], group[kept], weight[kept])

    def rows(self, problem: Problem, groups: int) -> list[list[Any]]:
        """Each group's aggregates. A listing has its number of answers."""
        if problem.question.is_listing:
            return [[self.count]]
        targets, columns = distinct(self.target), list[list[Any]]()
        for column in (column for column in problem.question.columns if column.is_aggregate):
            measured = measure(problem, column, targets).take(np.searchsorted(targets, self.target))
            if self.weight.dtype == np.int64 or column.aggregate in ("min", "max"):
                columns.append(reduced(column, self.group, measured, groups))
                continue
            weights = self.weight * measured.has
            counts, totals = (
                sums(self.group, weights * v, groups).tolist() for v in (1, measured.value.astype(float))
            )
            means = [total / count if count else None for total, count in zip(totals, counts, strict=True)]
            columns.append(means if column.aggregate == "avg" else totals)
        return [*map(list, zip(*columns, strict=True))]

    def row(self, problem: Problem) -> list[Any] | None:
        """The result's only row, if it is an ungrouped aggregate."""
        return None if problem.question.is_listing or problem.question.keys else self.rows(problem, 1)[0]


def roughly(run: Run) -> Weighted:
    """A question's answers: all of them if that is cheap, or else a small sample."""
    target = run.problem.question.target
    if small := run.planner.small():
        return Weighted.exactly(distinct(small[1].columns[target]))
    sampler = cheapest(run.planner.ways("auto"), _DRAWS).sampler(np.random.default_rng(0))
    if sampler.population <= _DRAWS:
        return Weighted.exactly(run.validate(sampler.candidates()).entities)
    return Sample.empty(sampler).grown(sampler, run.validate, _DRAWS).weighted()[0]
