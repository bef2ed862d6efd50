"""Algorithm 2: draw, validate, estimate and grow, until Theorem 2 holds or counting is the better way."""

import logging
import math
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from kgneo import estimation
from kgneo.arrays import Floats
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.growth import Allowance, GrowingSample
from kgneo.execution.rounds import Estimated
from kgneo.execution.sample import Sample
from kgneo.execution.selection import borderline, ordered, selected, selection_warnings
from kgneo.execution.small_groups import SmallGroups
from kgneo.execution.sources import Source
from kgneo.execution.tables import GroupResult, GroupTable, sampled_table
from kgneo.explanation import Plan
from kgneo.options import Options
from kgneo.planning import SamplingPlan
from kgneo.planning.strategies import Strategy, cheapest

log = logging.getLogger(__name__)

_LARGEST_FIRST_ROUND = 20_000
"""So that a first interval shows within a fraction of a second, however many draws a pilot asks for."""


@dataclass(frozen=True)
class Handover:
    """Why sampling ended without a result. It `is_census` if the sampler's whole population is wanted."""

    reason: str
    is_census: bool = False


@dataclass(frozen=True)
class _Choice:
    """The rows that a first sample has chosen, and what it spent on that."""

    groups: frozenset[int]
    draws: int
    warnings: tuple[str, ...]


class Sampling:
    """It keeps its draws, so that asking again with a tighter bound goes on.

    The winner among equal groups is the one that a sample overstates most. So where the estimates decide
    which rows are shown, one sample chooses the rows and a fresh one estimates them.
    """

    def __init__(
        self, plan: SamplingPlan, source: Source, options: Options, rng: np.random.Generator
    ) -> None:
        self.plan, self._source, self._summary, self._rng = plan, source, source.summary, rng
        self._small_groups = SmallGroups(plan, source)
        self._choice: _Choice | None = None
        strategy, self._first = cheapest(plan.strategies, FIRST_DRAWS), 0.0
        if plan.needs_pilot and source.summary.measures:
            strategy = cheapest(plan.strategies, needed := self._needed(strategy, options))
            self._first = min(strategy.draws(needed), _LARGEST_FIRST_ROUND) if options.budget is None else 0
        self._growing = GrowingSample.by(strategy, rng)
        self.described = Plan(strategy.method, strategy.start, plan.reason)

    @property
    def draws(self) -> int:
        return self._growing.sample.draws + (self._choice.draws if self._choice else 0)

    def rounds(self, options: Options, deadline: float) -> Generator[Estimated, None, Handover | None]:
        """The last round is final, unless there is a handover. `deadline` is by time.perf_counter."""
        while True:
            spent, now = self._choice.draws if self._choice else 0, time.perf_counter()
            allowance = Allowance(max(options.max_draws - spent, 2), deadline)
            if self._summary.selects and not self._choice:
                allowance = Allowance(options.max_draws // 2, (now + deadline) / 2)
            outcome = yield from self._grown(options, allowance)
            if isinstance(outcome, Handover) or outcome.is_settled:
                return outcome if isinstance(outcome, Handover) else None
            if outcome.warnings and self._may_count(options, deadline):
                return Handover("a sample could not tell which rows belong in the result")
            groups = frozenset(result.group for result in outcome.table.results)
            self._first, self._choice = self.draws, _Choice(groups, self.draws, outcome.warnings)
            self._growing = GrowingSample.by(self._growing.strategy, self._rng)

    def _needed(self, strategy: Strategy, options: Options) -> float:
        """An earlier asking's sample takes a pilot's place. With a seed, no result depends on the cache."""
        run = partial(pilot, strategy, self._source, options, self._rng)
        return self.plan.bound.snapshot.remember(self._key(options), run) if options.seed is None else run()

    def _key(self, options: Options) -> tuple[str, str]:
        return "draws needed", repr((self.plan.bound.statement.text, self.plan.bound.parameters, options))

    def _grown(
        self, options: Options, allowance: Allowance
    ) -> Generator[Estimated, None, Estimated | Handover]:
        growing, sampler = self._growing, self._growing.sampler
        # Greedy validation misses answers, so even a census by it is no exact result.
        may_be_exact = options.validation == "exact" or not sampler.population
        first = min(math.ceil(max(growing.first_count(options), self._first)), allowance.draws)
        count = 0 if growing.sample.draws else first
        while not (may_be_exact and (not self._summary.measures or growing.takes_all(count, options))):
            growing.grow(self._source, count, options.error)
            if may_be_exact and growing.takes_all(0, options):
                break
            latest, wanted = self._estimated(options, allowance.deadline)
            log.debug("%d draws of about %.0f", growing.sample.draws, wanted)
            if self.plan.needs_pilot and growing.strategy.branch and options.seed is None:
                self.plan.bound.snapshot.cache.note(self._key(options), min(wanted, sampler.population))
            count, stopped = growing.next_count(wanted, allowance, options)
            if self._may_count(options, allowance.deadline) and (
                reason := self._reason_to_count(latest, wanted)
            ):
                yield replace(latest, is_settled=False)
                return Handover(reason)
            yield replace(latest, stopped=stopped)
            if not count:
                return latest
        return Handover("it went through its whole population", is_census=True)

    def _estimated(self, options: Options, deadline: float) -> tuple[Estimated, float]:
        """The round, and the sample size at which its intervals should meet the bound."""
        sample, summary = self._growing.sample, self._summary
        small_groups, choice = self._small_groups, self._choice
        sampled = sampled_table(self._source, sample, options, self._rng, choice.groups if choice else ())
        while True:
            table = sampled.with_exact(small_groups.counted)
            results = ordered(summary, self._source.groups, table.results)
            shown = [r for r in results if r.group in choice.groups] if choice else selected(summary, results)
            watched = (
                shown if choice else [*{r.group: r for r in (*shown, *borderline(summary, results))}.values()]
            )
            wanted = _wanted(sample, watched, options)
            enough = max(wanted, default=sample.draws if results else math.inf)
            if options.method != "auto" or not small_groups.can_finish or time.perf_counter() > deadline:
                break
            least, small = small_groups.split(watched, wanted, self._growing.strategy.cost, sample.draws)
            if least > sample.draws or not small_groups.finish(results, small):
                enough = least if small_groups.can_finish else enough
                break
        warnings = choice.warnings if choice else tuple(selection_warnings(summary, results))
        # Nothing was chosen if every group is shown, and no filter could have left one out.
        is_settled = (
            bool(choice) or not summary.selects or (len(shown) == len(results) and not summary.filters)
        )
        may_lack_groups = bool(summary.keys) and not small_groups.complete
        table = GroupTable(shown, table.measured)
        return Estimated(
            self.described, self._source, table, sample, self.draws, is_settled, may_lack_groups, warnings
        ), enough

    def _may_count(self, options: Options, deadline: float) -> bool:
        return options.method == "auto" and time.perf_counter() + self.plan.exact_cost / 1e6 < deadline

    def _reason_to_count(self, latest: Estimated, wanted: float) -> str:
        if latest.may_lack_groups and self._summary.needs_every_group and not self._small_groups.can_finish:
            return "a sample could miss a small group that matters here"
        cost, draws = self._growing.strategy.cost, latest.sample.draws
        wanted = max(min(wanted, self._growing.sampler.population), draws)
        ahead = cost(wanted) - cost(draws)
        if not latest.is_settled:
            ahead += cost(wanted)  # The fresh sample is still to come.
        is_cheaper = self.plan.exact_cost < ahead
        return f"after {latest.draws:,} draws, counting was cheaper than drawing on" if is_cheaper else ""


def pilot(strategy: Strategy, source: Source, options: Options, rng: np.random.Generator) -> float:
    """How many draws a strategy needs, by a sample that is then thrown away, so that it biases nothing."""
    growing = GrowingSample.by(strategy, rng)
    if not growing.sampler.population:
        return 0.0
    growing.grow(source, FIRST_DRAWS, options.error)
    if not growing.sample.design.undrawn.any():
        return growing.sampler.population
    table = sampled_table(source, growing.sample, options, rng)
    shown = selected(source.summary, ordered(source.summary, source.groups, table.results))
    return float(max(_wanted(growing.sample, shown, options), default=growing.sampler.population))


def _wanted(sample: Sample, results: Sequence[GroupResult], options: Options) -> Floats:
    ratios = np.array([result.margin_ratio for result in results])
    scale = options.blb_scale if options.growth == "paper" else None
    return estimation.wanted_draws(max(sample.draws, 1), float(sample.design.sizes.sum()), ratios, scale)
