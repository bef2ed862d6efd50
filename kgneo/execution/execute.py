"""Carries out a statement's plans in turn, until one of them finishes."""

import logging
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from kgneo.binding import Bound
from kgneo.binding.bound import BoundStatement
from kgneo.execution.rounds import Counted, Fetched, Round
from kgneo.execution.sampling import Handover, Sampling
from kgneo.execution.searches import searched
from kgneo.execution.selection import ordered, selected
from kgneo.execution.sources import GreedySource, SearchSource, Source, StatementSource
from kgneo.execution.statements import UntidyValueError, fetched_rows
from kgneo.execution.tables import exact_table
from kgneo.explanation import Plan as Described
from kgneo.options import Options
from kgneo.planning import Plan, RewritePlan, SamplingPlan, SearchPlan
from kgneo.planning.outputs import NoIntervalError
from kgneo.planning.summary import Summary
from kgneo.sampling.greedy import greedy_answers
from kgneo.search.answers import Answers
from kgneo.search.bound import BoundQuestion
from kgneo.store.neighbourhoods import TooLargeError

log = logging.getLogger(__name__)

_LENIENT = (
    "Cypher fails on some values here, so a number as text was read as the number, other text was left out, "
    "and a list gave its mean; --strict refuses them"
)


class Execution:
    """It remembers how far it has come, so that asking again with a tighter bound goes on from there."""

    def __init__(self, bound: Bound, plans: Iterator[Plan], options: Options) -> None:
        self.bound = bound
        self._plans, self._rng = plans, np.random.default_rng(options.seed)
        self._sampling: Sampling | None = None
        self._handover: Handover | None = None
        self._failure: UntidyValueError | None = None
        self._final: Counted | Fetched | None = None

    @property
    def is_drawing(self) -> bool:
        return bool(self._sampling) and not self._handover

    @property
    def progress(self) -> tuple[int, bool]:
        """It changes whenever the execution draws, or stops drawing for good."""
        return self._sampling.draws if self._sampling else 0, self.is_drawing

    def rounds(self, options: Options, deadline: float) -> Iterator[Round]:
        """The last round is final. `deadline` is on the clock of time.perf_counter."""
        while self._final is None:
            plan = self._sampling.plan if self._sampling and self.is_drawing else self._next_plan()
            if isinstance(plan, SamplingPlan):
                self._handover = yield from self._sampled(plan, options, deadline)
                if self._handover is None:
                    return
                self._final = self._census(self._handover)
            else:
                self._final = self._exact(plan, options)
        yield self._after_sampling(self._final)

    def _next_plan(self) -> Plan:
        """A lenient plan is only for after Neo4j has failed on a value, and only such a plan is."""
        for plan in self._plans:
            if not isinstance(plan, RewritePlan) or plan.is_lenient == bool(self._failure):
                return plan
        assert self._failure is not None
        raise self._failure

    def _sampled(
        self, plan: SamplingPlan, options: Options, deadline: float
    ) -> Generator[Round, None, Handover | None]:
        try:
            self._sampling = self._sampling or Sampling(plan, source_for(plan, options), options, self._rng)
            return (yield from self._sampling.rounds(options, deadline))
        except NoIntervalError as error:
            return Handover(str(error))
        except UntidyValueError:
            return Handover("a sample met values that Cypher fails on")

    def _census(self, handover: Handover) -> Counted | None:
        """For a plain question. Neo4j goes through any other statement's population sooner on its own."""
        if not (self._sampling and handover.census and isinstance(self.bound, BoundQuestion)):
            return None
        source = SearchSource(self.bound, Summary.of(self.bound.question))
        return _summarised(self._sampling.described, source, source.validate(handover.census.candidates()))

    def _exact(self, plan: SearchPlan | RewritePlan, options: Options) -> Counted | Fetched | None:
        try:
            if isinstance(plan, SearchPlan):
                return _counted(plan)
            assert isinstance(self.bound, BoundStatement)
            rows = fetched_rows(self.bound, plan, options.max_rows)
        except TooLargeError:
            log.debug("gave up a search that grew too large")
            return None
        except UntidyValueError as error:
            log.debug("gave up a statement: %s", error)
            self._failure = error
            return None
        warnings = [*plan.rewritten.warnings, *([_LENIENT] if plan.is_lenient else [])]
        if options.infer_types:
            warnings.append("types are inferred only in plain questions, and this statement is none")
        return Fetched(Described("exact", "", plan.reason), rows, tuple(warnings))

    def _after_sampling(self, final: Counted | Fetched) -> Counted | Fetched:
        """A sampler that has gone through its whole population keeps its name."""
        if self._handover:
            described = self._sampling.described if self._sampling and self._handover.census else final.plan
            draws = self._sampling.draws if self._sampling else 0
            final = replace(final, plan=replace(described, reason=self._handover.reason), draws=draws)
        log.debug("exact, by method %s, because %s", final.plan.method, final.plan.reason)
        return final


def source_for(plan: SamplingPlan, options: Options) -> Source:
    if plan.core:
        return StatementSource(plan.bound, plan.summary, plan.core)
    if options.validation == "greedy" and (branch := plan.strategies[0].branch):
        return GreedySource(
            plan.bound, plan.summary, greedy_answers(plan.bound, branch, options.hops, options.repeat)
        )
    return SearchSource(plan.bound, plan.summary)


def _counted(plan: SearchPlan) -> Counted:
    source = SearchSource(plan.bound, Summary.of(plan.bound.question))
    answers = source.answers(searched(plan))
    return _summarised(Described(plan.method, plan.start, plan.reason), source, answers)


def _summarised(described: Described, source: Source, answers: Answers) -> Counted:
    table = exact_table(source, answers)
    shown = selected(source.summary, ordered(source.summary, source.groups, table.results))
    return Counted(described, source, replace(table, results=shown), answers)
