"""What is known of a question after one round of work."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kgneo.arrays import run_starts
from kgneo.execution.sample import Sample, Weighted
from kgneo.execution.sources import Source
from kgneo.execution.tables import GroupTable
from kgneo.explanation import Plan
from kgneo.search.answers import Answers


@dataclass(frozen=True)
class Counted:
    """A plain question's answers, all of them."""

    plan: Plan
    source: Source
    table: GroupTable
    """The groups that are shown, in order. A listing has none."""
    answers: Answers
    draws: int = 0

    def weighted(self) -> tuple[Weighted, float]:
        """The answers, and how many rest on an inferred type."""
        firsts = np.flatnonzero(run_starts(self.answers.target))
        inferred = np.logical_and.reduceat(self.answers.inferred, firsts)
        return Weighted.exactly(self.answers.target[firsts]), int(inferred.sum())


@dataclass(frozen=True)
class Estimated:
    plan: Plan
    source: Source
    table: GroupTable
    """The groups that are shown, in order."""
    sample: Sample = field(repr=False)
    draws: int
    is_settled: bool
    """Whether these are the rows to show, and their intervals will hold once they are narrow enough."""
    may_lack_groups: bool
    warnings: tuple[str, ...] = ()
    stopped: str = ""
    """Why drawing ended short of the bound."""

    def weighted(self) -> tuple[Weighted, float]:
        return self.sample.weighted()


@dataclass(frozen=True)
class Fetched:
    """A rewritten statement's rows."""

    plan: Plan
    rows: list[list[Any]]
    warnings: tuple[str, ...]
    draws: int = 0


Round = Counted | Estimated | Fetched
