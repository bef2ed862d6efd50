"""Decides whether a sample can answer a statement, and whether that is likely to be sooner."""

import logging
from dataclasses import dataclass
from math import inf

from kgneo.binding.bound import BoundStatement
from kgneo.binding.outputs import NoIntervalError
from kgneo.binding.scripts import Core
from kgneo.options import Options
from kgneo.planning.costs import FETCH, LOOKUP, Workload, distance
from kgneo.planning.strategies import Strategies, Strategy
from kgneo.sampling.branches import is_small

log = logging.getLogger(__name__)

SMALL = 100_000
"""Neo4j goes through so many candidates sooner than a sample would."""

ASKED = "it was asked for"


@dataclass(frozen=True)
class SamplingPlan:
    """Draws of the core's targets. It gives way to the exact answer where that proves the better one."""

    bound: BoundStatement
    core: Core
    strategies: tuple[Strategy, ...]
    needs_pilot: bool
    """Whether the cheapest strategy depends on how many draws it takes."""
    workload: Workload
    exact_cost: float
    reason: str


def sampling_plan(bound: BoundStatement, options: Options) -> SamplingPlan:
    """Raises NoIntervalError with the reason why the answer is to be exact."""
    if options.method in ("exact", "ssb") or options.predict:
        raise NoIntervalError(ASKED)
    bound = bound.for_a_sample or bound
    if (core := bound.core) is None:
        raise NoIntervalError(bound.unsampled)
    if is_free := options.method == "auto":
        _check_it_pays(core, options)
    strategies = Strategies(core, options)
    choices = strategies.for_method(options.method, SMALL)
    log.debug("sample by %s", " or ".join(f"{each.method} from {each.start}" for each in choices))
    return SamplingPlan(
        bound,
        core,
        tuple(choices),
        strategies.needs_pilot(choices),
        strategies.workload,
        min(strategies.exact_costs.values()) if is_free else inf,
        "it is expected to be cheapest" if is_free else ASKED,
    )


def _check_it_pays(core: Core, options: Options) -> None:
    if not core.summary.measures:
        raise NoIntervalError("a sample cannot give a listing")
    if core.summary.has_extreme:
        raise NoIntervalError("a sample bounds a MIN or MAX from one side only")
    # So much more can be read while a sample would wait for a distant server. A seed promises the same
    # result again, so with one the plan ignores the latency.
    waiting = int(distance(core.frame.snapshot) / (FETCH + LOOKUP)) if options.seed is None else 0
    if is_small(core.frame, SMALL + waiting):
        raise NoIntervalError("the statement is small")
    if core.summary.needs_every_group and core.naming is None:
        raise NoIntervalError("a sample could miss a small group that matters here")
