"""Aggregates, their estimators and intervals, and the stopping rule. Arrays in, arrays out."""

from kgneo.estimation.estimators import Design, Hits, Influence, count, mean, tail_index, total
from kgneo.estimation.intervals import Bootstrap, Estimates, intervals
from kgneo.estimation.stopping import corrected, first_draws, margin_ratio, wanted_draws

__all__ = [
    "Bootstrap",
    "Design",
    "Estimates",
    "Hits",
    "Influence",
    "corrected",
    "count",
    "first_draws",
    "intervals",
    "margin_ratio",
    "mean",
    "tail_index",
    "total",
    "wanted_draws",
]
