"""Runs a rewritten statement, and hands on its rows and its errors in kgneo's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import neo4j.graph
import neo4j.time

from kgneo.arrays import distinct
from kgneo.binding.bound import BoundStatement
from kgneo.digits import users_own
from kgneo.errors import InputError, ServerError
from kgneo.planning import RewritePlan
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join
from kgneo.store.dates import unreadable_date
from kgneo.store.entities import PLAIN
from kgneo.store.faults import fault_of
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


def fetched_rows(bound: BoundStatement, plan: RewritePlan) -> list[list[Any]]:
    """Raises TooLargeError if a search for the statement's parameters is not worth finishing."""
    ids = {name: _far_ends(question) for name, question in plan.rewritten.searches.items()}
    with statement_errors():
        records = bound.snapshot.read(plan.rewritten.text, **bound.parameters, **ids)
        places = [records[0].index(name) for name in bound.columns] if records else []
        # A record refuses to give a date that Python cannot hold. As a plain tuple, it gives a placeholder.
        unread = ([*tuple.__iter__(record)] for record in records)
        rows = [for_users([values[place] for place in places]) for values in unread]
    if bound.orders_groups:
        keys = [place for place, name in enumerate(bound.columns) if name not in bound.aggregated]
        rows.sort(key=lambda row: sort_key([row[place] for place in keys]))
    return rows


def _far_ends(bound: BoundQuestion) -> list[int]:
    target = bound.question.target
    found = Join(bound, SEARCH_LIMIT).from_end(next(iter(bound.anchors)), [target])
    return [*distinct(found.columns[target]).tolist()]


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


def for_users(value: Any) -> Any:
    """An entity as its properties. The driver's own types stay where Python's would lose something."""
    if type(value) is list:
        return value if set(map(type, value)) <= PLAIN else [*map(for_users, value)]
    if isinstance(value, neo4j.graph.Entity):
        return {key: for_users(item) for key, item in users_own(value).items()}
    if isinstance(value, dict):
        return {key: for_users(item) for key, item in value.items()}
    return value.to_native() if isinstance(value, neo4j.time.Date) else unreadable_date(value) or value
