"""A round as the result that a user sees, with all that they should know about it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kgneo.binding import Bound
from kgneo.binding.bound import BoundStatement
from kgneo.digits import Interval
from kgneo.estimation import formulas
from kgneo.estimation.aggregates import Smooth
from kgneo.execution.listings import listing_rows, ranking_columns
from kgneo.execution.rounds import Counted, Estimated, Fetched, Round
from kgneo.execution.tables import GroupResult
from kgneo.options import Options
from kgneo.planning.summary import Cell, Rounding
from kgneo.result import Origin, Result
from kgneo.search.bound import BoundQuestion
from kgneo.store.statements import Cypher

_STRICT = "--strict follows Cypher"

Cells = tuple[list[list[Any]], list[list[Interval | None]]]


def result_of(bound: Bound, latest: Round, options: Options, origin: Origin) -> Result:
    """Without its time."""
    rows, intervals = (
        _fetched_cells(bound, latest) if isinstance(latest, Fetched) else _cells(bound, latest, options)
    )
    options.check_rows(len(rows))
    warnings = [*bound.warnings]
    inferred: float = 0
    if isinstance(latest, Fetched):
        warnings += latest.warnings
        if options.method not in ("auto", "exact", latest.plan.method):
            reason = "ssb answers only plain questions" if options.method == "ssb" else latest.plan.reason
            warnings.append(f"counted exactly, and not by method {options.method}: {reason}")
    else:
        warnings += (warning for measured in latest.table.measured for warning in measured.warnings)
        if isinstance(bound, BoundQuestion) and bound.inferable and (inferred := latest.weighted()[1]):
            about = "about " if isinstance(latest, Estimated) else ""
            warnings.append(f"answers that rest on an inferred type: {about}{inferred:,.0f}")
    if isinstance(latest, Estimated):
        warnings += _sampling_warnings(latest, options)
    if isinstance(bound, BoundQuestion) and not isinstance(latest, Fetched):
        warnings += _leniency_warnings(bound, latest)
    names = [c.name for c in bound.question.columns] if isinstance(bound, BoundQuestion) else bound.columns
    result = Result(
        columns=[*names, *ranking_columns(options)],
        rows=rows,
        intervals=intervals,
        exact=not isinstance(latest, Estimated),
        converged=not isinstance(latest, Estimated) or _has_converged(latest),
        method=latest.plan.method,
        confidence=options.confidence,
        draws=latest.draws,
        seconds=0.0,
        warnings=[*dict.fromkeys(warnings)],
        inferred=inferred or 0,
        _origin=origin,
    )
    return _with_prediction(result, bound, latest, options) if options.predict else result


def _with_prediction(result: Result, bound: Bound, latest: Round, options: Options) -> Result:
    from kgneo.execution.predicting import prediction

    assert isinstance(latest, Counted)
    found = prediction(latest, options)
    tables = (found.whole, found.stated, found.predicted)
    (rows, intervals), (stated, _), (predicted, _) = (
        _cells(bound, replace(latest, table=t), options) for t in tables
    )
    warnings = [*result.warnings, *found.warnings]
    return replace(
        result,
        rows=rows,
        intervals=intervals,
        exact=False,
        warnings=warnings,
        stated=stated,
        predicted=predicted,
    )


def _fetched_cells(bound: Bound, latest: Fetched) -> Cells:
    assert isinstance(bound, BoundStatement)
    measured = [name in bound.aggregated for name in bound.columns]
    return latest.rows, [
        [
            [value, value]
            if is_measured and value is not None and not isinstance(value, list | dict)
            else None
            for value, is_measured in zip(row, measured, strict=True)
        ]
        for row in latest.rows
    ]


def _cells(bound: Bound, latest: Counted | Estimated, options: Options) -> Cells:
    source, results = latest.source, latest.table.results
    if isinstance(latest, Counted) and not source.summary.measures:
        rows = listing_rows(source.bound, latest.answers.entities, options)
        return rows, [[None] * len(row) for row in rows]
    for number, cell in enumerate(source.summary.cells):
        results = _rounded(latest, results, number, cell)
    rows, intervals = [], []
    for result, keys in zip(results, source.shown_keys([result.group for result in results]), strict=True):
        values, ends = [*result.values, *keys], [*result.intervals, *[None] * len(keys)]
        rows.append([values[position] for _, position in source.summary.columns])
        intervals.append([ends[position] for _, position in source.summary.columns])
    return rows, intervals


def _rounded(
    latest: Counted | Estimated, results: list[GroupResult], number: int, cell: Cell
) -> list[GroupResult]:
    """Rounding keeps the order of numbers, so the rounded ends hold the rounded truth as often."""

    def is_whole(slot: int) -> bool:
        aggregate = latest.source.summary.measures[slot].aggregate
        return isinstance(aggregate, Smooth) and aggregate.is_whole(latest.table.measured[slot].values)

    divides = formulas.drops_remainder(cell.formula, is_whole)
    roundings = (Rounding("tointeger", ()), *cell.roundings) if divides else cell.roundings
    if not roundings or not results:
        return results
    text = "value"
    for place, (function, arguments) in enumerate(roundings):
        text = (
            f"{function}({', '.join([text, *(f'$arguments[{place}][{n}]' for n in range(len(arguments)))])})"
        )
    triples = [[result.values[number], *(result.intervals[number] or (None, None))] for result in results]
    statement = Cypher(f"RETURN [triple IN $triples | [value IN triple | {text}]]")
    triples = latest.source.bound.snapshot.read(
        statement, triples=triples, arguments=[r.arguments for r in roundings]
    )[0][0]
    return [
        replace(
            result,
            values=(*result.values[:number], value, *result.values[number + 1 :]),
            intervals=(
                *result.intervals[:number],
                None if value is None else ends,
                *result.intervals[number + 1 :],
            ),
        )
        for result, (value, *ends) in zip(results, triples, strict=True)
    ]


def _has_converged(latest: Estimated) -> bool:
    results = latest.table.results
    is_closed = all(None not in (interval or ()) for result in results for interval in result.intervals)
    has_hits = bool(len(latest.sample.target) or results)
    return (
        latest.is_settled and has_hits and is_closed and all(result.margin_ratio <= 1 for result in results)
    )


def _sampling_warnings(latest: Estimated, options: Options) -> Iterator[str]:
    summary = latest.source.summary
    if latest.stopped and latest.is_settled:
        yield f"stopped at {latest.stopped}, before the error bound of {options.error * 100:g}% was met"
    if options.validation == "greedy":
        yield "greedy validation misses some answers; the intervals do not cover that bias"
    for result in latest.table.results:
        yield from (f"in some groups, {warning}" if summary.keys else warning for warning in result.warnings)
    if latest.may_lack_groups:
        size = math.ceil(-math.log(1 - options.confidence) * latest.sample.design.resolution)
        yield f"groups of fewer than about {size:,} answers may be missing"
    yield from latest.warnings


def _leniency_warnings(bound: BoundQuestion, latest: Counted | Estimated) -> Iterator[str]:
    """What a filter could not read, and where Cypher's rules would give other rows."""
    untidy = bound.untidy
    where = " in the sample" if isinstance(latest, Estimated) else ""
    for name, nodes in untidy.skipped.items():
        count = f"{len(nodes):,} node{'s' if len(nodes) > 1 else ''}"
        yield f"WHERE could not read {name} on {count}{where}, and passed over that value"
    if untidy.differing and not any(measured.fails_in_cypher for measured in latest.table.measured):
        yield f"Cypher reads some values of {', '.join(sorted(untidy.differing))} otherwise; {_STRICT}"
    if untidy.has_repeats and bound.question.counts_rows:
        yield f"each answer counts once, where Cypher has a row for each way in which it matches; {_STRICT}"
