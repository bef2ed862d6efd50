"""Counting the small groups of a sampled plain question exactly, and finding those that no draw has met."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from kgneo.arrays import Floats, Ints, distinct, ints
from kgneo.execution.sources import Source
from kgneo.execution.tables import GroupResult, GroupTable, exact_table
from kgneo.planning import SamplingPlan, planner
from kgneo.search.answers import answers_of, grouped
from kgneo.search.bindings import Bindings
from kgneo.search.evaluation import outside_groups
from kgneo.search.join import Join
from kgneo.search.types import population, population_size
from kgneo.store.neighbourhoods import TooLargeError

# A group's answers come with edges of other types and with paths that are no match.
_WORK_AN_ANSWER = 8


class SmallGroups:
    """The smaller a group, the more draws it needs, and the cheaper a search from the nodes that name it.

    Where a neighbour names the groups, those nodes are few. Where a value of the target does, finding them
    takes a scan of the targets, which is made only if a small group could matter as much as a large one.
    """

    def __init__(self, plan: SamplingPlan, source: Source) -> None:
        self.complete = False
        self.counted = GroupTable([])
        self._bound, self._source, self._workload = plan.bound, source, plan.workload
        naming = plan.bound.naming_variables if plan.core is None else frozenset()
        self._variable = min(naming) if len(naming) == 1 else None
        self._scans = self._variable == plan.bound.question.target
        is_stored = not plan.bound.snapshot.same_as and self._variable not in plan.bound.inferable
        if self._scans and not (plan.summary.needs_every_group and is_stored):
            self._variable = None

    @property
    def can_finish(self) -> bool:
        return self._variable is not None and (
            self._scans or population_size(self._bound, self._variable) <= planner.SMALL
        )

    def split(
        self, results: Sequence[GroupResult], wanted: Floats, cost: Callable[[float], float], draws: int
    ) -> tuple[float, list[GroupResult]]:
        """The cheapest sample size, and the groups for which that is too little."""
        if not results:
            return math.inf, []
        order = np.argsort(wanted, kind="stable")
        sizes = np.array([result.answers for result in results])[order]
        totals = self._workload.exact_from_branch(1) * (sizes.sum() - np.cumsum(sizes))
        # Every size is a candidate, but a hundred of them are enough to come close to the best.
        choices = distinct(np.linspace(0, len(results) - 1, 100).astype(np.int64)).tolist()
        last = min(choices, key=lambda last: cost(max(float(wanted[order[last]]), draws)) + totals[last])
        enough = max(float(wanted[order[last]]), draws)
        return enough, [result for result, size in zip(results, wanted, strict=True) if size > enough]

    def finish(self, results: Sequence[GroupResult], small: Sequence[GroupResult]) -> bool:
        """Count the small groups and those that are not among `results`. False if that changes nothing."""
        if self._variable is None or (self.complete and not small):
            return False
        bound, groups = self._bound, self._source.groups
        large = sorted({result.group for result in results} - {result.group for result in small})
        limit = planner.SMALL + _WORK_AN_ANSWER * sum(result.answers for result in small)
        try:
            nodes = (
                outside_groups(bound, [groups.keys[g] for g in large], limit)
                if self._scans
                else population(bound, self._variable)
            )
            rows, numbers = grouped(bound, Bindings.of({self._variable: nodes}), groups)
            chosen = (
                np.isin(numbers, ints([r.group for r in small]))
                if self.complete
                else ~np.isin(numbers, ints(large))
            )
            starts: Ints = distinct(nodes[rows[chosen]])
            bindings = Join(bound, limit).from_nodes(self._variable, starts, bound.answer_variables)
        except TooLargeError:
            self._variable = None
            return False
        answers = answers_of(bound, bindings, groups)
        answers = answers.take(np.isin(answers.group, numbers[chosen]))
        bound.untidy.note_repeats(answers.repeated)
        counted = exact_table(self._source, answers)
        self.counted, self.complete = self.counted.with_exact(counted), True
        return bool(counted.results)
