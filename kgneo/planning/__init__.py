"""Chooses whether a bound statement is sampled, and how. It fetches statistics, and finds no answer."""

from kgneo.planning.planner import SamplingPlan, sampling_plan

__all__ = ["SamplingPlan", "sampling_plan"]
