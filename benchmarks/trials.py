"""Answering one question by sampling many times over, to see how often its intervals hold."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Ints, distinct, ints, join, locate
from kgneo.binding import bind
from kgneo.binding.bound import BoundStatement
from kgneo.binding.outputs import NoIntervalError
from kgneo.execution.answers import Answers
from kgneo.execution.execute import source_for
from kgneo.execution.results import result_of
from kgneo.execution.sampling import Sampling
from kgneo.execution.sources import Source
from kgneo.graph import Graph
from kgneo.language import parse
from kgneo.options import Options
from kgneo.planning import SamplingPlan, planner, sampling_plan
from kgneo.planning.strategies import Strategies, Strategy
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, any_of
from kgneo.values.order import identity

SAMPLERS: dict[str, Callable[[Strategies], Strategy]] = {
    "walk": lambda strategies: strategies.for_method("walk", planner.SMALL)[0],
    "probe (targets)": lambda strategies: strategies.for_method("auto", planner.SMALL)[-1],
    "probe (edges)": lambda strategies: strategies.for_method("auto", planner.SMALL)[-2],
    "stationary": lambda strategies: strategies.for_method("stationary", planner.SMALL)[0],
}


@dataclass
class Outcomes:
    """One entry for each interval of each run that did not end exactly."""

    covered: list[bool] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    draws: list[int] = field(default_factory=list)
    rounds: list[int] = field(default_factory=list)
    warned: list[bool] = field(default_factory=list)
    ended_exactly: int = 0

    @property
    def coverage(self) -> float:
        return float(np.mean(self.covered)) if self.covered else math.nan

    @property
    def bias_score(self) -> float:
        """The mean relative error over its standard error. Without bias it is standard normal."""
        return (
            float(np.mean(self.errors) / np.std(self.errors) * math.sqrt(len(self.errors)))
            if self.errors
            else math.nan
        )


def bound_to(graph: Graph, text: str, parameters: Mapping[str, Any], options: Options) -> BoundStatement:
    return bind(parse(text), parameters, graph._snapshots.current(), options)


def trials(
    graph: Graph,
    text: str,
    sampler: str | Callable[[Strategies], Strategy],
    runs: int,
    options: Mapping[str, Any],
    *,
    validated: bool = True,
    truth: str | None = None,
) -> Outcomes:
    """The product's own planner, samplers, estimators and stopping rule, for the last column's intervals.

    `sampler` may also be "auto". `truth` is the same question without its filter or cut, if it has one.
    To make thousands of runs affordable, each candidate's validation is looked up in the exact answer set,
    and each probed relationship in a copy of its predicate's edges.
    """
    checked = Options(method="auto" if sampler == "auto" else "walk").changed(options)
    exact = graph.query(truth or text, **{**options, "method": "exact"})
    true_values = {identity(row[:-1]): row[-1] for row in exact.rows}
    bound = bound_to(graph, text, {}, checked)
    bound.snapshot.neighbourhoods.probe = partial(_probe_a_copy, bound.snapshot)
    try:
        plan = sampling_plan(bound, checked)
    except NoIntervalError:
        return Outcomes(ended_exactly=runs)
    if sampler != "auto":
        strategies = Strategies(plan.core, checked)
        strategy = (SAMPLERS[sampler] if isinstance(sampler, str) else sampler)(strategies)
        plan, checked = (
            replace(plan, strategies=(strategy,), needs_pilot=False),
            replace(checked, method=strategy.method),
        )
    source, rng, outcomes = (
        _looking_up(plan, checked, validated),
        np.random.default_rng(checked.seed),
        Outcomes(),
    )
    for _ in range(runs):
        rounds, handover = _to_the_end(Sampling(plan, source, checked, rng).rounds(checked, math.inf))
        if handover:
            outcomes.ended_exactly += 1
            continue
        result = result_of(bound, rounds[-1], checked, origin=None)
        for row, intervals, group in zip(
            result.rows, result.intervals, rounds[-1].table.results, strict=True
        ):
            true, (low, high) = true_values[identity(row[:-1])], intervals[-1] or (math.nan, math.nan)
            outcomes.covered.append((low is None or low <= true) and (high is None or true <= high))
            outcomes.errors.append(row[-1] / true - 1)
            outcomes.draws.append(result.draws)
            outcomes.rounds.append(len(rounds))
            outcomes.warned.append(bool(group.warnings))
    return outcomes


def _to_the_end(rounds):
    taken = []
    try:
        while True:
            taken.append(next(rounds))
    except StopIteration as end:
        return taken, end.value


def _looking_up(plan: SamplingPlan, options: Options, validated: bool) -> Source:
    source = source_for(plan, options)
    sampler = plan.strategies[0].sampler(np.random.default_rng(0))
    candidates = distinct(sampler.candidates())
    answers = source.validate(candidates)
    if not validated:
        answers = source._rows = Answers.of(
            candidates, np.zeros_like(candidates), len(source.summary.measures)
        )

    def validate(targets: Ints) -> Answers:
        return answers.take(join(targets, answers.target)[1])

    source.validate = validate
    return source


def _probe_a_copy(snapshot: Snapshot, ids: Ints, predicate: str) -> tuple[Ints, Ints]:
    text = Cypher(
        f"MATCH (a)-[r{any_of([predicate])}]->(b) WITH * ORDER BY id(r) "
        "RETURN collect(id(r)), collect(id(a)), collect(id(b))"
    )
    edges, tails, heads = snapshot.remember(text, lambda: tuple(map(ints, snapshot.read(text)[0])))
    places, found = locate(edges, ids)
    return tails[places[found]], heads[places[found]]
