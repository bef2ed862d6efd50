"""Which answers a question would have if an edge were read by other patterns."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Floats, Ints, Mask, among, distinct, first_rows, ints, row_keys
from kgneo.binding.bound import BoundStatement
from kgneo.binding.scripts import Core
from kgneo.execution.answers import Answers, Groups, answers_script
from kgneo.execution.rounds import Estimated, Round
from kgneo.execution.sample import Sample, Weighted
from kgneo.execution.statements import Seeds, remembered
from kgneo.options import Options
from kgneo.planning import planner
from kgneo.planning.strategies import Strategies, cheapest
from kgneo.sampling.branches import is_small

_DRAWS = 4000
"""Enough to tell a change to within a few percent of itself."""


@dataclass(frozen=True)
class Members:
    """A row for each answer in each of its groups, with how many answers it stands for."""

    target: Ints
    group: Ints
    weight: Floats | Ints

    @property
    def count(self) -> float:
        """An int where the answers are exact."""
        total: float = self.weight.sum().item()
        return total

    @property
    def answers(self) -> Weighted:
        once = first_rows([self.target])
        return Weighted(self.target[once], self.weight[once])

    def of(self, targets: Ints) -> "Members":
        return self._where(among(self.target, distinct(targets)))

    def within(self, other: "Members") -> "Members":
        return self.without(self.without(other))

    def without(self, other: "Members") -> "Members":
        keys = row_keys([np.append(self.target, other.target), np.append(self.group, other.group)])
        return self._where(~among(keys[: len(self.target)], np.sort(keys[len(self.target) :])))

    def joined(self, other: "Members") -> "Members":
        target, group = np.append(self.target, other.target), np.append(self.group, other.group)
        kept = first_rows([target, group])
        weight: NDArray[Any] = np.append(self.weight, other.weight)
        return Members(target[kept], group[kept], weight[kept])

    def _where(self, kept: Mask) -> "Members":
        return Members(self.target[kept], self.group[kept], self.weight[kept])


class WhatIf:
    """Finds the answers of one core of a statement, as it is and with other patterns."""

    def __init__(self, bound: BoundStatement, core: Core, options: Options) -> None:
        self.bound, self.core = bound, core
        self.options = options.changed({"method": "auto", "validation": "exact"})
        self.groups = Groups(core.summary.keys)

    def is_drawn(self, latest: Round) -> bool:
        """Whether a result was estimated from draws of this core's answers."""
        return self.core.is_whole and isinstance(latest, Estimated)

    def sample(self, latest: Round) -> Weighted | None:
        """Those that stand for the answers of a result, or None where all of them are to be found."""
        if not self.core.is_whole:
            return self._sampled(self.core)
        return latest.sample.weighted() if isinstance(latest, Estimated) else None

    def members(self, core: Core, candidates: Weighted | None) -> Members:
        """All of them, or those among some candidates."""
        found = self._answers(core, None if candidates is None else candidates.target)
        if candidates is None:
            return Members(found.target, found.group, np.ones_like(found.target))
        weights = candidates.weight[np.searchsorted(candidates.target, found.target)]
        return Members(found.target, found.group, weights)

    def roughly(self, core: Core) -> Members:
        """All of them if that is cheap, or else a small sample."""
        return self.members(core, self._sampled(core))

    def _sampled(self, core: Core) -> Weighted | None:
        if is_small(core.frame, planner.SMALL):
            return None
        strategy = cheapest(Strategies(core, self.options).for_method("auto", planner.SMALL), _DRAWS)
        sampler = strategy.sampler(np.random.default_rng(0))
        if sampler.population <= _DRAWS:
            return None
        return Sample.empty(sampler).grown(sampler, partial(self._answers, core), _DRAWS).weighted()

    def _answers(self, core: Core, targets: Ints | None) -> Answers:
        if targets is not None:
            targets = targets[self.bound.snapshot.representatives(targets) == targets]
            if not len(targets):
                return Answers.of(ints(), ints())
        seeds = None if targets is None else Seeds(core.frame.target, targets)
        records = remembered(self.bound.within(core.frame), seeds, answers_script(self.bound, core))
        return Answers.read(records, self.groups, measures=0).distinct()
