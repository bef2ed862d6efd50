"""The ways to sample a question, each with its price, beside the price of counting."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from kgneo.binding.scripts import Core
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.options import Options
from kgneo.planning import costs
from kgneo.sampling.branches import Branch, branches
from kgneo.sampling.frontier import Frontier
from kgneo.sampling.probe import EdgeProbe, TargetProbe, target_slots
from kgneo.sampling.sampler import Sampler
from kgneo.sampling.stationary import Distribution, Stationary
from kgneo.sampling.walk import Walk
from kgneo.store.neighbourhoods import TooLargeError

FRONTIER_LIMIT = 500_000
"""With more inner nodes and edges than this, checking targets toward the anchor is cheaper than walking."""


@dataclass(frozen=True)
class Strategy:
    """One way to sample. Its draws are counted in `needed` units: draws of the frontier's last edges."""

    method: str
    start: str
    branch: Branch | None
    sampler: Callable[[np.random.Generator], Sampler]
    cost: Callable[[float], float]
    """Microseconds for so many of its own draws."""
    draws: Callable[[float], float] = lambda needed: needed

    def total(self, needed: float) -> float:
        return self.cost(self.draws(needed))


class Strategies:
    """Prices come from degrees and counts, fetched only when a choice depends on them."""

    def __init__(self, core: Core, options: Options) -> None:
        self.frame, self.summary, self.workload = core.frame, core.summary, costs.Workload.of(core)
        self._options = options

    @cached_property
    def exact_costs(self) -> dict[Branch | None, float]:
        """By the branch that counting starts with; None starts from the targets."""
        candidates = min(self._targets, self.narrowest[1].size if self.narrowest else self._targets)
        from_targets = self.workload.exact_from_targets(self._targets, candidates)
        return {
            **{b: self.workload.exact_from_branch(f.size) for b, f in self._frontiers.items()},
            None: from_targets,
        }

    @property
    def narrowest(self) -> tuple[Branch, Frontier] | None:
        """The most selective branch."""
        return min(self._frontiers.items(), key=lambda entry: entry[1].size, default=None)

    def start_of(self, branch: Branch | None) -> str:
        return self.frame.nodes[branch.root if branch else self.frame.target].spoken

    def for_method(self, method: str, small: int) -> list[Strategy]:
        """The ways to sample that a method, or "auto", may take. A small type is probed as such."""
        if not self._branches or (method == "probe" and 2 * self._targets <= small):
            return [self._target_probe(method if method != "auto" else "probe", None)]
        if method == "stationary":
            return [self._stationary(self.narrowest[0] if self.narrowest else self._branches[0])]
        if method == "walk":
            first = self._branches[0]
            return [self._walk(*(self.narrowest or (first, Frontier.of(self.frame, first))))]
        if not self.narrowest:
            return [self._target_probe("probe", None)]
        branch, frontier = self.narrowest
        probes = [self._edge_probe(branch, frontier), self._target_probe("probe", frontier)]
        return probes if method == "probe" else [self._walk(branch, frontier), *probes]

    def needs_pilot(self, strategies: Sequence[Strategy]) -> bool:
        """Whether the cheapest strategy depends on how many draws it takes."""
        extremes = (FIRST_DRAWS, self.narrowest[1].size / 4) if len(strategies) > 1 and self.narrowest else ()
        return len({id(cheapest(strategies, needed)) for needed in extremes}) > 1

    @cached_property
    def _targets(self) -> int:
        return self.frame.population_size(self.frame.target)

    @cached_property
    def _branches(self) -> list[Branch]:
        return branches(self.frame)

    @cached_property
    def _frontiers(self) -> dict[Branch, Frontier]:
        found = {}
        for branch in self._branches:
            with suppress(TooLargeError):
                found[branch] = Frontier.of(self.frame, branch, FRONTIER_LIMIT)
        return found

    def _walk(self, branch: Branch, frontier: Frontier) -> Strategy:
        # A seed promises the same result again, so with one the plan ignores what happens to be cached.
        warm = self._options.seed is None and self._options.method == "auto"
        fetches = (
            costs.WalkFetches.warm(self.frame.snapshot, frontier, self.workload)
            if warm
            else costs.WalkFetches(frontier)
        )
        return Strategy(
            "walk",
            self.start_of(branch),
            branch,
            partial(Walk, self.frame.snapshot, frontier),
            lambda draws: fetches.cost(draws) + draws * self.workload.a_candidate,
        )

    def _edge_probe(self, branch: Branch, frontier: Frontier) -> Strategy:
        snapshot = self.frame.snapshot
        ids = sum(len(snapshot.edge_id_range(step.predicate)) for step, _ in frontier.by_step)
        each = costs.TRY * ids / max(frontier.size, 1) + self.workload.a_candidate
        start = f"the last edges from {self.start_of(branch)}"
        sampler = partial(EdgeProbe, snapshot, frontier)
        return Strategy("probe", start, branch, sampler, lambda draws: draws * each)

    def _target_probe(self, method: str, frontier: Frontier | None) -> Strategy:
        def share() -> float:
            return (
                min(1.0, max(frontier.size, 1) / max(len(target_slots(self.frame)), 1)) if frontier else 1.0
            )

        def draws(needed: float) -> float:
            # The frontier's size is known, while these draws must estimate it too.
            z = NormalDist().inv_cdf((1 + self._options.confidence) / 2)
            totals = any(measure.aggregate.is_total for measure in self.summary.measures)
            wanted = (needed + totals * (1 - share()) * (z / self._options.error) ** 2) / share()
            return min(wanted, len(target_slots(self.frame)))

        sampler = partial(TargetProbe, self.frame)
        return Strategy(
            method,
            self.start_of(None),
            None,
            sampler,
            lambda n: self.workload.target_probe(n, share()),
            draws,
        )

    def _stationary(self, branch: Branch) -> Strategy:
        distribution = Distribution.of(self.frame, branch, self._options.hops)
        return Strategy(
            "stationary",
            self.start_of(branch),
            branch,
            partial(Stationary, distribution),
            lambda draws: math.nan,
        )


def cheapest(strategies: Sequence[Strategy], needed: float) -> Strategy:
    return (
        min(strategies, key=lambda strategy: strategy.total(needed)) if len(strategies) > 1 else strategies[0]
    )
