"""What the page shows before any question: the schema, and questions that work on it."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from itertools import islice
from typing import Any

from kgneo.errors import InputError
from kgneo.explore.examples import Example, examples
from kgneo.explore.languages import language_of
from kgneo.explore.schema import Schema, read_schema
from kgneo.explore.spelling import spell_name
from kgneo.graph import Graph
from kgneo.store.snapshot import Snapshot

_EXAMPLES = 3
_ONE_AT_A_TIME = threading.Lock()
"""Visitors who come together wait for one reading."""


def recent_schema(snapshot: Snapshot) -> Schema:
    """It is kept like a statistic, so on a large graph its counts may be a minute old."""
    return snapshot.keep_summary("schema", lambda: read_schema(snapshot))


def overview(graph: Graph) -> dict[str, Any]:
    def read(snapshot: Snapshot) -> dict[str, Any]:
        schema = recent_schema(snapshot)
        texts = [text for text in _questions(graph, snapshot, schema) if text]
        return asdict(schema) | {
            "examples": [{"text": text, "language": language_of(text)} for text in texts]
        }

    with _ONE_AT_A_TIME:
        return graph._look(lambda snapshot: snapshot.keep_summary("overview", lambda: read(snapshot)))


def _questions(graph: Graph, snapshot: Snapshot, schema: Schema) -> Iterator[str | None]:
    """Predicates that say where come first, since there a literal query misses most."""
    climbing = {entry.name for entry in schema.profile if entry.trait == "locates"}
    predicates = sorted((each.name for each in schema.predicates), key=lambda name: name not in climbing)
    if found := [*islice(examples(snapshot, predicates), _EXAMPLES)]:
        yield from islice((each.in_words for each in found if _is_understood(graph, each)), 2)
        yield found[0].in_cypher
        yield next(filter(None, (each.in_groups for each in found)), None)
        yield found[len(found) // 2].in_sparql
    elif schema.types:
        yield f"MATCH (x:{spell_name(schema.types[0].name)}) RETURN count(x)"


def _is_understood(graph: Graph, example: Example) -> bool:
    with suppress(InputError):
        if example.in_words and language_of(example.in_words) == "words":
            reading, names = graph.interpret(example.in_words)[0], (*example.types, example.predicate)
            return not reading.unplaced and all(f":{spell_name(name)}" in reading for name in names)
    return False
