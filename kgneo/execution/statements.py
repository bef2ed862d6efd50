"""Runs a rewritten statement, and hands on its rows and its errors in kgneo's terms."""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from kgneo.arrays import distinct
from kgneo.binding.bound import BoundStatement
from kgneo.errors import InputError, ServerError
from kgneo.execution.searches import first_finished
from kgneo.planning import RewritePlan
from kgneo.planning.planner import small_searches
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join
from kgneo.store.control import together
from kgneo.store.faults import fault_of
from kgneo.store.returned import for_users
from kgneo.store.statements import unsized
from kgneo.store.steps import Step
from kgneo.values.order import sort_key

SEARCH_LIMIT = 1_000_000
"""Beyond so many nodes and edges, the ids would take longer to send than Neo4j takes to find them."""

_FAULTS = (
    "TypeError",
    "ArithmeticError",
    "ArgumentError",
    "SyntaxError",
    "SemanticError",
    "ProcedureCallFailed",
)


class UntidyValueError(InputError):
    """Neo4j met a value of the wrong type."""


def fetched_rows(bound: BoundStatement, plan: RewritePlan, most: int | None) -> list[list[Any]]:
    """All rows, or one more than `most`.

    Raises TooLargeError if a search for the statement's parameters is not worth finishing.
    """
    searches = plan.rewritten.searches
    fetches: list[Callable[[], Any]] = [lambda: {name: _far_ends(each) for name, each in searches.items()}]
    if searches and bound.snapshot.statistics.cache.add(("planned", plan.rewritten.text), 1) == 1:
        fetches.append(partial(_have_planned, bound, plan))
    ids = together(fetches)[0]
    with statement_errors():
        count = most + 1 if most else sys.maxsize
        records = bound.snapshot.database.read_first(count, plan.rewritten.text, {**bound.parameters, **ids})
        places = [records[0].index(name) for name in bound.columns] if records else []
        # A record refuses to give a date that Python cannot hold. As a plain tuple, it gives a placeholder.
        unread = ([*tuple.__iter__(record)] for record in records)
        rows = [for_users([values[place] for place in places]) for values in unread]
    if bound.orders_groups:
        keys = [place for place, name in enumerate(bound.columns) if name not in bound.aggregated]
        rows.sort(key=lambda row: sort_key([row[place] for place in keys]))
    return rows


def _have_planned(bound: BoundStatement, plan: RewritePlan) -> None:
    """Neo4j can plan a new statement while the client searches for its parameters."""
    with suppress(ServerError):  # Running it reports the same.
        placeholders = dict.fromkeys(plan.rewritten.searches, unsized([]))
        bound.snapshot.database.explain(plan.rewritten.text, {**bound.parameters, **placeholders})


def _far_ends(bound: BoundQuestion) -> dict[str, Any]:
    """The `list` of an anchored edge's far ends, and the `copies` of those that several edges state."""
    target, (edge,), (anchor,) = bound.question.target, bound.question.edges, bound.anchors
    found = first_finished(small_searches(bound))
    if found is None:
        found = Join(bound, SEARCH_LIMIT).from_end(anchor, [target])
    repeated = distinct(found.columns[target][found.repeated])
    edges = bound.snapshot.expand(repeated, [Step(edge.predicate, forward=edge.tail == target)])
    copies = Counter(repeated[edges.row[edges.neighbour == bound.anchors[anchor]]].astype(str).tolist())
    return {**unsized(distinct(found.columns[target])), "copies": dict(copies)}


@contextmanager
def statement_errors() -> Iterator[None]:
    """A fault in the user's own expressions is wrong input. Its place in the rewritten text is no help."""
    try:
        yield
    except ServerError as error:
        code, message = fault_of(error)
        if not code.endswith(_FAULTS):
            raise
        problem = " ".join(re.sub(r"\(line \d+, column \d+.*", "", message, flags=re.DOTALL).split())
        raise (UntidyValueError if code.endswith("TypeError") else InputError)(
            f"Neo4j cannot evaluate this: {problem}"
        ) from error
