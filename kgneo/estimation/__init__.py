"""Estimators, intervals and the stopping rule. Arrays in, arrays out."""

from kgneo.estimation.estimators import Design, Hits, Spread, count, mean, total
from kgneo.estimation.intervals import Bootstrap, Estimates, intervals
from kgneo.estimation.stopping import first_draws, shortfall, wanted_draws

__all__ = [
    "Bootstrap",
    "Design",
    "Estimates",
    "Hits",
    "Spread",
    "count",
    "first_draws",
    "intervals",
    "mean",
    "shortfall",
    "total",
    "wanted_draws",
]
