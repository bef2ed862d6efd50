"""When an interval is narrow enough (Theorem 2), and how many draws would make it so (Eq. 12)."""

import math

import numpy as np

from kgneo.arrays import Floats, Ints
from kgneo.estimation.intervals import FEW_HITS, Estimates

FIRST_DRAWS = 400
"""Enough to bound a COUNT to 1% at 95% where every draw is an answer."""

# Aiming exactly at the bound would need one more round half of the time.
_HEADROOM = 1.05
_NEAR = 0.6


def first_draws(candidates: float, sample_ratio: float | None, subsets: int, scale: float) -> int:
    """The paper's t * (lambda * |A|)^m for a given sample ratio lambda, or else a small fixed round."""
    if sample_ratio is None:
        return FIRST_DRAWS
    return max(FEW_HITS, math.ceil(subsets * math.pow(sample_ratio * candidates, scale)))


def margin_ratio(estimates: Estimates, error: float, caution: Ints | int = 1) -> Floats:
    """caution * margin / (|value| * error / (1 + error)), which Theorem 2 wants at 1 or less.

    Few hits keep it above 1. With none, it assumes that the next draws bring about three.
    """
    allowed = np.abs(estimates.value) * error / (1 + error)
    ratio = np.divide(
        caution * estimates.margin, allowed, out=np.full(len(allowed), np.inf), where=allowed > 0
    )
    ratio = np.where(estimates.hits > 0, ratio, 1 / error)
    return np.maximum(ratio, np.sqrt(FEW_HITS / np.maximum(estimates.hits, 1)))


def corrected(estimates: Estimates, error: float) -> Estimates:
    """Take the stopping bias off those estimates that are near the bound at which the sample's size aimed.

    The others had no say in that size, or are far from final.
    """
    ratio = margin_ratio(estimates, error)
    decided = (ratio > _NEAR) & (ratio < 1 / _NEAR) & (estimates.hits >= FEW_HITS)
    return estimates.shifted(np.where(decided, -estimates.stopping_bias, 0.0))


def wanted_draws(draws: int, population: float, ratio: Floats, paper_scale: float | None = None) -> Floats:
    """The sample size at which a margin would shrink by `ratio`.

    A variance is proportional to 1 / n - 1 / N, so n grows by ratio^2 where N is large.
    Eq. 12, given its scale factor m, grows it by ratio^(2m) and so takes many more rounds.
    """
    ratio = np.minimum(ratio, 1e9)
    if paper_scale is not None:
        return np.asarray(draws * ratio ** (2 * paper_scale))
    wanted = 1 / (1 / population + (1 / draws - 1 / population) / np.maximum(_HEADROOM * ratio**2, 1e-9))
    return np.where(ratio <= 1, np.minimum(wanted, draws), wanted)
