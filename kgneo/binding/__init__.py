"""Ties a statement to one state of a graph: its names, its anchors, and the patterns of its edges."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.question import bind_question
from kgneo.binding.statement import bind_statement
from kgneo.errors import InputError
from kgneo.language import Statement
from kgneo.language.plain import plain_question
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.search.bound import BoundQuestion
from kgneo.store.loads import unfinished_among, units_among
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
    try:
        question = None if options.strict else plain_question(statement, parameters)
        bound = (question and bind_question(question, snapshot, options)) or bind_statement(
            statement, parameters, snapshot, options, forgiving=forgiving
        )
    except InputError as error:  # What the graph lacks may be still to come.
        error.args = ("; ".join([str(error), *map(str, unfinished_among(snapshot.settings))]),)
        raise
    log.debug("bound a %s", "plain question" if isinstance(bound, BoundQuestion) else "statement")
    mixed = tuple(_mixed_units(statement, snapshot))
    return replace(bound, warnings=(*bound.warnings, *mixed)) if mixed else bound


def _mixed_units(statement: Statement, snapshot: Snapshot) -> Iterator[str]:
    """A warning for each attribute that the statement reads, and that was loaded in several units."""
    for name, units in sorted(units_among(snapshot.settings).items()):
        if len(units) > 1:
            spellings = {name.casefold(), Glossary(snapshot).labels("attribute").get(name, name).casefold()}
            pairs = pairwise(statement.tokens)
            if any(
                before.key in (".", "[") and token.text.casefold() in spellings for before, token in pairs
            ):
                yield f"{name} was loaded in {' and '.join(sorted(units))}, and its numbers are not converted"
