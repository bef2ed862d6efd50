"""Samples a statement where the planner chooses to, and else, or if the sample gives way, counts it."""

import logging
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from kgneo.binding.bound import BoundStatement
from kgneo.binding.outputs import NoIntervalError
from kgneo.execution.exact import exact_round
from kgneo.execution.rounds import Fetched, Round
from kgneo.execution.sampling import Handover, Sampling
from kgneo.execution.sources import Source
from kgneo.execution.statements import FailedValueError
from kgneo.options import Options
from kgneo.planning import SamplingPlan, sampling_plan
from kgneo.sampling.greedy import greedy_answers

log = logging.getLogger(__name__)


class Execution:
    """It remembers how far it has come, so that asking again with a tighter bound goes on from there."""

    def __init__(self, bound: BoundStatement, options: Options) -> None:
        self.bound = bound
        self._rng = np.random.default_rng(options.seed)
        self._sampling: Sampling | None = None
        self._handover: Handover | None = None
        self._final: Fetched | None = None

    @property
    def is_drawing(self) -> bool:
        return bool(self._sampling) and not self._handover

    @property
    def progress(self) -> tuple[int, bool]:
        """It changes whenever the execution draws, or stops drawing for good."""
        return self._sampling.draws if self._sampling else 0, self.is_drawing

    def rounds(self, options: Options, deadline: float) -> Iterator[Round]:
        """The last round is final. `deadline` is on the clock of time.perf_counter."""
        self._handover = self._handover or (yield from self._sampled(options, deadline))
        if self._handover is None:
            return
        self._final = self._final or self._exact(self._handover, options)
        yield self._final

    def _sampled(self, options: Options, deadline: float) -> Generator[Round, None, Handover | None]:
        try:
            if self._sampling is None:
                plan = sampling_plan(self.bound, options)
                self._sampling = Sampling(plan, source_for(plan, options), options, self._rng)
            return (yield from self._sampling.rounds(options, deadline))
        except NoIntervalError as error:
            return Handover(str(error))
        except FailedValueError:
            return Handover("a sample met values that Cypher fails on")

    def _exact(self, handover: Handover, options: Options) -> Fetched:
        """A sampler that would go through its whole population keeps its name."""
        final = exact_round(self.bound, options, handover.reason)
        if self._sampling:
            plan = (
                replace(self._sampling.described, reason=handover.reason)
                if handover.is_census
                else final.plan
            )
            final = replace(final, plan=plan, draws=self._sampling.draws)
        log.debug("exact, by method %s, because %s", final.plan.method, final.plan.reason)
        return final


def source_for(plan: SamplingPlan, options: Options) -> Source:
    if options.validation == "greedy" and (branch := plan.strategies[0].branch):
        return Source(plan.bound, greedy_answers(plan.core.frame, branch, options.hops, options.repeat))
    return Source(plan.bound)
