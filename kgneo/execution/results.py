"""A round as the result that a user sees, with all that they should know about it."""

import math
import time
from collections.abc import Iterator, Sequence

from kgneo.execution.rows import aggregate_rows, listing_rows, ranking_columns, window
from kgneo.execution.run import Round, Run
from kgneo.execution.tally import Line
from kgneo.language import Question
from kgneo.options import Options
from kgneo.result import Origin, Result


def result_of(
    run: Run, latest: Round, options: Options, started: float, origin: Origin, notes: Sequence[str]
) -> Result:
    problem, question = run.problem, run.problem.question
    shown, exact = latest.lines[window(question)], latest.answers is not None
    if latest.answers is not None and question.is_listing:
        rows, intervals = listing_rows(problem, latest.answers.entities, options)
    else:
        rows, intervals = aggregate_rows(problem, run.groups, shown)
    inferred = latest.weighted()[1] if problem.inferable else 0
    warnings = [*notes, *problem.warnings, *latest.warnings]
    if inferred:
        warnings.append(f"answers that rest on an inferred type: {'' if exact else 'about '}{inferred:,.0f}")
    if not exact:
        warnings += _doubts(question, latest, shown, options)
    closed = all(None not in (interval or ()) for line in shown for interval in line.intervals)
    return Result(
        columns=[*(column.name for column in question.columns), *ranking_columns(options)],
        rows=rows,
        intervals=intervals,
        exact=exact,
        converged=exact or (bool(latest.lines) and closed and all(line.shortfall <= 1 for line in shown)),
        method=latest.plan.method,
        confidence=options.confidence,
        draws=latest.draws,
        seconds=time.perf_counter() - started,
        warnings=[*dict.fromkeys(warnings)],
        inferred=inferred,
        _origin=origin,
    )


def _doubts(question: Question, latest: Round, shown: Sequence[Line], options: Options) -> Iterator[str]:
    if latest.stopped:
        yield f"stopped at {latest.stopped}, before the error bound of {options.error * 100:g}% was met"
    if options.validation == "greedy":
        yield "greedy validation misses some answers; the intervals do not cover that bias"
    for line in shown:
        yield from (f"in some groups, {doubt}" if question.keys else doubt for doubt in line.doubts)
    if latest.sample and not latest.complete:
        size = math.ceil(-math.log(1 - options.confidence) * latest.sample.design.resolution)
        yield f"groups of fewer than about {size:,} answers may be missing"
    if _cut_is_unsure(question, latest.lines):
        yield "the intervals overlap where SKIP or LIMIT cuts, so other groups may belong among these"


def _cut_is_unsure(question: Question, lines: Sequence[Line]) -> bool:
    aggregates = [column.expression for column in question.columns if column.is_aggregate]
    if not question.order or question.order[0][0] not in aggregates:
        return False
    column, cut = aggregates.index(question.order[0][0]), window(question)

    def ends(line: Line) -> tuple[float, float]:
        low, high = line.intervals[column] or (None, None)
        return (
            low if isinstance(low, int | float) else -math.inf,
            high if isinstance(high, int | float) else math.inf,
        )

    for place in (place for place in (cut.start, cut.stop) if place and place < len(lines)):
        lower, upper = (
            (lines[place:], lines[:place]) if question.order[0][1] else (lines[:place], lines[place:])
        )
        if max(ends(line)[1] for line in lower) > min(ends(line)[0] for line in upper):
            return True
    return False
