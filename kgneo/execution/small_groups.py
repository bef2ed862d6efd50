"""Counting the small groups of a sampled question exactly, and finding those that no draw has met."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Floats, distinct, ints
from kgneo.execution.sources import Source
from kgneo.execution.statements import Seeds, remembered
from kgneo.execution.tables import GroupResult, GroupTable, comparable, comparable_in_cypher, exact_table
from kgneo.planning import SamplingPlan, planner

# A group's answers come with nodes of the same keys that are no answers.
_WORK_AN_ANSWER = 8


class SmallGroups:
    """The smaller a group, the more draws it needs, and the cheaper a count from the nodes that name it.

    Where a neighbour names the groups, those nodes are few. Where a value of the target does, finding them
    takes a scan of the targets, which is made only if a small group could matter as much as a large one.
    """

    def __init__(self, plan: SamplingPlan, source: Source) -> None:
        self.complete = False
        self.counted = GroupTable([])
        self._frame, self._source, self._workload = plan.core.frame, source, plan.workload
        naming, summary = plan.core.naming, plan.core.summary
        scans = naming is not None and naming.variable == self._frame.target
        self.can_finish = naming is not None and (
            summary.needs_every_group
            if scans
            else self._frame.population_size(naming.variable) <= planner.SMALL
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
        if not self.can_finish or (self.complete and not small):
            return False
        large = [result for result in results if result not in small]
        # A round limit lets a later asking find the same scan in the cache.
        limit = 2 ** math.ceil(math.log2(planner.SMALL + _WORK_AN_ANSWER * sum(r.answers for r in small)))
        counted = self._source.leniently(partial(self._counted, large, limit), ints())
        if counted is None:
            self.can_finish = False
            return False
        before = {result.group for result in self.counted.results}
        self.counted, self.complete = self.counted.with_exact(counted), True
        return any(result.group not in before for result in counted.results)

    def _counted(self, large: Sequence[GroupResult], limit: int) -> GroupTable | None:
        """Every other group, or None if more nodes than `limit` name those."""
        source, bound, own = self._source, self._source.bound, self._source.bound.own
        assert source.core.naming is not None
        variable, keys = source.core.naming
        known: list[Any] = sorted(
            (comparable(source.groups.keys[result.group]) for result in large), key=repr
        )
        ending = f" WHERE NOT {comparable_in_cypher(own.keys)} IN ${own.keys}"
        ending += f"\nRETURN id({bound.spelt(variable)}), {own.keys} LIMIT {limit + 1}"
        rows = remembered(bound, None, (self._frame.part((), variable), *keys, ending), {own.keys: known})
        if len(rows) > limit:
            return None
        others = {repr(key): key for key in (comparable(keys) for _, keys in rows)}
        seeds = Seeds(variable, distinct(ints([node for node, _ in rows])))
        return exact_table(source, seeds, [*others.values()]) if rows else GroupTable([])
