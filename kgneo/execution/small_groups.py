"""Counting the small groups of a sampled result exactly, where a neighbour names them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from kgneo.arrays import Floats, distinct, ints
from kgneo.execution.costs import Workload
from kgneo.execution.planner import SMALL
from kgneo.execution.tally import Line, Tally, exact_tally
from kgneo.search.answers import Groups
from kgneo.search.bindings import Bindings
from kgneo.search.join import Join
from kgneo.search.problem import Problem
from kgneo.search.types import population, population_size
from kgneo.store.neighbourhoods import TooLargeError

# A group's answers come with edges of other types and with paths that are no match.
_WORK_AN_ANSWER = 8


class SmallGroups:
    """A group's draws must grow as its share shrinks, while a search from its neighbour only gets cheaper.

    That search also finds the groups that no draw has met. A group that a value of the target names
    has no such start, so there the whole question is finished exactly, once that is cheaper.
    """

    def __init__(self, problem: Problem, groups: Groups, workload: Workload) -> None:
        self.complete = False
        self._problem = problem
        self._groups = groups
        self._workload = workload
        self._finished = Tally([], ())
        naming = set().union(*(key.variables for key in problem.question.keys)) - problem.anchors.keys()
        self._variable = naming.pop() if len(naming) == 1 and problem.question.target not in naming else None

    @property
    def can_finish(self) -> bool:
        return self._variable is not None and population_size(self._problem, self._variable) <= SMALL

    def merged(self, sampled: Tally) -> Tally:
        lines = {line.group: line for line in (*sampled.lines, *self._finished.lines)}
        return Tally([*lines.values()], sampled.warnings + self._finished.warnings)

    def split(
        self, lines: Sequence[Line], wanted: Floats, cost: Callable[[float], float], draws: int
    ) -> tuple[float, list[Line]]:
        """The cheapest sample size, and the groups for which that is too little."""
        if not lines:
            return math.inf, []
        order = np.argsort(wanted, kind="stable")
        sizes = np.array([line.answers for line in lines])[order]
        totals = self._workload.exact_from_branch(1) * (sizes.sum() - np.cumsum(sizes))
        # Every size is a candidate, but a hundred of them are enough to come close to the best.
        choices = distinct(np.linspace(0, len(lines) - 1, 100).astype(np.int64)).tolist()
        last = min(choices, key=lambda last: cost(max(float(wanted[order[last]]), draws)) + totals[last])
        enough = max(float(wanted[order[last]]), draws)
        return enough, [line for line, size in zip(lines, wanted, strict=True) if size > enough]

    def finish(self, lines: Sequence[Line], small: Sequence[Line]) -> bool:
        """Count the small groups and those that are not among `lines`. False if that changes nothing."""
        if self._variable is None or (self.complete and not small):
            return False
        nodes = population(self._problem, self._variable)
        rows, groups = self._groups.of(Bindings.of({self._variable: nodes}))
        chosen = np.isin(groups, ints([line.group for line in small]))
        chosen |= ~np.isin(groups, ints([line.group for line in lines])) & (not self.complete)
        join = Join(self._problem, SMALL + _WORK_AN_ANSWER * sum(line.answers for line in small))
        try:
            bindings = join.from_nodes(self._variable, distinct(nodes[rows[chosen]]), self._groups.variables)
        except TooLargeError:
            self._variable = None
            return False
        answers = self._groups.answers(bindings)
        answers = answers.take(np.isin(answers.group, groups[chosen]))
        counted = exact_tally(self._problem, answers, len(self._groups.keys))
        self._finished = Tally(
            self._finished.lines + counted.lines, self._finished.warnings + counted.warnings
        )
        self.complete = True
        return bool(counted.lines)
