"""Estimators, intervals and the stopping rule. Arrays in, arrays out."""

from kgneo.estimation.estimators import Design, Hits, Spread, count, mean, tail_index, total
from kgneo.estimation.intervals import Bootstrap, Estimates, intervals
from kgneo.estimation.stopping import corrected, first_draws, shortfall, wanted_draws

__all__ = [
    "Bootstrap",
    "Design",
    "Estimates",
    "Hits",
    "Spread",
    "corrected",
    "count",
    "first_draws",
    "intervals",
    "mean",
    "shortfall",
    "tail_index",
    "total",
    "wanted_draws",
]
