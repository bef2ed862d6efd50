"""What each pattern gave to a result, what each near miss would add, and what the planner expected."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, run_starts
from kgneo.binding import Bound
from kgneo.binding.bound import BoundStatement
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.rounds import Fetched, Round
from kgneo.execution.sample import Weighted
from kgneo.execution.sampling import pilot
from kgneo.execution.sources import SearchSource
from kgneo.execution.what_if import Members, edge_questions, free_strategies, roughly
from kgneo.explanation import Cost, Doubt, EdgeReport, Explanation, PatternReport
from kgneo.language import Edge
from kgneo.matching import Judgement, Matches, Pattern, format_pattern
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.matching.patterns import is_closure, narrowed, renamed, steps_of
from kgneo.options import Options
from kgneo.planning import planner
from kgneo.planning.strategies import cheapest
from kgneo.planning.summary import Summary
from kgneo.profile.glossary import Glossary
from kgneo.result import Result
from kgneo.search.bound import BoundQuestion
from kgneo.search.trace import Trace
from kgneo.search.untidy import UntidyValues
from kgneo.store.steps import Step


def explanation(
    bound: Bound, latest: Round, result: Result, doubts: tuple[Doubt, ...], options: Options
) -> Explanation:
    edges, is_plain = [], isinstance(bound, BoundQuestion)
    for question, answers in _explained(bound, latest, options):
        for edge, report in zip(question.question.edges, _edge_reports(question, answers), strict=True):
            misses = _near_misses(question, edge, answers, options)
            edges.append(
                replace(report, near_misses=tuple(m if is_plain else replace(m, moved=None) for m in misses))
            )
    plan = replace(latest.plan, costs=tuple(_costs(bound, options)))
    notes = dict.fromkeys(_notes(bound))
    return Explanation(
        result.columns, result.rows, result.exact, tuple(edges), plan, result.warnings, doubts, tuple(notes)
    )


def edge_reports(bound: Bound, latest: Round, options: Options) -> tuple[EdgeReport, ...]:
    return tuple(report for each in _explained(bound, latest, options) for report in _edge_reports(*each))


def _explained(bound: Bound, latest: Round, options: Options) -> list[tuple[BoundQuestion, Weighted]]:
    """A plain question with its answers, or else each edge of a statement with its own."""
    if isinstance(bound, BoundStatement):
        return [(question, roughly(question, options)) for question in edge_questions(bound)]
    assert not isinstance(latest, Fetched)
    return [(replace(bound, untidy=UntidyValues()), latest.weighted()[0])]


def _edge_reports(bound: BoundQuestion, answers: Weighted) -> list[EdgeReport]:
    trace = Trace(bound, answers.target)
    return [_edge_report(bound, edge, trace, answers) for edge in bound.question.edges]


def labelled(bound: BoundQuestion, pattern: Pattern) -> str | None:
    """The pattern with labels in place of names, if any of its predicates has one."""
    labels = Glossary(bound.snapshot.stored).labels("predicate")
    spoken = renamed(pattern, lambda name: labels.get(name, name))
    return None if spoken == pattern else format_pattern(spoken)


def _notes(bound: Bound) -> Iterator[str]:
    glossary = Glossary(bound.snapshot.stored)
    if isinstance(bound, BoundStatement):
        nodes = [
            (known.node, known.types) for _, within in bound.scopes.values() for known in within.values()
        ]
        if bound.edges:
            yield "Each edge's answers are counted on their own, without the rest of the statement."
    else:
        nodes = [(node, bound.types[variable]) for variable, node in bound.question.nodes.items()]
    for name in sorted({name for node, types in nodes for name in node.types if name not in types}):
        if others := glossary.subclasses(name):
            yield f"{glossary.labels('type').get(name, name)} takes in {', '.join(others)}."
    if bound.snapshot.same_as:
        yield f"Nodes that {' or '.join(sorted(bound.snapshot.same_as))} joins count as one entity."


def _edge_report(bound: BoundQuestion, edge: Edge, trace: Trace, answers: Weighted) -> EdgeReport:
    matches, traced = bound.meanings[edge].matches, trace.edges[edge]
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
        reports.append((judgement.pattern in literal, _report(bound, judgement, *counts, example)))
    reports.sort(key=lambda entry: (entry[0], entry[1].added, entry[1].answers), reverse=True)
    found = {judgement.pattern for judgement in traced.patterns}
    unused = sum(j.pattern not in found and not is_closure(j.pattern) for j in matches.accepted)
    label = Glossary(bound.snapshot.stored).labels("predicate").get(edge.predicate)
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


def _near_misses(
    bound: BoundQuestion, edge: Edge, answers: Weighted, options: Options
) -> list[PatternReport]:
    reports = []
    for judgement in bound.meanings[edge].matches.near_misses:
        alone = bound.reading(edge, [judgement])
        found = roughly(alone, options)
        new = np.flatnonzero(
            ~among(
                found.target, SearchSource(bound, Summary.of(bound.question)).validate(found.target).entities
            )
        )
        if len(new):
            example = Trace(alone, found.target[new[:1]], [edge]).spelled(edge, ints([0]))[0]
            report = _report(
                bound, judgement, found.count(np.arange(len(found.target))), found.count(new), example
            )
            after = Members.ungrouped(answers).joined(
                Members.ungrouped(Weighted(found.target[new], found.weight[new]))
            )
            reports.append(replace(report, moved=after.row(bound)))
    return reports


def _report(
    bound: BoundQuestion, judgement: Judgement, answers: float, added: float, path: tuple[str, ...]
) -> PatternReport:
    evidence = (judgement.score, judgement.prior, judgement.hits, judgement.pairs, judgement.reason)
    label = labelled(bound, judgement.pattern)
    return PatternReport(
        format_pattern(judgement.pattern), *evidence, answers, added, " ".join(path), label=label, path=path
    )


def _costs(bound: Bound, options: Options) -> Iterator[Cost]:
    """For a plain question, what the planner would expect of each method."""
    if isinstance(bound, BoundStatement):
        return
    bound, summary = replace(bound, untidy=UntidyValues()), Summary.of(bound.question)
    strategies = free_strategies(bound, options)
    for branch, cost in strategies.exact_costs.items():
        yield Cost("exact", strategies.start_of(branch), 0, cost / 1000)
    if summary.measures and not summary.has_extreme:
        choices = strategies.for_method("auto", planner.SMALL)
        first = choices[0] if choices[0].branch is None else cheapest(choices[:2], FIRST_DRAWS)
        needed = pilot(first, SearchSource(bound, summary), options, np.random.default_rng(options.seed))
        for strategy in choices:
            yield Cost(
                strategy.method, strategy.start, round(strategy.draws(needed)), strategy.total(needed) / 1000
            )
