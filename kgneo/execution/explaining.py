"""What each pattern gave to a result, what each near miss would add, and what the planner expected."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, run_starts
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.planner import cheapest
from kgneo.execution.run import Round, Run
from kgneo.execution.sample import Weighted
from kgneo.execution.what_if import Members, roughly
from kgneo.explanation import Cost, EdgeReport, Explanation, PatternReport
from kgneo.language import Edge
from kgneo.matching import Judgement, Matches, Pattern, format_pattern
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.matching.patterns import is_closure, narrowed, renamed, steps_of
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.result import Result
from kgneo.search.problem import Problem
from kgneo.search.trace import Trace
from kgneo.store.steps import Step


def explanation(run: Run, latest: Round, result: Result, options: Options) -> Explanation:
    problem, answers = run.problem, latest.weighted()[0]
    edges = tuple(
        replace(report, near_misses=tuple(_near_misses(run, edge, answers, options)))
        for edge, report in zip(problem.question.edges, edge_reports(problem, answers), strict=True)
    )
    plan = replace(latest.plan, costs=tuple(_costs(Run(problem, options), options)))
    return Explanation(
        result.columns,
        result.rows,
        result.exact,
        edges,
        plan,
        result.warnings,
        result.doubts(),
        tuple(_notes(problem)),
    )


def edge_reports(problem: Problem, answers: Weighted) -> tuple[EdgeReport, ...]:
    trace = Trace(problem, answers.target)
    return tuple(_edge_report(problem, edge, trace, answers) for edge in problem.question.edges)


def labelled(problem: Problem, pattern: Pattern) -> str | None:
    """The pattern with labels in place of names, if any of its predicates has one."""
    labels = Glossary(problem.snapshot.stored).labels("predicate")
    spoken = renamed(pattern, lambda name: labels.get(name, name))
    return None if spoken == pattern else format_pattern(spoken)


def _notes(problem: Problem) -> Iterator[str]:
    glossary = Glossary(problem.snapshot.stored)
    written = {
        name
        for v, node in problem.question.nodes.items()
        for name in node.types
        if name not in problem.types[v]
    }
    for name in sorted(written):
        yield f"{glossary.labels('type').get(name, name)} takes in {', '.join(glossary.subclasses(name))}."
    if problem.snapshot.same_as:
        yield f"Nodes that {' or '.join(sorted(problem.snapshot.same_as))} joins count as one entity."


def _edge_report(problem: Problem, edge: Edge, trace: Trace, answers: Weighted) -> EdgeReport:
    matches, traced = problem.meanings[edge].matches, trace.edges[edge]
    owners = np.searchsorted(answers.target, trace.target[traced.row])
    literal = {(Step(edge.predicate),), (Step(edge.predicate, edge.directed),)}
    is_literal = np.array([judgement.pattern in literal for judgement in traced.patterns], dtype=bool)
    beyond = ~among(owners, distinct(owners[is_literal[traced.pattern]]))
    shown, places = _shown(traced.patterns, matches)
    line = places[traced.pattern]
    # Within a pattern, answers that the literal edge lacks come first: they make the better example.
    entries = first_rows([line, (~beyond).astype(np.int64), owners])
    firsts = np.flatnonzero(run_starts(line[entries]))
    reports = []
    for part, example in zip(
        np.split(entries, firsts[1:]), trace.spelled(edge, entries[firsts]), strict=False
    ):
        judgement = shown[line[part[0]]]
        counts = answers.count(owners[part]), answers.count(owners[part[beyond[part]]])
        reports.append((judgement.pattern in literal, _report(problem, judgement, *counts, example)))
    reports.sort(key=lambda entry: (entry[0], entry[1].added, entry[1].answers), reverse=True)
    found = {judgement.pattern for judgement in traced.patterns}
    unused = sum(j.pattern not in found and not is_closure(j.pattern) for j in matches.accepted)
    label = Glossary(problem.snapshot.stored).labels("predicate").get(edge.predicate)
    return EdgeReport(
        edge.predicate, matches.tau, tuple(report for _, report in reports), unused, label=label
    )


def _shown(paths: tuple[Judgement, ...], matches: Matches) -> tuple[list[Judgement], Ints]:
    """The patterns to report, and which of them each path falls under.

    A closure shows as the paths that it took. If some are long, it shows as one pattern of the steps it took.
    """
    closures = [judgement for judgement in matches.accepted if is_closure(judgement.pattern)]
    long = [path.pattern for path in paths if len(path.pattern) > DEFAULT_HOPS]
    deep = [closure for closure in closures if any(map(closure.covers, long))]
    members = defaultdict(list)
    for place, path in enumerate(paths):
        wholes = (closure for closure in deep if len(path.pattern) > 1 and closure.covers(path.pattern))
        members[next(wholes, path)].append(place)
    shown, places = list[Judgement](), np.zeros(len(paths), dtype=np.int64)
    for judgement, own in members.items():
        pattern = narrowed(
            judgement.pattern, {step for place in own for step in steps_of(paths[place].pattern)}
        )
        places[own] = len(shown)
        shown.append(
            replace(judgement, pattern=pattern or judgement.pattern, score=min(paths[p].score for p in own))
        )
    return shown, places


def _near_misses(run: Run, edge: Edge, answers: Weighted, options: Options) -> list[PatternReport]:
    problem, reports = run.problem, []
    for judgement in problem.meanings[edge].matches.near_misses:
        alone = problem.reading(edge, [judgement])
        found = roughly(Run(alone, options))
        new = np.flatnonzero(~among(found.target, run.validate(found.target).entities))
        if len(new):
            example = Trace(alone, found.target[new[:1]], [edge]).spelled(edge, ints([0]))[0]
            report = _report(
                problem, judgement, found.count(np.arange(len(found.target))), found.count(new), example
            )
            after = Members.ungrouped(answers).joined(
                Members.ungrouped(Weighted(found.target[new], found.weight[new]))
            )
            reports.append(replace(report, moved=after.row(problem)))
    return reports


def _report(
    problem: Problem, judgement: Judgement, answers: float, added: float, example: str
) -> PatternReport:
    evidence = (judgement.score, judgement.prior, judgement.hits, judgement.pairs, judgement.reason)
    label = labelled(problem, judgement.pattern)
    return PatternReport(format_pattern(judgement.pattern), *evidence, answers, added, example, label=label)


def _costs(run: Run, options: Options) -> Iterator[Cost]:
    planner, question = run.planner, run.problem.question
    for branch, cost in planner.exact_costs.items():
        yield Cost("exact", planner.start_of(branch), 0, cost / 1000)
    if not question.is_listing and not any(column.aggregate in ("min", "max") for column in question.columns):
        ways = planner.ways("auto")
        needed = run.pilot(ways[0] if ways[0].branch is None else cheapest(ways[:2], FIRST_DRAWS), options)
        for way in ways:
            yield Cost(way.method, way.start, round(way.draws(needed)), way.total(needed) / 1000)
