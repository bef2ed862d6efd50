"""Answering one question by sampling many times over, to see how often its intervals hold."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Ints, ints, join, locate
from kgneo.execution.inquiry import problem_of
from kgneo.execution.planner import Way
from kgneo.execution.run import Run
from kgneo.graph import Graph
from kgneo.language import read_question
from kgneo.options import Options
from kgneo.search.answers import Answers
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, any_of

SAMPLERS: dict[str, Callable[[Run], Way]] = {
    "walk": lambda run: run.planner.ways("walk")[0],
    "probe (targets)": lambda run: run.planner.ways("auto")[-1],
    "probe (edges)": lambda run: run.planner.ways("auto")[-2],
    "stationary": lambda run: run.planner.ways("stationary")[0],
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


def trials(
    graph: Graph,
    text: str,
    sampler: str | Callable[[Run], Way],
    runs: int,
    options: Mapping[str, Any],
    *,
    validated: bool = True,
) -> Outcomes:
    """The product's own samplers, estimators and stopping rule, for one aggregate.

    To make thousands of runs affordable, each candidate's validation is looked up in the exact answer set,
    and each probed relationship in a copy of its predicate's edges.
    """
    checked = Options(method="walk").changed(options)
    run = Run(problem_of(read_question(text), graph._snapshots.current(), checked), checked)
    run.problem.snapshot.neighbourhoods.probe = partial(_probe_a_copy, run.problem.snapshot)
    (truth,) = run.rounds(checked.changed({"method": "exact"}), math.inf)
    answers, true_values = truth.answers, {line.group: line.values[0] for line in truth.lines}
    assert answers is not None

    def validate(targets: Ints) -> Answers:
        if not validated:
            return Answers(targets, np.zeros_like(targets), np.zeros(len(targets), dtype=bool))
        return answers.take(join(targets, answers.target)[1])

    way, outcomes = (SAMPLERS[sampler] if isinstance(sampler, str) else sampler)(run), Outcomes()
    checked = checked.changed({"method": way.method})
    for _ in range(runs):
        run.use(way, "a trial", validate=validate)
        *earlier, last = run.rounds(checked, math.inf)
        if last.answers is not None:
            outcomes.ended_exactly += 1
            continue
        for line in last.lines:
            true, (low, high) = true_values[line.group], line.intervals[0] or (math.nan, math.nan)
            outcomes.covered.append((low is None or low <= true) and (high is None or true <= high))
            outcomes.errors.append(line.values[0] / true - 1)
            outcomes.draws.append(last.draws)
            outcomes.rounds.append(len(earlier) + 1)
            outcomes.warned.append(bool(line.doubts))
    return outcomes


def _probe_a_copy(snapshot: Snapshot, ids: Ints, predicate: str) -> tuple[Ints, Ints]:
    text = Cypher(
        f"MATCH (a)-[r{any_of([predicate])}]->(b) WITH * ORDER BY id(r) "
        "RETURN collect(id(r)), collect(id(a)), collect(id(b))"
    )
    edges, tails, heads = snapshot.remember(text, lambda: tuple(map(ints, snapshot.read(text)[0])))
    places, found = locate(edges, ids)
    return tails[places[found]], heads[places[found]]
