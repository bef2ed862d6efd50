"""A sampler at work, and how large its next round should be."""

import math
import time
from dataclasses import dataclass

import numpy as np

from kgneo import estimation
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.sample import Sample
from kgneo.execution.sources import Source
from kgneo.options import Options
from kgneo.planning.strategies import Strategy
from kgneo.sampling.sampler import Sampler

MAX_GROWTH = 8
"""A small sample judges its own variance badly, so no round multiplies the draws by more."""

_PUNCTUAL = 0.8
"""A round that overruns the budget is lost, so it is sized for this share of the time that is left."""

_CENSUS = 0.8
"""A sampler that wants more of its population than this takes all of it."""


@dataclass(frozen=True)
class Allowance:
    """What a sample may spend. `deadline` is on the clock of time.perf_counter."""

    draws: int
    deadline: float


@dataclass
class GrowingSample:
    strategy: Strategy
    sampler: Sampler
    sample: Sample
    seconds_a_draw: float = 0.0

    @classmethod
    def by(cls, strategy: Strategy, rng: np.random.Generator) -> "GrowingSample":
        sampler = strategy.sampler(rng)
        return cls(strategy, sampler, Sample.empty(sampler))

    def first_count(self, options: Options) -> int:
        # The paper's sampler starts with the paper's lambda.
        ratio = options.sample_ratio or (0.3 if options.method == "stationary" else None)
        return estimation.first_draws(self.sampler.population, ratio, options.blb_subsets, options.blb_scale)

    def grow(self, source: Source, count: int, error: float) -> None:
        if count:
            started = time.perf_counter()
            self.sample = self.sample.grown(
                self.sampler, source.validate, count, error if self.sample.draws else None
            )
            self.seconds_a_draw = (time.perf_counter() - started) / count

    def takes_all(self, count: int, options: Options) -> bool:
        size = self.sampler.sizes.sum()
        return self.sampler.exhausted or bool(
            _CENSUS * size <= self.sample.draws + count and size <= options.max_draws
        )

    def next_count(self, wanted: float, allowance: Allowance, options: Options) -> tuple[int, str]:
        """The next round's draws. If none although more are wanted, also why."""
        draws = self.sample.draws
        if wanted <= draws:
            return 0, ""
        if draws >= min(allowance.draws, self.sampler.sizes.sum()):
            return 0, f"the limit of {options.max_draws:,} draws"
        affordable = _PUNCTUAL * (allowance.deadline - time.perf_counter()) / max(self.seconds_a_draw, 1e-9)
        count = min(wanted - draws, (MAX_GROWTH - 1) * max(draws, FIRST_DRAWS), allowance.draws - draws)
        if affordable < min(count, FIRST_DRAWS):
            return 0, f"the budget of {options.budget:g} s"
        return math.ceil(min(count, affordable)), ""
