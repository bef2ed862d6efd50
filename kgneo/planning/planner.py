"""The plans for a bound statement, the likeliest first. Each is tried only if the one before gives up."""

import logging
from collections.abc import Iterator
from math import inf

from kgneo.binding import Bound
from kgneo.binding.bound import BoundStatement
from kgneo.errors import InputError
from kgneo.options import Options
from kgneo.planning.cores import Core, core_of
from kgneo.planning.costs import FETCH, LOOKUP, Workload, distance
from kgneo.planning.outputs import NoIntervalError
from kgneo.planning.plans import Plan, RewritePlan, SamplingPlan, SearchPlan
from kgneo.planning.strategies import Strategies
from kgneo.planning.summary import Summary
from kgneo.rewriting.statement import rewritten
from kgneo.sampling.branches import branches
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import rival_limit
from kgneo.search.types import population_size

log = logging.getLogger(__name__)

SMALL = 100_000
"""A search that reads no more nodes and edges than this ends sooner than a sample would."""

_ASKED = "it was asked for"
_IS_SMALL = "the search is small"
_CHEAPEST = "it is expected to be cheapest"


def plans(bound: Bound, options: Options) -> Iterator[Plan]:
    """A later plan may need statistics that an earlier one does not, so each is made only when wanted."""
    is_listing = isinstance(bound, BoundQuestion) and bound.question.is_listing
    if (options.top or options.why) and not is_listing:
        raise InputError(
            "top and why rank listed answers of a plain question; return the answers, as in RETURN x.name"
        )
    if options.validation == "greedy" and (is_listing or isinstance(bound, BoundStatement)):
        raise InputError(
            "greedy validation misses answers, so it can only estimate a plain question's aggregates"
        )
    if options.predict:
        _check_predictable(bound)
        options = options.changed({"method": "exact"})
    for plan in (
        _for_question(bound, options) if isinstance(bound, BoundQuestion) else _for_statement(bound, options)
    ):
        log.debug("plan: %s", plan)
        yield plan


def _check_predictable(bound: Bound) -> None:
    if isinstance(bound, BoundQuestion):
        question = bound.question
        is_anchored = len(question.edges) == len(bound.anchors) == 1 and bound.types[question.target]
        if is_anchored and not question.is_listing and not Summary.of(question).has_extreme:
            return
    raise InputError(
        "a prediction needs a plain question for a count, sum or average of a type with one edge to an "
        "anchor, as in MATCH (x:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(x)"
    )


def small_searches(
    bound: BoundQuestion, reason: str = _IS_SMALL, small: int | None = None
) -> Iterator[SearchPlan]:
    """From each anchor and then from the targets. Trying costs less than the statistics that would tell."""
    anchored = [branch for branch in branches(bound) if branch.root in bound.anchors]
    rival = rival_limit(population_size(bound, bound.question.target))
    small = small or SMALL
    for limit in (small // 20, small) if len(anchored) > 1 else (small,):
        yield from (SearchPlan(bound, branch, reason, min(limit, rival)) for branch in anchored)
    if rival <= small:
        yield SearchPlan(bound, None, reason, 4 * small)


def _small(bound: BoundQuestion, options: Options) -> int:
    """SMALL, and as much more as can be read while a sample would wait for a distant server.

    A seed promises the same result again, so with one the plan ignores the latency.
    """
    return SMALL + (int(distance(bound.snapshot) / (FETCH + LOOKUP)) if options.seed is None else 0)


def _sampling(strategies: Strategies, options: Options, core: Core | None = None) -> SamplingPlan:
    choices, is_free = strategies.for_method(options.method, SMALL), options.method == "auto"
    return SamplingPlan(
        strategies.bound,
        strategies.summary,
        tuple(choices),
        strategies.needs_pilot(choices),
        strategies.workload,
        min(strategies.exact_costs.values()) if is_free else inf,
        _CHEAPEST if is_free else _ASKED,
        core,
    )


def _for_question(bound: BoundQuestion, options: Options) -> Iterator[Plan]:
    method, summary = options.method, Summary.of(bound.question)
    if method == "ssb":
        yield SearchPlan(bound, next(iter(branches(bound)), None), _ASKED, method="ssb")
        return
    if method in ("auto", "exact"):
        yield from small_searches(bound, _ASKED if method == "exact" else _IS_SMALL, _small(bound, options))
    strategies = Strategies(bound, summary, Workload.of(bound), options)
    if method != "exact" and not (method == "auto" and (summary.has_extreme or bound.question.is_listing)):
        yield _sampling(strategies, options)
    costs = strategies.exact_costs
    yield SearchPlan(
        bound,
        min(costs, key=costs.__getitem__),
        _ASKED if method == "exact" else "a sample cannot give this answer",
    )


def _for_statement(bound: BoundStatement, options: Options) -> Iterator[Plan]:
    reason = _ASKED
    if options.method not in ("exact", "ssb"):
        try:
            yield _sampled_statement(bound.for_a_sample or bound, options)
        except NoIntervalError as error:
            reason = str(error)
    for is_lenient in (False,) if options.strict else (False, True):
        yield RewritePlan(first := rewritten(bound, searches=True, lenient=is_lenient), reason, is_lenient)
        if first.searches:
            yield RewritePlan(rewritten(bound, searches=False, lenient=is_lenient), reason, is_lenient)


def _sampled_statement(bound: BoundStatement, options: Options) -> SamplingPlan:
    frame, summary, core = core_of(bound)
    strategies = Strategies(frame, summary, Workload.of_statement(frame), options)
    if options.method == "auto":
        if summary.has_extreme:
            raise NoIntervalError("a sample bounds a MIN or MAX from one side only")
        small = _small(frame, options)
        if population_size(frame, frame.question.target) <= small or strategies.last_edges <= small:
            raise NoIntervalError("the statement is small")
        if summary.needs_every_group:
            raise NoIntervalError("a sample could miss a small group that matters here")
    return _sampling(strategies, options, core)
