"""A growing sample: what was drawn, and which draws were answers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, distinct, first_rows, ints, join
from kgneo.estimation import Design, Hits
from kgneo.execution.answers import Answers
from kgneo.sampling.sampler import Sampler

Validate = Callable[[Ints], Answers]
"""Which of some sorted nodes are answers."""


@dataclass(frozen=True)
class Weighted:
    """Distinct answers, sorted, and how many answers each stands for."""

    target: Ints
    weight: Floats | Ints

    @classmethod
    def exactly(cls, targets: Ints) -> "Weighted":
        return cls(targets, np.ones(len(targets), dtype=np.int64))

    def count(self, rows: Mask | Ints) -> float:
        """An int where the answers are exact."""
        total: float = self.weight[rows].sum().item()
        return total


@dataclass(frozen=True)
class Sample:
    """One sample serves all aggregates and groups. Its columns run beside those of `hits`."""

    design: Design
    hits: Hits
    target: Ints
    inferred: Mask
    draw: Ints
    aim: float | None = None
    """The error bound for which the sample's own intervals set its size, if they did."""

    @classmethod
    def empty(cls, sampler: Sampler) -> "Sample":
        design = Design(np.zeros(len(sampler.sizes), dtype=np.int64), sampler.sizes, sampler.heaviest)
        return cls(design, Hits(ints(), ints(), np.zeros(0), ints()), ints(), np.zeros(0, dtype=bool), ints())

    @property
    def draws(self) -> int:
        return int(self.design.draws.sum())

    def grown(self, sampler: Sampler, validate: Validate, count: int, aim: float | None = None) -> "Sample":
        draws = sampler.draw(count)
        answers = validate(distinct(draws.target))
        drawn, found = join(draws.target, answers.target)
        strata, targets, old = draws.stratum[drawn], draws.target[drawn], self.hits
        hits = Hits(
            stratum=np.append(old.stratum, strata),
            group=np.append(old.group, answers.group[found]),
            weight=np.append(old.weight, sampler.weights(strata, targets)),
            repeats=np.append(old.repeats, draws.repeats[drawn]),
        )
        return Sample(
            Design(self.design.draws + draws.counts, sampler.sizes, sampler.heaviest),
            hits,
            np.append(self.target, targets),
            np.append(self.inferred, answers.inferred[found]),
            np.append(self.draw, self.draws + drawn),
            aim,
        )

    def weighted(self) -> Weighted:
        """The answers, regardless of their groups."""
        once = first_rows([self.draw])
        targets, owners = np.unique(self.target[once], return_inverse=True)
        return Weighted(targets, np.bincount(owners, self.hits.answers(self.design)[once], len(targets)))

    def inferred_answers(self) -> float:
        """How many answers are estimated to rest on an inferred type, in any of their groups."""
        rows = np.flatnonzero(self.inferred)
        return float(self.hits.answers(self.design)[rows[first_rows([self.draw[rows]])]].sum())
