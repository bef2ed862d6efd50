"""Algorithm 2: draw, validate, estimate and grow, until Theorem 2 holds or counting is cheaper."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from kgneo import estimation
from kgneo.arrays import Floats, Ints, among, ints, run_starts
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.drawing import Drawing
from kgneo.execution.planner import Planner, Way, cheapest
from kgneo.execution.rows import ordered, window
from kgneo.execution.sample import Sample, Validate, Weighted
from kgneo.execution.small_groups import SmallGroups
from kgneo.execution.tally import Line, Tally, exact_tally, sampled_tally
from kgneo.explanation import Plan
from kgneo.options import Options
from kgneo.sampling.greedy import greedy_answers
from kgneo.search.answers import Answers, Groups
from kgneo.search.automaton import START
from kgneo.search.bindings import Bindings
from kgneo.search.join import Join
from kgneo.search.problem import Problem

_LARGEST_FIRST_ROUND = 20_000
"""So that a first interval shows within a fraction of a second, however many draws a pilot asks for."""


@dataclass(frozen=True)
class Round:
    """What is known after one round."""

    plan: Plan
    lines: list[Line]
    """Every group, in the question's order. None in a listing."""
    warnings: tuple[str, ...]
    draws: int
    answers: Answers | None = None
    """All of them, if the round is exact."""
    sample: Sample | None = field(default=None, repr=False)
    complete: bool = True
    """Whether no group can be missing."""
    stopped: str = ""
    """Why drawing ended short of the bound."""

    def weighted(self) -> tuple[Weighted, float]:
        """The answers, and how many rest on an inferred type."""
        if self.answers is None:
            assert self.sample is not None
            return self.sample.weighted()
        firsts = np.flatnonzero(run_starts(self.answers.target))
        inferred = np.logical_and.reduceat(self.answers.inferred, firsts)
        return Weighted.exactly(self.answers.target[firsts]), int(inferred.sum())


class Run:
    """The work on one question. It keeps its draws, so that asking again with a tighter bound goes on."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem = problem
        self.groups = Groups(problem)
        self.planner = Planner(problem, options, self.groups.variables)
        self._rng = np.random.default_rng(options.seed)
        self._small_groups = SmallGroups(problem, self.groups, self.planner.workload)
        self._exact: Round | None = None
        self._drawing: Drawing | None = None

    def validate(self, targets: Ints) -> Answers:
        bindings = Join(self.problem).from_nodes(self.problem.question.target, targets, self.groups.variables)
        return self.groups.answers(bindings)

    def _validate_among(self, allowed: Ints, targets: Ints) -> Answers:
        return self.validate(targets[among(targets, allowed)])

    def _validate_drawn(self, way: Way, targets: Ints) -> Answers:
        """Most draws from a frontier are answers, so all that will be needed of them is fetched at once."""
        problem, snapshot, target = self.problem, self.problem.snapshot, self.problem.question.target
        if way.branch and way.method != "stationary" and len(targets):
            back = problem.automaton(way.branch.edges[-1], target).leaving(ints([START]))
            fetches: list[Callable[[], object]] = [
                partial(snapshot.expand, targets, back),
                *(partial(snapshot.values, targets, key) for key in self.planner.workload.keys),
                partial(snapshot.has_types, targets, problem.types[target]),
            ]
            snapshot.together(fetches)
        return self.validate(targets)

    def rounds(self, options: Options, deadline: float) -> Iterator[Round]:
        """The last round is final. `deadline` is on the clock of time.perf_counter."""
        if not self._exact and not self._drawing:
            self._begin(options)
        if self._exact:
            yield self._exact
        else:
            yield from self._sampled(options, deadline)

    def pilot(self, way: Way, options: Options) -> float:
        """How many draws a way needs, by a sample that is then thrown away, so that it biases nothing."""
        sampler = way.sampler(self._rng)
        if not sampler.population:
            return 0.0
        sample = Sample.empty(sampler).grown(sampler, partial(self._validate_drawn, way), FIRST_DRAWS)
        if not sample.design.undrawn.any():
            return sampler.population
        lines = self._lines(sampled_tally(self.problem, sample, len(self.groups.keys), options, self._rng))
        wanted = self._wanted(sample, lines[window(self.problem.question)], options)
        return float(max(wanted, default=sampler.population))

    def use(self, way: Way, reason: str, first: float = 0, validate: Validate | None = None) -> None:
        """Sample this way from now on."""
        sampler = way.sampler(self._rng)
        plan, self._exact = Plan(way.method, way.start, reason), None
        self._drawing = Drawing(
            plan, way, sampler, validate or partial(self._validate_drawn, way), Sample.empty(sampler), first
        )

    def _begin(self, options: Options) -> None:
        question, planner, method = self.problem.question, self.planner, options.method
        extremes = any(column.aggregate in ("min", "max") for column in question.columns)
        asked = "it was asked for"
        if method == "ssb":
            self._finish(*planner.baseline(), asked, "ssb")
        elif method in ("auto", "exact") and (small := planner.small()):
            self._finish(*small, asked if method == "exact" else "the search is small")
        elif method == "exact" or (method == "auto" and (extremes or question.is_listing)):
            self._finish(*planner.exact(), asked if method == "exact" else "a sample cannot give this answer")
        else:
            self._choose(
                planner.ways(method), options, asked if method != "auto" else "it is expected to be cheapest"
            )

    def _choose(self, ways: list[Way], options: Options, reason: str) -> None:
        way, first, validate = cheapest(ways, FIRST_DRAWS), 0.0, None
        if self.planner.needs_pilot(ways) and not self.problem.question.is_listing:
            needed = self.pilot(way, options)
            way = cheapest(ways, needed)
            first = min(way.draws(needed), _LARGEST_FIRST_ROUND) if options.budget is None else 0
        if options.validation == "greedy" and way.branch:
            found = greedy_answers(self.problem, way.branch, options.hops, options.repeat)
            validate = partial(self._validate_among, found)
        self.use(way, reason, first, validate)

    def _sampled(self, options: Options, deadline: float) -> Iterator[Round]:
        drawing = self._drawing
        assert drawing is not None
        sampler, question = drawing.sampler, self.problem.question
        # Greedy validation misses answers, so even a census by it is no exact result.
        may_be_exact = options.validation == "exact" or not sampler.population
        count = 0 if drawing.sample.draws else drawing.first_count(options)
        while not (may_be_exact and (question.is_listing or drawing.takes_all(count, options))):
            drawing.grow(count, options.error)
            if may_be_exact and drawing.takes_all(0, options):
                break
            latest, wanted = self._estimate(drawing, options, deadline)
            count, stopped = drawing.next_count(wanted, options, deadline)
            if options.method == "auto" and self._counting_is_cheaper(drawing, wanted, deadline):
                yield latest
                reason = f"after {latest.draws:,} draws, counting was cheaper than drawing on"
                yield self._finish(*self.planner.exact(), reason)
                return
            yield replace(latest, stopped=stopped)
            if not count:
                return
        bindings = Join(self.problem).from_nodes(question.target, sampler.candidates(), self.groups.variables)
        reason = "it went through its whole population"
        yield self._finish(drawing.plan.start, bindings, reason, drawing.plan.method)

    def _estimate(self, drawing: Drawing, options: Options, deadline: float) -> tuple[Round, float]:
        """The round, and the sample size at which its intervals should meet the bound."""
        sample, question, small_groups = drawing.sample, self.problem.question, self._small_groups
        tally = sampled_tally(self.problem, sample, len(self.groups.keys), options, self._rng)
        while True:
            lines = self._lines(small_groups.merged(tally))
            shown = lines[window(question)]
            wanted = self._wanted(sample, shown, options)
            enough = max(wanted, default=sample.draws if lines else math.inf)
            if options.method != "auto" or not small_groups.can_finish or time.perf_counter() > deadline:
                break
            enough, small = small_groups.split(shown, wanted, drawing.way.cost, sample.draws)
            if enough > sample.draws or not small_groups.finish(lines, small):
                enough = enough if small_groups.can_finish else max(wanted, default=enough)
                break
        complete = not question.keys or small_groups.complete
        warnings = small_groups.merged(tally).warnings
        return Round(drawing.plan, lines, warnings, sample.draws, sample=sample, complete=complete), enough

    def _wanted(self, sample: Sample, lines: list[Line], options: Options) -> Floats:
        scale = options.blb_scale if options.growth == "paper" else None
        shortfalls = np.array([line.shortfall for line in lines])
        return estimation.wanted_draws(
            max(sample.draws, 1), float(sample.design.sizes.sum()), shortfalls, scale
        )

    def _counting_is_cheaper(self, drawing: Drawing, wanted: float, deadline: float) -> bool:
        draws, wanted = drawing.sample.draws, min(wanted, drawing.sampler.population)
        if wanted <= draws:
            return False
        exact = min(self.planner.exact_costs.values())
        in_time = time.perf_counter() + exact / 1e6 < deadline
        return in_time and exact < drawing.way.cost(wanted) - drawing.way.cost(draws)

    def _lines(self, tally: Tally) -> list[Line]:
        return ordered(self.problem.question, self.groups, tally.lines)

    def _finish(self, start: str, bindings: Bindings, reason: str, method: str = "exact") -> Round:
        answers, listing = self.groups.answers(bindings), self.problem.question.is_listing
        tally = Tally([], ()) if listing else exact_tally(self.problem, answers, len(self.groups.keys))
        draws = self._drawing.sample.draws if self._drawing else 0
        self._exact = Round(Plan(method, start, reason), self._lines(tally), tally.warnings, draws, answers)
        return self._exact
