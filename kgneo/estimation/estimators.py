"""Stratified Hansen-Hurwitz estimators (Eq. 7-9, corrected), for all groups at once."""

import math
from dataclasses import dataclass, replace

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, sums

_TAIL_VALUES = 10


@dataclass(frozen=True)
class Design:
    """How a sample was drawn, by stratum."""

    draws: Ints
    sizes: Floats
    """How many units there are to draw without replacement. Infinite where draws are replaced."""
    heaviest: Floats
    """The largest 1 / p that an answer could have, p being its chance in one draw."""

    @property
    def undrawn(self) -> Floats:
        """The finite population correction, 1 - n / N."""
        return 1 - self.draws / self.sizes

    @property
    def resolution(self) -> float:
        """The most answers that one draw can stand for, beyond those that were seen."""
        return float(np.max(self.heaviest * self.undrawn / np.maximum(self.draws, 1), initial=0))


@dataclass(frozen=True)
class Hits:
    """The draws that were answers: a row for each in each of its groups."""

    stratum: Ints
    group: Ints
    weight: Floats
    """1 / p, where p is the chance that one draw in the stratum yields this answer, by any route."""
    repeats: Ints
    """How many draws the row stands for."""

    def answers(self, design: Design) -> Floats:
        """How many answers each row stands for."""
        return self.weight * self.repeats / design.draws[self.stratum]


@dataclass(frozen=True)
class Influence:
    """An estimate for each group, and each draw's term in its error, so that Var = sum(count * term^2)."""

    value: Floats
    hits: Ints
    unit: Floats
    """About how far one more typical answer would move the estimate. Zero where the terms tell that."""
    group: Ints
    term: Floats
    count: Ints

    def moment(self, power: int) -> Floats:
        terms = self.count * np.prod([self.term] * power, axis=0)
        return sums(self.group, terms, len(self.value))


def count(design: Design, hits: Hits, counts: Floats, groups: int) -> Influence:
    """The SUM of how many values each hit has. Even with no hits, it is known what an answer would add."""
    found = total(design, hits, counts, groups, counts)
    return replace(found, unit=np.maximum(found.unit, 1))


def total(design: Design, hits: Hits, values: Floats, groups: int, counts: Floats | None = None) -> Influence:
    """SUM = sum over strata of (1 / n) * sum over hits of value / p.

    n counts all draws. Eq. 7-8 divide by the hits alone, which overstates by 1 / P(a draw is a hit).
    A hit's value is the sum of `counts` values, or else a single one.
    """
    answers, has = hits.answers(design), np.ones(len(values), dtype=bool) if counts is None else counts > 0
    count = sums(hits.group, answers * has, groups)
    typical = sums(hits.group, answers * np.abs(values), groups) / np.where(count > 0, count, 1)
    return _influence(design, hits, has, sums(hits.group, answers * values, groups), values, typical)


def mean(design: Design, hits: Hits, values: Floats, groups: int, counts: Floats | None = None) -> Influence:
    """AVG = SUM / COUNT (Eq. 9). Its error is the total of (value - AVG) / COUNT. NaN without hits."""
    answers, counts = hits.answers(design), np.ones(len(values)) if counts is None else counts
    count = sums(hits.group, answers * counts, groups)
    count = np.where(count > 0, count, np.nan)
    value = sums(hits.group, answers * values, groups) / count
    residuals = np.where(counts > 0, values - value[hits.group] * counts, 0)
    varied = sums(hits.group, np.abs(residuals) > 1e-9 * np.abs(values), groups) > 0
    unit = np.where(varied, 0.0, np.abs(value) / count)
    linear = np.where(varied[hits.group], residuals / count[hits.group], 0)
    return _influence(design, hits, counts > 0, value, linear, unit)


def _influence(
    design: Design, hits: Hits, has: Mask, value: Floats, linear: Floats, unit: Floats
) -> Influence:
    """Var = sum over strata of (1 - n / N) * s^2 / n, s^2 being the variance of linear / p."""
    groups, strata = len(value), len(design.draws)
    draws = np.maximum(design.draws, 1)
    scale = np.sqrt(design.undrawn / (draws * np.maximum(draws - 1, 1)))
    cell, expanded = hits.group * strata + hits.stratum, linear * hits.weight
    cell_group, cell_stratum = np.divmod(np.arange(groups * strata), strata)
    centre = sums(cell, expanded * hits.repeats, groups * strata) / draws[cell_stratum]
    misses = design.draws[cell_stratum] - sums(cell, hits.repeats, groups * strata).astype(np.int64)
    return Influence(
        value=value,
        hits=sums(hits.group, hits.repeats * has, groups).astype(np.int64),
        unit=unit,
        group=np.append(hits.group, cell_group),
        term=np.append((expanded - centre[cell]) * scale[hits.stratum], -centre * scale[cell_stratum]),
        count=np.append(hits.repeats, misses),
    )


def tail_index(values: Floats) -> float:
    """Hill's estimate, from the sqrt(n) largest, of a in P(|value| > x) ~ x^-a."""
    largest = np.sort(np.abs(values))[-math.isqrt(len(values)) - 1 :]
    if len(largest) <= _TAIL_VALUES or not largest[0] or largest[0] == largest[-1]:
        return math.inf
    return 1 / float(np.log(largest[1:] / largest[0]).mean())
