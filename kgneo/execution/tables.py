"""The aggregates of each group: estimated from a sample, or counted by Neo4j beside one."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kgneo import estimation
from kgneo.arrays import Floats, Ints, distinct, ints
from kgneo.binding.summary import Cell, Summary
from kgneo.digits import Interval
from kgneo.errors import InputError
from kgneo.estimation import formulas
from kgneo.estimation.aggregates import Count, Extreme, Percentile, Sampled, Smooth, Values
from kgneo.estimation.formulas import Slot
from kgneo.estimation.intervals import FEW_HITS, HEAVY_TAIL_FREEDOM
from kgneo.execution.sample import Sample
from kgneo.execution.sources import Source
from kgneo.execution.statements import Seeds, remembered
from kgneo.options import Options

_LARGEST_VALUE = 1e70


@dataclass(frozen=True)
class GroupResult:
    """One group, with a value and an interval for each cell of the summary."""

    group: int
    values: tuple[Any, ...]
    intervals: tuple[Interval | None, ...]
    margin_ratio: float = 0.0
    """Its widest margin over the one that the error bound allows. At most 1 when it needs no more draws."""
    answers: float = 0.0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class GroupTable:
    results: list[GroupResult]
    measured: tuple[Values, ...] = ()

    def with_exact(self, exact: "GroupTable") -> "GroupTable":
        results = {result.group: result for result in (*self.results, *exact.results)}
        return GroupTable([*results.values()], self.measured)


@dataclass(frozen=True)
class _Column:
    """One cell, for every group."""

    values: list[Any]
    intervals: list[Interval | None]
    margin_ratio: Floats
    warnings: list[str]


def exact_table(source: Source, seeds: Seeds | None = None, only: Sequence[Any] | None = None) -> GroupTable:
    """For a core whose cells are its measures. `only` has the groups that are wanted, by `comparable`."""
    bound, core, own = source.bound, source.core, source.bound.own
    totals = (m.aggregate.in_cypher.format(f"{own.values}[{n}]") for n, m in enumerate(core.summary.measures))
    wanted = "" if only is None else f"\nWITH * WHERE {comparable_in_cypher(own.keys)} IN ${own.keys}"
    returned = f"{own.keys}, [{', '.join(totals)}], collect({own.answer}), max({own.repeated})"
    script = (*core.matches, *core.rows, f"{wanted}\nRETURN {returned}")
    results = []
    for keys, values, targets, repeats in remembered(bound, seeds, script, {own.keys: only}):
        group = int(source.groups.numbered([[key] for key in keys])[0]) if keys else 0
        results.append(
            GroupResult(group, tuple(values), tuple(None if v is None else [v, v] for v in values))
        )
        source.note(ints(targets))
        source.has_repeats |= repeats
    return GroupTable(results)


def comparable(keys: Sequence[Any]) -> list[Any]:
    """A group's keys as a parameter: null equals nothing, and a node cannot be sent."""
    return [[] if key is None else getattr(key, "element_id", key) for key in keys]


def comparable_in_cypher(keys: str) -> str:
    node = "[each, 0, ''][0]"  # Neo4j would check the type of a key that it knows beforehand.
    key = f"CASE WHEN each IS NULL THEN [] WHEN each IS :: NODE THEN elementId({node}) ELSE each END"
    return f"[each IN {keys} | {key}]"


def sampled_table(
    source: Source, sample: Sample, options: Options, rng: np.random.Generator, groups: Collection[int] = ()
) -> GroupTable:
    """For the groups that the sample has, and for `groups`."""
    summary, hits = source.summary, sample.hits
    found = [source.measured(number, sample.target, hits.group) for number in range(len(summary.measures))]
    sampled = [Sampled(sample.design, hits, len(source.groups), values) for values in found]
    bootstrap = estimation.Bootstrap(options.blb_subsets, options.blb_scale, options.blb_resamples, rng)
    bounded = partial(
        estimation.intervals,
        resolution=sample.design.resolution,
        confidence=options.confidence,
        bootstrap=bootstrap if options.interval == "blb" else None,
    )
    columns = [_column(cell, summary, sampled, bounded, sample.aim, options) for cell in summary.cells]
    ratios = np.max([column.margin_ratio for column in columns], axis=0).tolist()
    sizes = np.bincount(hits.group, hits.answers(sample.design), len(source.groups)).tolist()
    results = [
        GroupResult(
            group,
            tuple(column.values[group] for column in columns),
            tuple(column.intervals[group] for column in columns),
            ratios[group],
            sizes[group],
            tuple(column.warnings[group] for column in columns if column.warnings[group]),
        )
        for group in sorted({*_groups_of(summary, hits.group), *groups})
    ]
    return GroupTable(results, tuple(found))


def _groups_of(summary: Summary, group: Ints) -> list[int]:
    return list(distinct(group).tolist()) if summary.keys else [0]


def _column(
    cell: Cell,
    summary: Summary,
    sampled: list[Sampled],
    bounded: Callable[[estimation.Influence], estimation.Estimates],
    aim: float | None,
    options: Options,
) -> _Column:
    aggregates = {slot: summary.measures[slot].aggregate for slot in formulas.slots(cell.formula)}
    (slot, first), *_ = aggregates.items()
    if isinstance(first, Extreme):
        return _bounds(cell.name, first, sampled[slot], bounded(Count().influence(sampled[slot])), options)
    values = {
        slot: sampled[slot].values.value.astype(float)
        for slot in aggregates
        if aggregates[slot].reads_numbers
    }
    if any(np.abs(column).max(initial=0) > _LARGEST_VALUE for column in values.values()):
        raise InputError(f"{cell.name} has values too large to estimate; use method exact")
    if isinstance(first, Percentile):
        return _estimates(cell.name, first.estimates(sampled[slot], bounded), options)
    smooth: Mapping[int, Smooth] = {
        slot: each for slot, each in aggregates.items() if isinstance(each, Smooth)
    }
    found = bounded(
        formulas.combined(cell.formula, {slot: smooth[slot].influence(sampled[slot]) for slot in smooth})
    )
    found = estimation.corrected(found, aim) if aim else found
    is_signed = first.is_signed or not isinstance(cell.formula, Slot)
    without_variance = any(
        smooth[slot].tail_index(_on_one_scale(column, sampled[slot].group)) < 2
        for slot, column in values.items()
    )
    return _estimates(
        cell.name,
        found,
        options,
        is_signed=is_signed,
        has_tail=bool(values),
        without_variance=without_variance,
    )


def _on_one_scale(values: Floats, group: Ints) -> Floats:
    """Each value over its group's mean size, so that a group of large values is not another's tail."""
    means = np.bincount(group, np.abs(values))[group] / np.bincount(group)[group]
    return np.asarray(values / np.where(means > 0, means, 1))


def _estimates(
    name: str,
    found: estimation.Estimates,
    options: Options,
    *,
    is_signed: bool = True,
    has_tail: bool = False,
    without_variance: bool = False,
) -> _Column:
    low = found.low if is_signed else np.maximum(found.low, 0)
    heavy = (found.freedom < HEAVY_TAIL_FREEDOM) & has_tail
    warnings = np.select(
        [
            found.hits < FEW_HITS,
            heavy | without_variance,
            (low <= 0) & (found.high >= 0) & (low < found.high),
        ],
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
    return _Column(
        [value for value, _ in cells],
        [interval for _, interval in cells],
        # With a heavy tail the margin itself is in doubt, so it must clear the bound by a factor of two.
        estimation.margin_ratio(found, options.error, np.where(heavy, 2, 1)),
        [warning and f"{name} {warning}" for warning in warnings.tolist()],
    )


def _bounds(
    name: str, extreme: Extreme, sampled: Sampled, answers: estimation.Estimates, options: Options
) -> _Column:
    """Drawing goes on until, at the asked confidence, at most `error` of the draws would lie beyond it."""
    values = extreme.of_sample(sampled)
    enough = math.log(1 - options.confidence) / math.log(1 - options.error)
    beyond = "lower" if extreme.is_least else "higher"
    # Two figures, rounded up so that the guarantee still holds.
    shares = extreme.share_beyond(sampled, answers, options.confidence) * 100
    step = 10 ** (np.floor(np.log10(np.maximum(shares, 1e-12))) - 1)
    return _Column(
        values,
        [None if value is None else [None, value] if extreme.is_least else [value, None] for value in values],
        np.sqrt(enough / np.maximum(answers.hits, 0.5)),
        [
            f"{name} is only a bound: at {options.confidence * 100:g}% confidence, "
            f"at most {share:.3g}% of the values are {beyond}; method exact finds the true one"
            for share in (np.ceil(shares / step) * step).tolist()
        ],
    )
