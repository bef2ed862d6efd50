"""Ties a statement to one state of a graph: its names, its anchors, and the patterns of its edges."""

import logging
from collections.abc import Mapping
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.question import bind_question
from kgneo.binding.statement import bind_statement
from kgneo.language import Statement
from kgneo.language.plain import plain_question
from kgneo.options import Options
from kgneo.search.bound import BoundQuestion
from kgneo.store.snapshot import Snapshot

log = logging.getLogger(__name__)

Bound = BoundQuestion | BoundStatement


def bind(
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    forgiving: bool,
) -> Bound:
    """As a plain question if it is one, and else by Cypher's rules.

    If `forgiving`, a name or an anchor is also found where it is spelt otherwise than in the graph.
    """
    question = None if options.strict else plain_question(statement, parameters)
    if question and (plain := bind_question(question, snapshot, options)):
        log.debug(
            "bound a plain question of %d edges, whose target is %r", len(question.edges), question.target
        )
        return plain
    bound = bind_statement(statement, parameters, snapshot, options, forgiving=forgiving)
    log.debug("bound a statement of %d edges", len(bound.edges))
    return bound
