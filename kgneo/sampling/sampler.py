"""What every sampler does, and drawing without replacement."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, among, distinct, ints


@dataclass(frozen=True)
class Draws:
    """One round. `counts` has all draws by stratum; the columns leave out those that found no node."""

    counts: Ints
    stratum: Ints
    target: Ints
    repeats: Ints

    @classmethod
    def single(cls, counts: Ints, targets: Ints) -> "Draws":
        """Each draw found one target, and they come in the order of the strata."""
        return cls(
            counts, np.repeat(np.arange(len(counts)), counts), targets, np.ones(len(targets), np.int64)
        )

    def without(self, missed: Mask) -> "Draws":
        return Draws(self.counts, self.stratum[~missed], self.target[~missed], self.repeats[~missed])


class Sampler(ABC):
    """Draws from a population in which every answer has a positive chance."""

    sizes: Floats
    """For each stratum, the units to draw without replacement. Infinite where draws are replaced."""
    heaviest: Floats
    """For each stratum, the largest weight that an answer could have."""

    @abstractmethod
    def draw(self, count: int) -> Draws:
        """About `count` more draws."""

    @abstractmethod
    def weights(self, strata: Ints, targets: Ints) -> Floats:
        """1 / p for some drawn targets, p being the chance that one draw in the stratum yields the target."""

    @abstractmethod
    def candidates(self) -> Ints:
        """Every node that can be drawn, sorted."""

    @property
    def population(self) -> float:
        return float(self.sizes.sum())

    @property
    @abstractmethod
    def exhausted(self) -> bool:
        """Whether nothing is left to draw, or every candidate has been seen."""


class Urn:
    """Draws from range(size) without replacement, in memory proportional to the draws."""

    def __init__(self, size: int, rng: np.random.Generator) -> None:
        self.size = size
        self._rng = rng
        self._drawn = ints()

    @property
    def left(self) -> int:
        return self.size - len(self._drawn)

    def draw(self, count: int) -> Ints:
        """`count` more, or all that are left, sorted."""
        count = min(count, self.left)
        if 4 * count > self.left:
            ranks = np.sort(self._rng.choice(self.left, count, replace=False, shuffle=False))
        else:
            ranks = ints()
            while len(ranks) < count:
                more = distinct(self._rng.integers(0, self.left, count - len(ranks)))
                ranks = np.sort(np.append(ranks, more[~among(more, ranks)]))
        # The undrawn unit of rank r lies past every drawn unit that has at most r undrawn ones before it.
        units = ranks + np.searchsorted(self._drawn - np.arange(len(self._drawn)), ranks, side="right")
        self._drawn = np.sort(np.append(self._drawn, units))
        return units
