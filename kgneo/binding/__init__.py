"""Ties a statement to one state of a graph: its names, its anchors, and the patterns of its edges."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from kgneo.binding.bound import BoundStatement
from kgneo.binding.question import bind_question
from kgneo.binding.statement import bind_patterns, bind_statement
from kgneo.errors import InputError
from kgneo.language import Statement, parse
from kgneo.language.parameters import used_parameters
from kgneo.language.plain import plain_question
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.search.bound import BoundQuestion
from kgneo.sparql import is_sparql
from kgneo.store.loads import unfinished_among, units_among
from kgneo.store.snapshot import Snapshot

if TYPE_CHECKING:
    from kgneo.sparql.syntax import Select

log = logging.getLogger(__name__)

Bound = BoundQuestion | BoundStatement
Source: TypeAlias = "Statement | Select"
"""A parsed question, in Cypher or in SPARQL."""


def parsed(text: str, parameters: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
    """A question in either language, with the values of the parameters that it still needs."""
    if is_sparql(text):
        from kgneo.sparql import parser

        return parser.parse(text, parameters), {}
    statement = parse(text)
    return statement, used_parameters(statement, parameters)


def in_cypher(
    source: Source, parameters: Mapping[str, Any], snapshot: Snapshot, options: Options
) -> tuple[Statement, Mapping[str, Any]]:
    if isinstance(source, Statement):
        return source, parameters
    from kgneo.binding.sparql import translation

    return (found := translation(source, snapshot, options)).statement, found.parameters


def bind(
    source: Source,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    forgiving: bool,
) -> Bound:
    """As a plain question if it is one, and else by Cypher's rules.

    If `forgiving`, a name or an anchor is also found where it is spelt otherwise than in the graph.
    """
    if isinstance(source, Statement):
        return _bind(source, parameters, snapshot, options, forgiving=forgiving)
    from kgneo.binding.sparql import translation, without_places

    found = translation(source, snapshot, options)
    with without_places():
        bound = _bind(found.statement, found.parameters, snapshot, options, forgiving=forgiving)
        if found.for_a_sample and isinstance(bound, BoundStatement):
            other = bind_patterns(
                found.for_a_sample, found.parameters, snapshot, options, forgiving=forgiving
            )
            bound = replace(bound, for_a_sample=other)
    return replace(bound, warnings=(*found.warnings, *bound.warnings))


def _bind(
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    forgiving: bool,
) -> Bound:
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
