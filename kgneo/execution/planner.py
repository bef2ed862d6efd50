"""Which method answers a question, and from which end."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from statistics import NormalDist

import numpy as np

from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution import costs
from kgneo.options import Options
from kgneo.sampling.branches import Branch, branches
from kgneo.sampling.frontier import Frontier
from kgneo.sampling.probe import EdgeProbe, TargetProbe, target_slots
from kgneo.sampling.sampler import Sampler
from kgneo.sampling.stationary import Distribution, Stationary
from kgneo.sampling.walk import Walk
from kgneo.search.bindings import Bindings
from kgneo.search.join import Join, rival_limit
from kgneo.search.problem import Problem
from kgneo.search.subgraph import Subgraph
from kgneo.search.types import population_size
from kgneo.store.neighbourhoods import TooLargeError

SMALL = 100_000
"""A search that reads no more nodes and edges than this ends sooner than a sample would."""

FRONTIER_LIMIT = 500_000
"""With more inner nodes and edges than this, checking targets toward the anchor is cheaper than walking."""


@dataclass(frozen=True)
class Way:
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


class Planner:
    """Estimates come from degrees and counts, fetched only when a choice depends on them."""

    def __init__(self, problem: Problem, options: Options, keep: set[str]) -> None:
        self._problem = problem
        self._options = options
        self._keep = keep
        self._target = problem.question.target
        self.workload = costs.Workload.of(problem)

    def small(self) -> tuple[str, Bindings] | None:
        """The end from which exact search proves small, with what it finds. Trying costs least."""
        anchored = [branch for branch in self._branches if branch.root in self._problem.anchors]
        rival = rival_limit(self._targets)
        for limit in (SMALL // 20, SMALL) if len(anchored) > 1 else (SMALL,):
            for branch in anchored:
                with suppress(TooLargeError):
                    return self._search(Join(self._problem, min(limit, rival)), branch)
        if rival <= SMALL:
            with suppress(TooLargeError):
                return self._search(Join(self._problem, 4 * SMALL), None)
        return None

    def exact(self) -> tuple[str, Bindings]:
        return self._search(Join(self._problem), min(self.exact_costs, key=self.exact_costs.__getitem__))

    def baseline(self) -> tuple[str, Bindings]:
        """Algorithm 1: each edge's candidates are scored within the whole n-bounded subgraph of its start."""
        around = partial(Subgraph.around, self._problem.snapshot, hops=self._options.hops)
        join = Join(self._problem, scope=lambda starts, automaton: around(starts, automaton).expand)
        return self._search(join, self._branches[0] if self._branches else None)

    @cached_property
    def exact_costs(self) -> dict[Branch | None, float]:
        """By the branch that the search starts with; None starts from the targets."""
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
        return self._problem.spoken(branch.root if branch else self._target)

    def ways(self, method: str) -> list[Way]:
        """The ways to sample that a method, or "auto", may take."""
        if not self._branches or (method == "probe" and rival_limit(self._targets) <= SMALL):
            return [self._target_probe(method if method != "auto" else "probe", None)]
        if method == "stationary":
            return [self._stationary(self.narrowest[0] if self.narrowest else self._branches[0])]
        if method == "walk":
            first = self._branches[0]
            return [self._walk(*(self.narrowest or (first, Frontier.of(self._problem, first))))]
        if not self.narrowest:
            return [self._target_probe("probe", None)]
        branch, frontier = self.narrowest
        probes = [self._edge_probe(branch, frontier), self._target_probe("probe", frontier)]
        return probes if method == "probe" else [self._walk(branch, frontier), *probes]

    def needs_pilot(self, ways: list[Way]) -> bool:
        """Whether the cheapest way depends on how many draws it takes."""
        extremes = (FIRST_DRAWS, self.narrowest[1].size / 4) if len(ways) > 1 and self.narrowest else ()
        return len({id(cheapest(ways, needed)) for needed in extremes}) > 1

    @cached_property
    def _targets(self) -> int:
        return population_size(self._problem, self._target)

    @cached_property
    def _branches(self) -> list[Branch]:
        return branches(self._problem)

    @cached_property
    def _frontiers(self) -> dict[Branch, Frontier]:
        found = {}
        for branch in self._branches:
            with suppress(TooLargeError):
                found[branch] = Frontier.of(self._problem, branch, FRONTIER_LIMIT)
        return found

    def _search(self, join: Join, branch: Branch | None) -> tuple[str, Bindings]:
        edges = [*dict.fromkeys([*(branch.edges if branch else ()), *self._problem.question.edges])]
        return self.start_of(branch), join.from_end(
            branch.root if branch else self._target, self._keep, edges
        )

    def _walk(self, branch: Branch, frontier: Frontier) -> Way:
        # A seed promises the same result again, so with one the plan ignores what happens to be cached.
        warm = self._options.seed is None and self._options.method == "auto"
        fetches = (
            costs.WalkFetches.warm(self._problem.snapshot, frontier) if warm else costs.WalkFetches(frontier)
        )
        return Way(
            "walk",
            self.start_of(branch),
            branch,
            partial(Walk, self._problem.snapshot, frontier),
            lambda draws: fetches.cost(draws) + draws * self.workload.a_candidate,
        )

    def _edge_probe(self, branch: Branch, frontier: Frontier) -> Way:
        snapshot = self._problem.snapshot
        ids = sum(len(snapshot.edge_id_range(step.predicate)) for step, _ in frontier.by_step)
        each = costs.TRY * ids / max(frontier.size, 1) + self.workload.a_candidate
        start = f"the last edges from {self.start_of(branch)}"
        return Way("probe", start, branch, partial(EdgeProbe, snapshot, frontier), lambda draws: draws * each)

    def _target_probe(self, method: str, frontier: Frontier | None) -> Way:
        def share() -> float:
            return (
                min(1.0, max(frontier.size, 1) / max(len(target_slots(self._problem)), 1))
                if frontier
                else 1.0
            )

        def draws(needed: float) -> float:
            # The frontier's size is known, while these draws must estimate it too.
            z = NormalDist().inv_cdf((1 + self._options.confidence) / 2)
            totals = any(column.aggregate in ("count", "sum") for column in self._problem.question.columns)
            wanted = (needed + totals * (1 - share()) * (z / self._options.error) ** 2) / share()
            return min(wanted, len(target_slots(self._problem)))

        sampler = partial(TargetProbe, self._problem)
        return Way(
            method,
            self.start_of(None),
            None,
            sampler,
            lambda n: self.workload.target_probe(n, share()),
            draws,
        )

    def _stationary(self, branch: Branch) -> Way:
        distribution = Distribution.of(self._problem, branch, self._options.hops)
        return Way(
            "stationary",
            self.start_of(branch),
            branch,
            partial(Stationary, distribution),
            lambda draws: math.nan,
        )


def cheapest(ways: list[Way], needed: float) -> Way:
    return min(ways, key=lambda way: way.total(needed)) if len(ways) > 1 else ways[0]
