"""Confidence intervals (Eq. 10-11), widened where the normal approximation is known to fail."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from kgneo.arrays import Floats, Ints
from kgneo.estimation.estimators import Influence

FEW_HITS = 50
"""With fewer hits, a sample says too little about its own spread to stop on."""

HEAVY_TAIL_FREEDOM = 8
"""Fewer degrees of freedom mean that about four draws make up the whole variance."""


@dataclass(frozen=True)
class Bootstrap:
    """The Bag of Little Bootstraps: t subsets of n^m draws, each resampled B times to the full size n."""

    subsets: int
    scale: float
    resamples: int
    rng: np.random.Generator

    def standard_errors(self, influence: Influence) -> Floats:
        order = np.argsort(influence.group, kind="stable")
        by_group = np.split(
            order, np.searchsorted(influence.group[order], np.arange(1, len(influence.value)))
        )
        return np.array(
            [self._standard_error(influence.term[rows], influence.count[rows]) for rows in by_group]
        )

    def _standard_error(self, terms: Floats, counts: Ints) -> float:
        draws = int(counts.sum())
        size, errors = math.ceil(draws**self.scale), []
        for _ in range(self.subsets if draws else 0):
            chosen = self.rng.choice(draws, size, replace=False)
            subset = terms[np.searchsorted(np.cumsum(counts), chosen, side="right")]
            resampled = self.rng.multinomial(draws, np.full(size, 1 / size), self.resamples) @ subset
            errors.append(resampled.std(ddof=1))
        return float(np.mean(errors or 0.0))


@dataclass(frozen=True)
class Estimates:
    """One for each group. An infinite end is open."""

    value: Floats
    low: Floats
    high: Floats
    hits: Ints
    freedom: Floats
    stopping_bias: Floats

    def shifted(self, by: Floats) -> "Estimates":
        return replace(self, value=self.value + by, low=self.low + by, high=self.high + by)

    @property
    def margin(self) -> Floats:
        return np.maximum(self.high - self.value, self.value - self.low)


def intervals(
    influence: Influence, resolution: float, confidence: float, bootstrap: Bootstrap | None = None
) -> Estimates:
    """value +- z * standard error, with three safeguards that vanish as the sample grows.

    - A variance that rests on few draws is uncertain: z becomes Student's t, with Satterthwaite's
      degrees of freedom 2 * (sum term^2)^2 / sum term^4.
    - A skewed estimate misses more often on the side of its tail: that side grows by the Edgeworth
      term, skewness * (2 z^2 + 1) / 6.
    - Draws that all agree prove little: n draws miss a share of ln(2 / alpha) / n of the population
      with probability alpha / 2, so no margin is less than what that share could add.
    """
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    size = max(float(np.abs(influence.term).max(initial=0)), np.finfo(float).tiny)
    scaled = replace(influence, term=influence.term / size)
    moments = np.array([scaled.moment(power) for power in (2, 3, 4, 5)])
    error = size * (bootstrap.standard_errors(scaled) if bootstrap else np.sqrt(moments[0]))
    floor = math.log(2 / (1 - confidence)) * resolution * influence.unit
    freedom, multipliers = _multipliers(z, moments[:3], influence.hits)
    below, above = np.maximum(multipliers * error, floor)
    blind = ~(above > 0)
    return Estimates(
        value=influence.value,
        low=np.where(blind, -np.inf, influence.value - below),
        high=np.where(blind, np.inf, influence.value + above),
        hits=influence.hits,
        freedom=freedom,
        stopping_bias=np.where(above > floor, _stopping_bias(z, moments, influence, size), 0.0),
    )


def _multipliers(z: float, moments: Floats, hits: Ints) -> tuple[Floats, Floats]:
    """The degrees of freedom, and how many standard errors the interval reaches below and above."""
    second, third, fourth = moments
    known = (second > 0) & (fourth > 0)
    freedom = np.divide(2 * second**2, fourth, out=np.full(len(second), np.inf), where=known)
    skewness = np.divide(third, np.abs(second) ** 1.5, out=np.zeros(len(second)), where=known)
    quantile = _student(z, np.minimum(freedom, np.maximum(hits - 1, 1)))
    return freedom, quantile + np.maximum([-skewness, skewness], 0) * (2 * z * z + 1) / 6


def _stopping_bias(z: float, moments: Floats, influence: Influence, size: float) -> Floats:
    """The bias, to first order, of an estimate whose own margin decided the sample's size n.

    A sample that lacks large values looks precise and stops early, so its error is diluted less.
    That bias is -Cov(estimate, log n), with n proportional to (margin / value)^2. The covariance is
    the derivative of log n as each draw's weight is tilted by its term, which turns each moment into
    the next.
    """
    tilt, logarithms = 1e-4, []
    with np.errstate(divide="ignore", invalid="ignore"):
        for by in (0, tilt):
            tilted = moments[:3] + by * moments[1:]
            margin = _multipliers(z, tilted, influence.hits)[1].max(axis=0) * np.sqrt(tilted[0])
            logarithms.append(2 * np.log(margin / np.abs(influence.value + by * size * moments[0])))
        bias = size * (logarithms[0] - logarithms[1]) / tilt
    return np.where(np.isfinite(bias), bias, 0.0)


def _student(z: float, freedom: Floats) -> Floats:
    """Student's quantile from the normal one, by its expansion in 1 / freedom (Abramowitz and Stegun 26.7.5).

    Importing SciPy's takes a quarter of a second, so only the few degrees at which that falls short do.
    """
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    quantile = np.asarray(z + sum(term / freedom**power for power, term in enumerate(terms, 1)))
    if (few := freedom < z**2).any():
        from scipy.special import stdtrit

        quantile[few] = stdtrit(freedom[few], NormalDist().cdf(z))
    return quantile
