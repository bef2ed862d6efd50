"""What each pattern gave to a result, what each near miss would add, and what the planner expected."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, run_starts
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.planner import cheapest
from kgneo.execution.run import Round, Run
from kgneo.execution.sample import Sample, Weighted
from kgneo.execution.tally import reduced
from kgneo.explanation import Cost, EdgeReport, Explanation, PatternReport
from kgneo.language import Edge
from kgneo.matching import Judgement, format_pattern
from kgneo.options import Options
from kgneo.result import Result
from kgneo.search.answers import measure
from kgneo.search.problem import Problem
from kgneo.search.trace import Trace
from kgneo.store.steps import Step

_NEAR_MISS_DRAWS = 4000


def explanation(run: Run, latest: Round, result: Result, options: Options) -> Explanation:
    problem, answers = run.problem, latest.weighted()[0]
    edges = tuple(
        replace(report, near_misses=tuple(_near_misses(run, edge, answers, options)))
        for edge, report in zip(problem.question.edges, edge_reports(problem, answers), strict=True)
    )
    plan = replace(latest.plan, costs=tuple(_costs(Run(problem, options), options)))
    return Explanation(result.columns, result.rows, result.exact, edges, plan, result.warnings)


def edge_reports(problem: Problem, answers: Weighted) -> tuple[EdgeReport, ...]:
    trace = Trace(problem, answers.target)
    return tuple(_edge_report(problem, edge, trace, answers) for edge in problem.question.edges)


def _edge_report(problem: Problem, edge: Edge, trace: Trace, answers: Weighted) -> EdgeReport:
    matches, traced = problem.meanings[edge].matches, trace.edges[edge]
    owners = np.searchsorted(answers.target, trace.target[traced.row])
    literal = {(Step(edge.predicate),), (Step(edge.predicate, edge.directed),)}
    is_literal = np.array([judgement.pattern in literal for judgement in matches.accepted], dtype=bool)
    beyond = ~among(owners, distinct(owners[is_literal[traced.pattern]]))
    # Within a pattern, answers that the literal edge lacks come first: they make the better example.
    entries = first_rows([traced.pattern, (~beyond).astype(np.int64), owners])
    firsts = np.flatnonzero(run_starts(traced.pattern[entries]))
    reports = []
    for part, example in zip(
        np.split(entries, firsts[1:]), trace.spelled(edge, entries[firsts]), strict=False
    ):
        judgement = matches.accepted[traced.pattern[part[0]]]
        report = _report(
            judgement, answers.count(owners[part]), answers.count(owners[part[beyond[part]]]), example
        )
        reports.append((judgement.pattern in literal, report))
    reports.sort(key=lambda entry: (entry[0], entry[1].added, entry[1].answers), reverse=True)
    taken = tuple(report for _, report in reports)
    return EdgeReport(edge.predicate, matches.tau, taken, len(matches.accepted) - len(taken))


def _near_misses(run: Run, edge: Edge, answers: Weighted, options: Options) -> list[PatternReport]:
    problem, reports = run.problem, []
    for judgement in problem.meanings[edge].matches.near_misses:
        alone = problem.reading(edge, [judgement])
        found = _roughly(Run(alone, options))
        new = np.flatnonzero(~among(found.target, run.validate(found.target).entities))
        if len(new):
            example = Trace(alone, found.target[new[:1]]).spelled(edge, ints([0]))[0]
            report = _report(judgement, found.count(np.arange(len(found.target))), found.count(new), example)
            added = Weighted(found.target[new], found.weight[new])
            reports.append(replace(report, moved=_row_with(problem, answers, added)))
    return reports


def _roughly(run: Run) -> Weighted:
    """A question's answers: all of them if that is cheap, or else a small sample."""
    target = run.problem.question.target
    if small := run.planner.small():
        return Weighted.exactly(distinct(small[1].columns[target]))
    sampler = cheapest(run.planner.ways("auto"), _NEAR_MISS_DRAWS).sampler(np.random.default_rng(0))
    if sampler.population <= _NEAR_MISS_DRAWS:
        return Weighted.exactly(run.validate(sampler.candidates()).entities)
    return Sample.empty(sampler).grown(sampler, run.validate, _NEAR_MISS_DRAWS).weighted()[0]


def _row_with(problem: Problem, answers: Weighted, added: Weighted) -> list[Any] | None:
    question = problem.question
    if question.is_listing or question.keys:
        return None
    order = np.argsort(np.append(answers.target, added.target))
    targets: Ints = np.append(answers.target, added.target)[order]
    weights, row = np.append(answers.weight, added.weight)[order], []
    for column in question.columns:
        measured = measure(problem, column, targets)
        if weights.dtype == np.int64 or column.aggregate in ("min", "max"):
            row.append(reduced(column, np.zeros(len(targets), dtype=np.int64), measured, 1)[0])
            continue
        count, total = (
            float(weights @ measured.has),
            float(weights @ (measured.has * measured.value.astype(float))),
        )
        row.append(total if column.aggregate != "avg" else total / count if count else None)
    return row


def _report(judgement: Judgement, answers: float, added: float, example: str) -> PatternReport:
    evidence = (judgement.score, judgement.prior, judgement.hits, judgement.pairs, judgement.reason)
    return PatternReport(format_pattern(judgement.pattern), *evidence, answers, added, example)


def _costs(run: Run, options: Options) -> Iterator[Cost]:
    planner, question = run.planner, run.problem.question
    for branch, cost in planner.exact_costs.items():
        yield Cost("exact", planner.start_of(branch), 0, cost / 1000)
    if not question.is_listing and not any(column.aggregate in ("min", "max") for column in question.columns):
        ways = planner.ways("auto")
        needed = run.pilot(ways[0] if ways[0].branch is None else cheapest(ways[:2], FIRST_DRAWS), options)
        for way in ways:
            yield Cost(way.method, way.start, round(way.draws(needed)), way.total(needed) / 1000)
