"""Binds any statement that Neo4j takes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.checking import checked_columns
from kgneo.binding.edges import Edges
from kgneo.binding.meanings import standing_warnings, view_of
from kgneo.binding.names import Names
from kgneo.binding.scopes import Binder
from kgneo.errors import QuestionError
from kgneo.language import Statement
from kgneo.language.syntax import Projection
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.store.control import together
from kgneo.store.snapshot import Snapshot

MAX_PREDICATES = 256


def bind_statement(
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    forgiving: bool,
) -> BoundStatement:
    if (count := len(statement.predicates)) > MAX_PREDICATES:
        raise QuestionError(f"the question names {count:,} predicates; the limit is {MAX_PREDICATES}")
    warnings = standing_warnings(snapshot)
    # Neo4j checks while the client binds. The check's error comes first, and explains any of the binder's.
    stages: list[Callable[[], Any]] = [
        partial(checked_columns, statement, parameters, snapshot),
        partial(bind_patterns, statement, parameters, snapshot, options, forgiving=forgiving),
    ]
    columns, found = together(stages)
    bound: BoundStatement = found
    projections = [
        clause for part in statement.query.parts for clause in part if isinstance(clause, Projection)
    ]
    is_unordered = len(statement.query.parts) == 1 and not any(clause.order for clause in projections)
    orders_groups = forgiving and is_unordered and any(clause.aggregates for clause in projections)
    return replace(bound, columns=columns, orders_groups=orders_groups, warnings=warnings + bound.warnings)


def bind_patterns(
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    forgiving: bool = True,
) -> BoundStatement:
    """The same without Neo4j's check, which a plain question need not pass."""
    snapshot = view_of(snapshot, asked_predicates(statement, snapshot), options.matching)
    hidden = (
        label for label in snapshot.catalogue.hidden_labels if not options.strict or label.startswith("Kgneo")
    )
    bound = BoundStatement(statement, parameters, snapshot, hidden_labels=tuple(hidden))
    names = Names(snapshot, parameters, options, forgiving)
    edges = Edges(bound, names)
    returned = Binder(bound, names, edges).query(statement.query, {})
    edges.judge(options.matching)
    aggregated = tuple(name for name, known in returned.items() if known.kind == "aggregate")
    return replace(bound, aggregated=aggregated, warnings=tuple(dict.fromkeys(names.warnings)))


def asked_predicates(statement: Statement, snapshot: Snapshot) -> list[str]:
    """In the graph's own names, without those that it lacks."""
    found = set()
    for name in statement.predicates:
        with suppress(QuestionError):
            found.add(Glossary(snapshot).resolve("predicate", name.text))
    return sorted(found)
