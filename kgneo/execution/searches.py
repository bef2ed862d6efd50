"""Runs the client's exact search."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from kgneo.planning import SearchPlan
from kgneo.search.bindings import Bindings
from kgneo.search.join import Join
from kgneo.search.subgraph import Subgraph
from kgneo.store.neighbourhoods import TooLargeError


def searched(plan: SearchPlan) -> Bindings:
    """Raises TooLargeError beyond the plan's limit."""
    bound, branch = plan.bound, plan.branch
    join = Join(bound, plan.limit)
    if plan.method == "ssb":
        # Algorithm 1: each edge's candidates are scored within the whole n-bounded subgraph of its start.
        around = partial(
            Subgraph.around, bound.snapshot, hops=next((m.hops for m in bound.meanings.values()), None)
        )
        join = Join(bound, scope=lambda starts, automaton: around(starts, automaton).expand)
    edges = [*dict.fromkeys([*(branch.edges if branch else ()), *bound.question.edges])]
    return join.from_end(branch.root if branch else bound.question.target, bound.answer_variables, edges)


def first_finished(plans: Iterable[SearchPlan]) -> Bindings | None:
    for plan in plans:
        with suppress(TooLargeError):
            return searched(plan)
    return None
