"""Chooses how a bound statement is answered. It fetches statistics, and finds no answer itself."""

from kgneo.planning.planner import plans
from kgneo.planning.plans import Plan, RewritePlan, SamplingPlan, SearchPlan

__all__ = ["Plan", "RewritePlan", "SamplingPlan", "SearchPlan", "plans"]
