"""Reads the evidence for one question: each pattern's counts, from the pairs most like the question's."""

from typing import NamedTuple

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, distinct, row_keys, sums
from kgneo.matching.evidence import NO_STEP, Evidence
from kgneo.matching.judgements import End
from kgneo.matching.outcomes import HIT, MISS, SILENT
from kgneo.store.catalogue import Catalogue
from kgneo.store.steps import Step

Path = tuple[Step, ...]

ENOUGH_PAIRS = 50
ENOUGH_MISSES = 5
"""With this many of either, the question's own types decide, and other types are not heard."""

OPEN_PER_MISS = 20
"""Open pairs are not free: a few chance hits among very many of them would prove any hierarchy."""


class Tally(NamedTuple):
    """The columns of `Evidence.counts`, for one pattern."""

    hits: float = 0
    misses: float = 0
    open: float = 0
    silent: float = 0
    rivalled: float = 0
    chance: float = 0
    witnesses: float = 0

    @property
    def pairs(self) -> float:
        return self.hits + self.misses + self.open // OPEN_PER_MISS


class Tallies:
    """A pattern is counted on the question's types where that is decisive, and on more types where not."""

    def __init__(self, evidence: Evidence, near: End, far: End, catalogue: Catalogue) -> None:
        keys = row_keys(list((evidence.patterns + 1).T))
        _, firsts, pattern = np.unique(keys, return_index=True, return_inverse=True)
        at_near = np.array([near.admits(kind) for kind in evidence.kinds], dtype=bool)[evidence.near]
        at_far = np.array([far.admits(kind) for kind in evidence.kinds], dtype=bool)[evidence.far]
        self._counts = _summed(evidence, pattern, np.ones(len(pattern), dtype=bool), len(firsts))
        self._overall = self._counts.copy()
        self._evidence, self._pattern = evidence, pattern
        is_long = evidence.patterns[firsts, 1] != NO_STEP
        for scope in (at_far, at_far & at_near):
            counts = _summed(evidence, pattern, scope, len(firsts))
            decisive = (counts[:, MISS] >= ENOUGH_MISSES) | (counts[:, HIT] + counts[:, MISS] >= ENOUGH_PAIRS)
            if scope is at_far:
                # A path that means the predicate up to one kind of node need not mean it up to another.
                decisive |= is_long & (counts[:, SILENT] >= ENOUGH_PAIRS)
            self._counts[decisive] = counts[decisive]
        self.seen: dict[Path, int] = {
            tuple(catalogue.step(code) for code in codes if code != NO_STEP): row
            for row, codes in enumerate(evidence.patterns[firsts].tolist())
        }

    def __getitem__(self, path: Path) -> Tally:
        return Tally(*self._counts[self.seen[path]].tolist()) if path in self.seen else Tally()

    def overall(self, path: Path) -> Tally:
        """The same on all types."""
        return Tally(*self._overall[self.seen[path]].tolist()) if path in self.seen else Tally()

    def by_types(self, path: Path, *, at_far_end: bool) -> dict[frozenset[str], Tally]:
        """A pattern's counts for each set of types at one of its ends."""
        evidence, rows = self._evidence, self._pattern == self.seen[path]
        kinds = evidence.far if at_far_end else evidence.near
        counts = _summed(evidence, kinds, rows, len(evidence.kinds))
        return {
            evidence.kinds[kind]: Tally(*counts[kind].tolist()) for kind in distinct(kinds[rows]).tolist()
        }

    def size(self, path: Path) -> float:
        """How many pairs a pattern joins, on all types."""
        return sum(self.overall(path)[HIT : SILENT + 1])


def _summed(evidence: Evidence, pattern: Ints, scope: Mask, size: int) -> Floats:
    """Rounded, so that the order of the rows changes no score."""
    return np.column_stack([sums(pattern[scope], column, size) for column in evidence.counts[scope].T]).round(
        6
    )
