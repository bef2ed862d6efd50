"""How a result would change if an edge were read by other patterns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Floats, Ints, among, distinct, first_rows, row_keys, sums
from kgneo.binding.bound import BoundStatement
from kgneo.estimation.aggregates import Counted, Extreme
from kgneo.execution.growth import GrowingSample
from kgneo.execution.measures import measured
from kgneo.execution.sample import Weighted
from kgneo.execution.searches import first_finished
from kgneo.execution.sources import SearchSource
from kgneo.options import Options
from kgneo.planning import planner
from kgneo.planning.costs import Workload
from kgneo.planning.strategies import Strategies, cheapest
from kgneo.planning.summary import Summary
from kgneo.search.answers import Groups, answers_of
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join

_DRAWS = 4000
"""Enough to tell a change to within a few percent of itself."""


@dataclass(frozen=True)
class Members:
    """A row for each answer in each of its groups, with how many answers it stands for."""

    target: Ints
    group: Ints
    weight: Floats | Ints

    @classmethod
    def among(cls, candidates: Weighted, bound: BoundQuestion, groups: Groups) -> "Members":
        bindings = Join(bound).from_nodes(bound.question.target, candidates.target, bound.answer_variables)
        found = answers_of(bound, bindings, groups)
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

    def rows(self, bound: BoundQuestion, groups: int) -> list[list[Any]]:
        """Each group's aggregates. A listing has its number of answers."""
        if bound.question.is_listing:
            return [[self.count]]
        columns = []
        for measure in Summary.of(bound.question).measures:
            aggregate, values = measure.aggregate, measured(bound, measure, self.target).values
            assert isinstance(aggregate, Counted)
            group, weights = self.group[values.row], self.weight[values.row]
            if self.weight.dtype == np.int64 or isinstance(aggregate, Extreme):
                columns.append(aggregate.exact(group, values.value, groups))
                continue
            counts, totals = (
                sums(group, weights * v, groups).tolist() for v in (1, values.value.astype(float))
            )
            means = [total / count if count else None for total, count in zip(totals, counts, strict=True)]
            columns.append(totals if aggregate.is_total else means)
        return [*map(list, zip(*columns, strict=True))]

    def row(self, bound: BoundQuestion) -> list[Any] | None:
        """The result's only row, if it is an ungrouped aggregate."""
        return None if bound.question.is_listing or bound.question.keys else self.rows(bound, 1)[0]


def free_strategies(bound: BoundQuestion, options: Options) -> Strategies:
    """Those that `auto` would choose among, whatever method was asked for."""
    free = options.changed({"method": "auto", "validation": "exact"})
    return Strategies(bound, Summary.of(bound.question), Workload.of(bound), free)


def roughly(bound: BoundQuestion, options: Options) -> Weighted:
    """A question's answers: all of them if that is cheap, or else a small sample."""
    if (found := first_finished(planner.small_searches(bound))) is not None:
        return Weighted.exactly(distinct(found.columns[bound.question.target]))
    strategies = free_strategies(bound, options)
    source, strategy = (
        SearchSource(bound, strategies.summary),
        cheapest(strategies.for_method("auto", planner.SMALL), _DRAWS),
    )
    growing = GrowingSample.by(strategy, np.random.default_rng(0))
    if growing.sampler.population <= _DRAWS:
        return Weighted.exactly(source.validate(growing.sampler.candidates()).entities)
    growing.grow(source, _DRAWS, options.error)
    return growing.sample.weighted()[0]


def edge_questions(bound: BoundStatement, *, by_pair: bool = False) -> list[BoundQuestion]:
    """Each distinct edge of a statement as a question that counts its tails, or an anchor's far ends.

    `by_pair` groups those by the other end.
    """
    questions = {}
    for each in bound.edges:
        edge = replace(each.edge, tail="tail", head="head")
        target, other = (
            ("head", "tail")
            if each.tail.anchor is not None and each.head.anchor is None
            else ("tail", "head")
        )
        known = {"tail": each.tail, "head": each.head}
        key = other if by_pair and known[other].anchor is None else None
        ends = ((end.types, end.anchor) for end in known.values())
        questions[edge.predicate, edge.directed, each.is_fixed, *ends] = bound.question_on(
            known, {edge: each.meaning}, target, key
        )
    return [*questions.values()]
