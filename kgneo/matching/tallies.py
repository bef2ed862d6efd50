"""Reads the evidence for one question: each pattern's counts, from the pairs most like the question's."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Ints, Mask, row_keys
from kgneo.matching.evidence import BESIDE, NO_STEP, WITNESSES, Evidence
from kgneo.matching.judgements import End
from kgneo.matching.outcomes import HIT, MISS

Codes = tuple[int, ...]
"""A pattern, as the catalogue's codes of its steps."""

ENOUGH_PAIRS = 50
ENOUGH_MISSES = 5
"""With this many of either, the question's own types decide, and other types are not heard."""

OPEN_PER_MISS = 20
"""Open pairs are not free: a few chance hits among very many of them would prove any hierarchy."""


class Tally(NamedTuple):
    hits: int = 0
    misses: int = 0
    open: int = 0
    silent: int = 0
    beside: int = 0
    witnesses: int = 0

    @property
    def pairs(self) -> int:
        return self.hits + self.misses + self.open // OPEN_PER_MISS


class Tallies:
    """A pattern is counted on the question's types where that is decisive, and on more types where not."""

    def __init__(self, evidence: Evidence, near: End, far: End, inside: Collection[int]) -> None:
        # A town lies inside several things at once, so there it is enough that one of them is a hit.
        excused = np.isin(evidence.last_steps, list(inside)) & (evidence.patterns[:, 1] != NO_STEP)
        evidence = replace(evidence, counts=evidence.counts.copy())
        evidence.counts[excused, MISS] -= evidence.counts[excused, BESIDE]
        keys = row_keys(list((evidence.patterns + 1).T))
        _, firsts, pattern = np.unique(keys, return_index=True, return_inverse=True)
        at_near = np.array([near.admits(kind) for kind in evidence.kinds], dtype=bool)[evidence.near]
        at_far = np.array([far.admits(kind) for kind in evidence.kinds], dtype=bool)[evidence.far]
        self._pooled = _summed(evidence, pattern, np.ones(len(pattern), dtype=bool), len(firsts))
        self._scoped = self._pooled.copy()
        for scope in (at_far, at_far & at_near):
            counts = _summed(evidence, pattern, scope, len(firsts))
            decisive = (counts[:, MISS] >= ENOUGH_MISSES) | (counts[:, HIT] + counts[:, MISS] >= ENOUGH_PAIRS)
            self._scoped[decisive] = counts[decisive]
        self.seen: list[Codes] = [
            tuple(codes[: codes.index(NO_STEP)] if codes[-1] == NO_STEP else codes)
            for codes in evidence.patterns[firsts].tolist()
        ]
        self._places = {codes: place for place, codes in enumerate(self.seen)}
        self.borne_out = [self.seen[place] for place in np.flatnonzero(self._scoped[:, HIT]).tolist()]
        self.reaching = {self.seen[place] for place in np.unique(pattern[at_far]).tolist()}
        """The patterns that were seen to end at a node of the wanted types."""

    def __contains__(self, codes: Codes) -> bool:
        return codes in self._places

    def __getitem__(self, codes: Codes) -> Tally:
        return Tally(*self._scoped[self._places[codes]].tolist()) if codes in self else Tally()

    def pooled(self, codes: Codes) -> Tally:
        """The counts on all types."""
        return Tally(*self._pooled[self._places[codes]].tolist()) if codes in self else Tally()


def _summed(evidence: Evidence, pattern: Ints, scope: Mask, size: int) -> Ints:
    pattern, counts = pattern[scope], evidence.counts[scope]
    sums = np.column_stack([np.bincount(pattern, column, size) for column in counts.T]).astype(np.int64)
    # One subject may bear witness at several kinds of end, so those are not added up.
    _, firsts, level = np.unique(
        row_keys([pattern, evidence.far[scope]]), return_index=True, return_inverse=True
    )
    sums[:, WITNESSES] = 0
    np.maximum.at(
        sums[:, WITNESSES], pattern[firsts], np.bincount(level, counts[:, WITNESSES]).astype(np.int64)
    )
    return sums
