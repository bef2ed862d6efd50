"""Translates a SPARQL query into the Cypher statement that asks the same of one state of a graph."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from kgneo.binding.meanings import view_of
from kgneo.errors import QuestionError
from kgneo.language import Statement, parse
from kgneo.options import Options
from kgneo.sparql.grammar import TOO_DEEP
from kgneo.sparql.groups import Translator
from kgneo.sparql.labels import Labels
from kgneo.sparql.names import Names
from kgneo.sparql.syntax import Call, Iri, Select, Triple, mentioned, walk
from kgneo.sparql.terms import Speller
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot


@dataclass(frozen=True)
class Translation:
    statement: Statement
    for_a_sample: Statement | None
    """The same without the tests that make an aggregate unbound, through which no interval could follow."""
    parameters: dict[str, Any]
    warnings: tuple[str, ...]


def translation(query: Select, snapshot: Snapshot, options: Options) -> Translation:
    key = ("sparql", query, options.matching, options.strict, options.tag_iris)
    try:
        return snapshot.remember(key, lambda: _translated(query, snapshot, options))
    except RecursionError:
        raise QuestionError(TOO_DEEP) from None


def _translated(query: Select, snapshot: Snapshot, options: Options) -> Translation:
    if snapshot.catalogue.nodes and not snapshot.entities.count([RESOURCE]):
        raise QuestionError(
            "SPARQL needs IRIs, and so a graph that kgneo or neosemantics loaded", advice="ask in Cypher"
        )
    names_in = partial(
        Names, by_meaning=options.match != "literal", strict=options.strict, defined=options.matching.defined
    )
    names, parts = names_in(snapshot), [*walk(query)]
    asked = (iri for part in parts if isinstance(part, Triple) for iri in walk(part.predicate))
    predicates = [names.name("predicate", names.iri(iri)) or "" for iri in asked if isinstance(iri, Iri)]
    names = names_in(view_of(snapshot, predicates, options.matching))
    speller = Speller({variable.name for variable in mentioned(query)}, tags_iris=options.tag_iris)
    filters_language = any(isinstance(part, Call) and part.function == "lang" for part in parts)
    translator = Translator(names, Labels(names, speller, filters_language=filters_language), speller)
    text = translator.statement(query)
    for_a_sample = translator.statement(query, for_a_sample=True) if query.aggregates else None
    with without_places():
        return Translation(
            parse(text),
            parse(for_a_sample) if for_a_sample else None,
            speller.parameters,
            tuple(dict.fromkeys(names.warnings)),
        )


@contextmanager
def without_places() -> Iterator[None]:
    """A line and column of the translation would tell a user nothing."""
    try:
        yield
    except QuestionError as error:
        raise QuestionError(re.sub(r" \(line \d+, column \d+\)", "", str(error))) from error
