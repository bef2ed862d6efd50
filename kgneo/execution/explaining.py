"""What each pattern gave to a result, what each near miss would add, and what the planner expected."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, run_starts
from kgneo.binding.bound import BoundStatement
from kgneo.binding.frames import Frame
from kgneo.binding.outputs import NoIntervalError
from kgneo.estimation.stopping import FIRST_DRAWS
from kgneo.execution.fallout import fallout
from kgneo.execution.following import Following, overrule
from kgneo.execution.reweighing import reweighed
from kgneo.execution.rounds import Round
from kgneo.execution.sample import Weighted
from kgneo.execution.sampling import pilot
from kgneo.execution.sources import Source
from kgneo.execution.statements import FailedValueError
from kgneo.execution.trace import Trace
from kgneo.execution.what_if import WhatIf
from kgneo.explanation import Cost, EdgeReport, Explanation, PatternReport
from kgneo.language import Edge
from kgneo.matching import Judgement, Matches, Pattern, format_pattern
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.options import Options
from kgneo.planning import planner
from kgneo.planning.strategies import Strategies, cheapest
from kgneo.profile.glossary import Glossary
from kgneo.result import Result
from kgneo.rules.forms import with_longer_forms
from kgneo.rules.patterns import is_closure, is_single_path, narrowed, renamed, steps_of
from kgneo.store.steps import Step


def explanation(
    bound: BoundStatement, latest: Round, result: Result, options: Options, following: Following
) -> Explanation:
    """Without its doubts."""
    edges = []
    for core in bound.explained:
        what_if = WhatIf(bound, core, options)
        for edge, report in zip(core.frame.edges, _edge_reports(what_if, latest), strict=True):
            near_misses = tuple(_near_misses(what_if, latest, edge, following))
            edges.append(replace(report, near_misses=near_misses, fallout=fallout(core.frame, edge)))
    plan = replace(latest.plan, costs=tuple(_costs(bound, options)))
    notes = tuple(dict.fromkeys(_notes(bound)))
    return Explanation(
        result.columns, result.rows, result.exact, tuple(edges), plan, result.warnings, (), notes
    )


def edge_reports(bound: BoundStatement, latest: Round, options: Options) -> tuple[EdgeReport, ...]:
    what_ifs = (WhatIf(bound, core, options) for core in bound.explained)
    return tuple(report for what_if in what_ifs for report in _edge_reports(what_if, latest))


def _edge_reports(what_if: WhatIf, latest: Round) -> list[EdgeReport]:
    if not what_if.core.frame.edges:
        return []
    sample = what_if.sample(latest)
    trace = Trace(what_if.bound, what_if.core, None if sample is None else sample.target)
    answers = sample or Weighted.exactly(distinct(trace.target))
    return [_edge_report(what_if.bound, what_if.core.frame, edge, trace, answers) for edge in trace.edges]


def labelled(bound: BoundStatement, pattern: Pattern) -> str | None:
    """The pattern with labels in place of names, if any of its predicates has one."""
    labels = Glossary(bound.snapshot.stored).labels("predicate")
    spoken = renamed(pattern, lambda name: labels.get(name, name))
    return None if spoken == pattern else format_pattern(spoken)


def _notes(bound: BoundStatement) -> Iterator[str]:
    glossary = Glossary(bound.snapshot.stored)
    nodes = [(known.node, known.types) for _, within in bound.scopes.values() for known in within.values()]
    if not all(core.is_whole for core in bound.explained):
        yield "Each edge's answers are counted on their own, without the rest of the statement."
    for name in sorted({name for node, types in nodes for name in node.types if name not in types}):
        if others := glossary.subclasses(name):
            yield f"{glossary.labels('type').get(name, name)} takes in {', '.join(others)}."
    for alias in bound.matching.inferred.attributes:
        yield f"{' and '.join((alias.name, *alias.others))} are read as one attribute."
    if bound.snapshot.same_as:
        yield f"Nodes that {' or '.join(sorted(bound.snapshot.same_as))} joins count as one entity."


def _edge_report(
    bound: BoundStatement, frame: Frame, edge: Edge, trace: Trace, answers: Weighted
) -> EdgeReport:
    matches, traced = frame.meanings[edge].matches, trace.edges[edge]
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
        leaving = format_pattern(with_longer_forms(judgement.pattern, [j.pattern for j in matches.accepted]))
        report = _report(bound, judgement, *counts, example)
        reports.append(
            (
                judgement.pattern in literal,
                replace(report, overrule=overrule(edge.predicate, leaving, is_alone=False)),
            )
        )
    reports.sort(key=lambda entry: (entry[0], entry[1].added, entry[1].answers), reverse=True)
    found = {judgement.pattern for judgement in traced.patterns}
    bounded = (j.without_guards() for j in matches.accepted if not is_closure(j.pattern))
    unused = sum(
        not (j.pattern in found if is_single_path(j.pattern) else any(map(j.covers, found))) for j in bounded
    )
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


def _near_misses(what_if: WhatIf, latest: Round, edge: Edge, following: Following) -> Iterator[PatternReport]:
    bound, core = what_if.bound, what_if.core
    matches = core.frame.meanings[edge].matches
    before = None
    for judgement in matches.near_misses:
        alone = core.within(core.frame.reading(edge, [judgement]))
        members = what_if.roughly(alone)
        found = members.answers
        counted = what_if.members(core, found)
        new = np.flatnonzero(~among(found.target, counted.answers.target))
        if not len(new):
            continue
        example = Trace(bound, alone, found.target[new[:1]], [edge]).spelled(edge, ints([0]))[0]
        report = _report(
            bound, judgement, found.count(np.arange(len(found.target))), found.count(new), example
        )
        move = None
        if what_if.is_drawn(latest) and not core.summary.keys:
            wider = core.within(core.frame.reading(edge, [*matches.accepted, judgement]))
            before = before or what_if.members(core, what_if.sample(latest))
            move = reweighed(what_if, wider, before, before.joined(members.without(counted)))
        yield replace(report, moved=move.row if move else following.moved(edge.predicate, report.pattern))


def _report(
    bound: BoundStatement, judgement: Judgement, answers: float, added: float, path: tuple[str, ...]
) -> PatternReport:
    evidence = (judgement.score, judgement.prior, judgement.hits, judgement.pairs, judgement.reason)
    label = labelled(bound, judgement.pattern)
    return PatternReport(
        format_pattern(judgement.pattern), *evidence, answers, added, " ".join(path), label=label, path=path
    )


def _costs(bound: BoundStatement, options: Options) -> Iterator[Cost]:
    """What the planner would expect of each method, where a sample could answer the statement."""
    bound = bound.for_a_sample or bound
    if (core := bound.core) is None:
        return
    strategies = Strategies(core, options.changed({"method": "auto", "validation": "exact"}))
    for branch, cost in strategies.exact_costs.items():
        yield Cost("exact", strategies.start_of(branch), 0, cost / 1000)
    if not core.summary.measures or core.summary.has_extreme:
        return
    choices = strategies.for_method("auto", planner.SMALL)
    first = choices[0] if choices[0].branch is None else cheapest(choices[:2], FIRST_DRAWS)
    try:
        needed = pilot(first, Source(bound), options, np.random.default_rng(options.seed))
    except (NoIntervalError, FailedValueError):
        return
    for each in choices:
        yield Cost(each.method, each.start, round(each.draws(needed)), each.total(needed) / 1000)
