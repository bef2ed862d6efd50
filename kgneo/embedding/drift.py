"""How far the graph has moved from the one that a version was made for."""

from collections.abc import Mapping, Sequence

import numpy as np

from kgneo.store.census import SMALLEST_BASE

Sketches = Mapping[str, Sequence[int]]


def drift(before: Sketches, now: Sketches) -> float:
    """The largest share of any one predicate's edges that were added or removed; 1 if one came or went.

    The largest, because a predicate's vector is learnt from its own edges, however few they are. A share
    is of at least 50 edges, or each edge of a rare predicate would set off a training.
    """
    if before.keys() != now.keys():
        return 1.0
    shares = (changed_edges(before[name], now[name]) / max(sum(before[name]), SMALLEST_BASE) for name in now)
    return min(max(shares, default=0.0), 1.0)


def changed_edges(before: Sequence[int], now: Sequence[int]) -> float:
    """Estimate added plus removed edges from two sketches, even where their number stayed the same.

    Each changed edge adds +1 or -1 to one of B buckets at random. So B times the sample variance of the
    buckets' differences is unbiased for their number, with a relative error of about sqrt(2 / B).
    """
    differences = np.subtract(now, before)
    return float(max(len(differences) * differences.var(ddof=1), abs(differences.sum())))
