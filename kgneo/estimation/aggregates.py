"""One class for each aggregate that a sample can tell something of."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Floats, Ints, run_starts, sums
from kgneo.estimation import estimators
from kgneo.estimation.estimators import Design, Hits, Influence
from kgneo.estimation.intervals import Estimates


@dataclass(frozen=True)
class Values:
    """What some rows give to an aggregate. A row may give no value, or several."""

    row: Ints
    value: NDArray[Any]
    """Floats, or Python objects where whole numbers must stay as they are."""

    @property
    def are_whole(self) -> bool:
        return self.value.dtype == object and set(map(type, self.value)) <= {int}


@dataclass(frozen=True)
class Sampled:
    """A sample's values of one aggregate. Its rows are those of `hits`."""

    design: Design
    hits: Hits
    groups: int
    values: Values

    def estimate(self, estimator: Callable[..., Influence], values: NDArray[Any]) -> Influence:
        """One of the estimators, on a number for each of the values."""
        totals = sums(self.values.row, values.astype(float), len(self.hits.group))
        return estimator(self.design, self.hits, totals, self.groups, self.counts)

    @property
    def counts(self) -> Floats:
        return np.bincount(self.values.row, minlength=len(self.hits.group)).astype(float)

    @property
    def group(self) -> Ints:
        """The group of each value."""
        return self.hits.group[self.values.row]


class Aggregate:
    """What the planner and the rounds need to know of any aggregate."""

    reads_numbers: ClassVar[bool] = True
    is_total: ClassVar[bool] = False
    """Whether it grows with the number of answers."""
    is_signed: ClassVar[bool] = True
    hides_in_few: ClassVar[bool] = False
    """Whether a group too small to be drawn can carry much of it."""
    in_cypher: ClassVar[str] = ""
    """How Neo4j computes it exactly from one value for each answer, where a statement does not say."""


class Smooth(Aggregate, ABC):
    """An aggregate whose error is, to first order, a total. Arithmetic on such aggregates is one too."""

    @abstractmethod
    def influence(self, sampled: Sampled) -> Influence: ...

    def tail_index(self, values: Floats) -> float:
        """Under 2, the estimate has no variance."""
        return estimators.tail_index(values)

    def is_whole(self, values: Values | None) -> bool:
        """Whether Cypher gives a whole number for these values, or without them, whether it may."""
        return False


class Count(Smooth):
    reads_numbers, is_total, is_signed = False, True, False
    in_cypher = "count({0})"

    def influence(self, sampled: Sampled) -> Influence:
        return estimators.count(sampled.design, sampled.hits, sampled.counts, sampled.groups)

    def is_whole(self, values: Values | None) -> bool:
        return True


class Sum(Smooth):
    is_total = hides_in_few = True
    in_cypher = "sum({0})"

    def influence(self, sampled: Sampled) -> Influence:
        return sampled.estimate(estimators.total, sampled.values.value)

    def is_whole(self, values: Values | None) -> bool:
        return values is None or values.are_whole


class Mean(Smooth):
    # Cypher's avg keeps a running mean, whose last digits depend on the order of the rows.
    in_cypher = "toFloat(sum({0})) / nullIf(count({0}), 0)"

    def influence(self, sampled: Sampled) -> Influence:
        return sampled.estimate(estimators.mean, sampled.values.value)


@dataclass(frozen=True)
class Deviation(Smooth):
    """The root of the mean of (value - AVG)^2. To first order, the error of AVG adds nothing to its own."""

    corrects: bool
    """Whether it divides by the number of values less one, as stDev does and stDevP does not."""

    is_signed = False

    def influence(self, sampled: Sampled) -> Influence:
        values = sampled.values.value.astype(float)
        mean = sampled.estimate(estimators.mean, values)
        variance = sampled.estimate(estimators.mean, (values - mean.value[sampled.group]) ** 2)
        size = Count().influence(sampled).value
        factor = size / np.maximum(size - 1, 1) if self.corrects else 1.0
        # Squares around the sample's own mean are too small by the variance of that mean.
        root = np.sqrt((variance.value + mean.moment(2)) * factor)
        slope = np.divide(factor, 2 * root, out=np.zeros(len(root)), where=root > 0)
        return replace(
            variance, value=root, term=variance.term * slope[variance.group], unit=variance.unit * slope
        )

    def tail_index(self, values: Floats) -> float:
        return estimators.tail_index(values) / 2


@dataclass(frozen=True)
class Percentile(Aggregate):
    """Woodruff's interval: that of the share of the values up to the estimate, read back as values."""

    share: float

    def estimates(self, sampled: Sampled, bounded: Callable[[Influence], Estimates]) -> Estimates:
        values, group = sampled.values.value.astype(float), sampled.group
        quantiles = partial(
            _quantiles, values, group, sampled.hits.answers(sampled.design)[sampled.values.row]
        )
        value = quantiles(np.full(sampled.groups, self.share))
        # With ties, the shares below the estimate and up to it differ. The wider interval holds for both.
        tests = (values < value[group], values <= value[group])
        shares = [bounded(sampled.estimate(estimators.mean, test)) for test in tests]
        margin = np.fmax.reduce(
            [np.where(np.isfinite(share.margin), share.margin, np.nan) for share in shares]
        )
        # A quantile moves by a whole value at a time, so the interval takes in one more.
        margin += 1 / np.maximum(shares[1].hits, 1)
        low, high = (quantiles(self.share + side * np.nan_to_num(margin, nan=np.inf)) for side in (-1, 1))
        return Estimates(value, low, high, shares[1].hits, np.full(len(value), np.inf), np.zeros(len(value)))


@dataclass(frozen=True)
class Extreme(Aggregate):
    """MIN or MAX. A sample's bounds the true one from one side, however many draws there are."""

    is_least: bool

    reads_numbers = False

    def of_sample(self, sampled: Sampled) -> list[Any]:
        """Each group's extreme among the values drawn, or None for a group without any."""
        order = np.argsort(sampled.group, kind="stable")
        firsts = np.flatnonzero(run_starts(sampled.group[order]))
        found = (np.minimum if self.is_least else np.maximum).reduceat(sampled.values.value[order], firsts)
        extremes = dict(zip(sampled.group[order[firsts]].tolist(), found.tolist(), strict=True))
        return [extremes.get(group) for group in range(sampled.groups)]

    def share_beyond(self, sampled: Sampled, answers: Estimates, confidence: float) -> Floats:
        """At most what share of a group's answers lies beyond the sample's extreme.

        If no answer's chance in a draw is under 1 / w, then n draws miss all of m answers with a chance
        of at most exp(-m n / w).
        """
        design = sampled.design
        missed = -math.log(1 - confidence) * np.max(design.heaviest / np.maximum(design.draws, 1), initial=0)
        return np.minimum(missed / np.maximum(answers.low, 1e-9), 1.0)


AGGREGATES: Mapping[str, Callable[..., Aggregate]] = {
    "count": Count,
    "sum": Sum,
    "avg": Mean,
    "min": partial(Extreme, is_least=True),
    "max": partial(Extreme, is_least=False),
    "stdev": partial(Deviation, corrects=True),
    "stdevp": partial(Deviation, corrects=False),
    "percentilecont": Percentile,
    "percentiledisc": Percentile,
}
"""By Cypher's name. Each takes the function's constant arguments."""


def _quantiles(values: Floats, group: Ints, weights: Floats, shares: Floats) -> Floats:
    """Each group's least value with that share of the weight up to it. Infinite beyond 0 and 1."""
    if not len(values):
        return np.full(len(shares), np.nan)
    order, totals = np.lexsort([values, group]), sums(group, weights, len(shares))
    sizes = np.bincount(group, minlength=len(shares))
    lasts = np.cumsum(sizes) - 1
    places = np.searchsorted(
        np.cumsum(weights[order]), np.cumsum(totals) - totals * (1 - np.clip(shares, 0, 1))
    )
    found = values[order][np.clip(places, np.minimum(lasts - sizes + 1, lasts), lasts)]
    return np.select([sizes == 0, shares <= 0, shares >= 1], [np.nan, -np.inf, np.inf], found)
