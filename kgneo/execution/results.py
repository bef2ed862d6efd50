"""A round as the result that a user sees, with all that they should know about it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.fingerprints import changes_of, fingerprint_of
from kgneo.binding.summary import Cell, Rounding
from kgneo.digits import Interval
from kgneo.estimation import formulas
from kgneo.estimation.aggregates import Smooth
from kgneo.execution.ranking import ranking_columns
from kgneo.execution.rounds import Estimated, Fetched, Round
from kgneo.execution.sources import Source
from kgneo.execution.tables import GroupResult, GroupTable
from kgneo.options import Options
from kgneo.result import Origin, Result
from kgneo.store.statements import Cypher
from kgneo.values.survey import STRICT

Cells = tuple[list[list[Any]], list[list[Interval | None]]]


def result_of(bound: BoundStatement, latest: Round, options: Options, origin: Origin) -> Result:
    """Without its time."""
    inferred: float
    if isinstance(latest, Fetched):
        (rows, intervals), repeats, inferred = _fetched_cells(bound, latest), latest.repeats, latest.inferred
        warnings = [*latest.bound.warnings, *latest.warnings]
        if options.method not in ("auto", "exact", latest.plan.method):
            reason = bound.unsampled if options.method == "ssb" else latest.plan.reason
            warnings.append(f"counted exactly, and not by method {options.method}: {reason}")
    else:
        rows, intervals = cells(latest.source, latest.table)
        repeats, inferred = latest.source.has_repeats, latest.sample.inferred_answers()
        warnings = [*bound.warnings, *latest.source.warnings(), *_sampling_warnings(latest, options)]
    options.check_rows(len(rows))
    warnings += changes_of(bound)
    if inferred:
        about = "about " if isinstance(latest, Estimated) else ""
        warnings.append(f"answers that rest on an inferred type: {about}{inferred:,.0f}")
    if repeats:
        warnings.append(
            f"each answer counts once, where Cypher has a row for each way in which it matches; {STRICT}"
        )
    result = Result(
        columns=[*bound.columns, *ranking_columns(options)],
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
        rules=fingerprint_of(bound),
        _origin=origin,
    )
    return _with_prediction(result, bound, options) if options.predict else result


def _with_prediction(result: Result, bound: BoundStatement, options: Options) -> Result:
    from kgneo.execution.predicting import prediction

    found = prediction(bound, options)
    tables = (found.whole, found.stated, found.predicted)
    (rows, intervals), (stated, _), (predicted, _) = (cells(found.source, table) for table in tables)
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


def _fetched_cells(bound: BoundStatement, latest: Fetched) -> Cells:
    measured = [place for place, name in enumerate(bound.columns) if name in bound.aggregated]
    intervals: list[list[Interval | None]] = [[None] * len(row) for row in latest.rows]
    for row, ends in zip(latest.rows, intervals, strict=True):
        for place in measured:
            if row[place] is not None and not isinstance(row[place], list | dict):
                ends[place] = [row[place], row[place]]
    return latest.rows, intervals


def cells(source: Source, table: GroupTable) -> Cells:
    results = table.results
    for number, cell in enumerate(source.summary.cells):
        results = _rounded(source, replace(table, results=results), number, cell)
    rows, intervals = [], []
    for result, keys in zip(results, source.shown_keys([result.group for result in results]), strict=True):
        values, ends = [*result.values, *keys], [*result.intervals, *[None] * len(keys)]
        rows.append([values[position] for _, position in source.summary.columns])
        intervals.append([ends[position] for _, position in source.summary.columns])
    return rows, intervals


def _rounded(source: Source, table: GroupTable, number: int, cell: Cell) -> list[GroupResult]:
    """Rounding keeps the order of numbers, so the rounded ends hold the rounded truth as often."""

    def is_whole(slot: int) -> bool:
        aggregate = source.summary.measures[slot].aggregate
        return isinstance(aggregate, Smooth) and aggregate.is_whole(table.measured[slot])

    results, divides = table.results, formulas.drops_remainder(cell.formula, is_whole)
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
    triples = source.bound.snapshot.read(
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
