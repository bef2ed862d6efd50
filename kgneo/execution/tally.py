"""The aggregates of each group: exact from all answers, or estimated from a sample."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from kgneo import estimation
from kgneo.arrays import Floats, Ints, distinct, run_starts
from kgneo.digits import Interval
from kgneo.errors import InputError
from kgneo.estimation.intervals import FEW_HITS, HEAVY_TAIL_FREEDOM
from kgneo.execution.sample import Sample
from kgneo.language import Column
from kgneo.options import Options
from kgneo.search.answers import Answers, Measure, measure
from kgneo.search.problem import Problem

_LARGEST_VALUE = 1e140


@dataclass(frozen=True)
class Line:
    """One group, with a cell for each aggregate."""

    group: int
    values: tuple[Any, ...]
    intervals: tuple[Interval | None, ...]
    shortfall: float = 0.0
    """By what factor its widest interval misses the error bound. At most 1 when it needs no more draws."""
    answers: float = 0.0
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tally:
    lines: list[Line]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Cells:
    """One aggregate, for every group."""

    values: list[Any]
    intervals: list[Interval | None]
    shortfall: Floats
    doubts: list[str]


def exact_tally(problem: Problem, answers: Answers, groups: int) -> Tally:
    measures, warnings = _measures(problem, answers.target, "")
    columns = [reduced(column, answers.group, measured, groups) for column, measured in measures]
    lines = []
    for group in _groups_shown(problem, answers.group):
        values = tuple(column[group] for column in columns)
        lines.append(
            Line(group, values, tuple(None if value is None else [value, value] for value in values))
        )
    return Tally(lines, warnings)


def sampled_tally(
    problem: Problem, sample: Sample, groups: int, options: Options, rng: np.random.Generator
) -> Tally:
    measures, warnings = _measures(problem, sample.target, " in the sample")
    bootstrap = estimation.Bootstrap(options.blb_subsets, options.blb_scale, options.blb_resamples, rng)
    columns = [
        _bounds(column, sample, measured, groups, options)
        if column.aggregate in ("min", "max")
        else _estimates(
            column, sample, measured, groups, options, bootstrap if options.interval == "blb" else None
        )
        for column, measured in measures
    ]
    shortfall = np.max([cells.shortfall for cells in columns], axis=0).tolist()
    sizes = np.bincount(sample.hits.group, sample.hits.answers(sample.design), groups).tolist()
    lines = [
        Line(
            group,
            tuple(cells.values[group] for cells in columns),
            tuple(cells.intervals[group] for cells in columns),
            shortfall[group],
            sizes[group],
            tuple(cells.doubts[group] for cells in columns if cells.doubts[group]),
        )
        for group in _groups_shown(problem, sample.hits.group)
    ]
    return Tally(lines, warnings)


def reduced(column: Column, group: Ints, measured: Measure, groups: int) -> list[Any]:
    """Each group's aggregate of exactly these rows. With no values, COUNT and SUM are 0, the rest None."""
    group, values = group[measured.has], measured.value[measured.has]
    sizes = np.bincount(group, minlength=groups).tolist()
    if column.aggregate == "count":
        return list(sizes)
    order = np.argsort(group, kind="stable")
    firsts = np.flatnonzero(run_starts(group[order]))
    reducer = {"min": np.minimum, "max": np.maximum}.get(column.aggregate or "", np.add)
    results: list[Any] = [0 if column.aggregate == "sum" else None] * groups
    with np.errstate(over="ignore", invalid="ignore"):
        totals = reducer.reduceat(values[order], firsts).tolist()
    for number, value in zip(group[order[firsts]].tolist(), totals, strict=True):
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{column.name} overflows: its values add up to more than a float can hold")
        results[number] = value / sizes[number] if column.aggregate == "avg" else value
    return results


def _groups_shown(problem: Problem, group: Ints) -> list[int]:
    return list(distinct(group).tolist()) if problem.question.keys else [0]


def _measures(
    problem: Problem, targets: Ints, where: str
) -> tuple[list[tuple[Column, Measure]], tuple[str, ...]]:
    """Each aggregate with what the rows give to it, and warnings about those values."""
    entities = distinct(targets)
    rows = slice(None) if np.array_equal(entities, targets) else np.searchsorted(entities, targets)
    measures, warnings = [], list[str]()
    for column in (column for column in problem.question.columns if column.is_aggregate):
        measured = measure(problem, column, entities)
        warnings += _untidy(column, measured, where)
        measures.append((column, measured.take(rows)))
    return measures, tuple(dict.fromkeys(warnings))


def _untidy(column: Column, measured: Measure, where: str) -> Iterator[str]:
    attributes = column.argument.attributes if column.argument else ()
    name = " and ".join(f"{attribute.variable}.{attribute.key}" for attribute in attributes)
    if left_out := int(measured.left_out.sum()):
        yield f"left out {left_out:,} value{'s' * (left_out > 1)} of {name}{where}: text, NaN or infinite"
    if several := int(measured.several.sum()):
        taken = "extreme" if column.aggregate in ("min", "max") else "mean"
        have = f"answers{where} have" if several > 1 else f"answer{where} has"
        yield f"{several:,} {have} several values of {name}; each gives its {taken}"


def _estimates(
    column: Column,
    sample: Sample,
    measured: Measure,
    groups: int,
    options: Options,
    bootstrap: estimation.Bootstrap | None,
) -> _Cells:
    design, hits, values = (
        sample.design,
        sample.hits.take(measured.has),
        measured.value[measured.has].astype(float),
    )
    if np.abs(values).max(initial=0) > _LARGEST_VALUE:
        raise InputError(f"{column.name} has values too large to estimate; use method exact")
    estimator = {"count": estimation.count, "sum": estimation.total, "avg": estimation.mean}[
        column.aggregate or ""
    ]
    found = estimation.intervals(
        estimator(design, hits, values, groups), design.resolution, options.confidence, bootstrap
    )
    found = estimation.corrected(found, sample.aim) if sample.aim else found
    low = np.maximum(found.low, 0) if column.aggregate == "count" else found.low
    heavy = (found.freedom < HEAVY_TAIL_FREEDOM) & (column.aggregate != "count")
    without_variance = column.aggregate != "count" and estimation.tail_index(values) < 2
    doubts = np.select(
        [found.hits < FEW_HITS, heavy | without_variance, (low <= 0) & (found.high >= 0)],
        [
            f"rests on fewer than {FEW_HITS} draws that were answers, so its interval is rough",
            "has a heavy tail: a few values make up its variance, so its interval may be too narrow",
            "may be zero, so no relative error bound can be met",
        ],
        "",
    )
    cells = [
        (None, None) if math.isnan(value) else (value, [end if math.isfinite(end) else None for end in ends])
        for value, *ends in zip(found.value.tolist(), low.tolist(), found.high.tolist(), strict=True)
    ]
    return _Cells(
        [value for value, _ in cells],
        [interval for _, interval in cells],
        # With a heavy tail the margin itself is in doubt, so it must clear the bound by a factor of two.
        estimation.shortfall(found, options.error, np.where(heavy, 2, 1)),
        [doubt and f"{column.name} {doubt}" for doubt in doubts.tolist()],
    )


def _bounds(column: Column, sample: Sample, measured: Measure, groups: int, options: Options) -> _Cells:
    """A sample's extreme bounds the true one from one side, however many draws there are.

    Drawing goes on until, at the asked confidence, at most `error` of the draws would lie beyond it.
    """
    values = reduced(column, sample.hits.group, measured, groups)
    hits = np.bincount(sample.hits.group, sample.hits.repeats * measured.has, groups)
    enough = math.log(1 - options.confidence) / math.log(1 - options.error)
    is_min = column.aggregate == "min"
    beyond = "lower" if is_min else "higher"
    doubt = f"{column.name} is only a bound: the true one may be {beyond}; method exact finds it"
    return _Cells(
        values,
        [None if value is None else [None, value] if is_min else [value, None] for value in values],
        np.sqrt(enough / np.maximum(hits, 0.5)),
        [doubt] * groups,
    )
