"""The writer that adds to any graph: batches over Bolt, each safe to send again."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow.compute as pc

from kgneo.arrays import Ints, batches, distinct, joined
from kgneo.loading import names
from kgneo.loading.columns import TEXT, Array, as_ints
from kgneo.loading.staged import Entity, Property, StagedGraph
from kgneo.loading.values import settle
from kgneo.progress import Progress
from kgneo.store import writing
from kgneo.store.database import Database

BATCH_ROWS = 10_000
BATCH_BYTES = 16 * 2**20

_BYTES_A_VALUE = 64
_NAME_KEYS = ("name", names.ORIGIN, names.ALIASES)


def write_over_bolt(
    graph: StagedGraph, database: Database, language: str, progress: Progress
) -> tuple[int, int]:
    """Write what the database lacks, and return how many entities and edges were new."""
    new_entities = 0
    with progress.task("Writing entities", len(graph.uris)) as advance:
        for rows in batches(_sizes(graph.properties, len(graph.uris)), BATCH_BYTES):
            entities = graph.entities(rows.start, rows.stop)
            stored = writing.read_entities(database, [entity.uri for entity in entities])
            from_iris = names.names_from_iris(graph.uris[rows]).to_pylist()
            writing.write_entities(database, list(_changes(entities, from_iris, stored, language)))
            new_entities += len(entities) - len(stored)
            advance(len(entities))

    edges_before = writing.count_edges(database)
    with progress.task("Writing edges", graph.edge_count) as advance:
        for predicate, ends in graph.edges.items():
            for start in range(0, len(ends[0]), BATCH_ROWS):
                sources, targets = (
                    graph.uris.take(end[start : start + BATCH_ROWS]).to_pylist() for end in ends
                )
                writing.write_edges(database, predicate, sources, targets)
                advance(len(sources))
    return new_entities, max(writing.count_edges(database) - edges_before, 0)


def write_properties(
    uris: Array, properties: Sequence[Property], database: Database, progress: Progress
) -> None:
    """Set properties that the entities are known to lack."""
    entities = distinct(joined(column.entities for column in properties))
    with progress.task("Writing the remaining values", len(entities)) as advance:
        for rows in batches(_sizes(properties, len(uris))[entities], BATCH_BYTES):
            some = entities[rows]
            values: dict[int, dict[str, Any]] = {entity: {} for entity in some.tolist()}
            for column in properties:
                for entity, value, _ in column.between(some[0], some[-1] + 1).rows():
                    values[entity][column.key] = value
            pairs = zip(uris.take(some).to_pylist(), values.values(), strict=True)
            writing.write_entities(database, [(uri, (), its) for uri, its in pairs])
            advance(len(some))


def _sizes(properties: Sequence[Property], entities: int) -> Ints:
    """Each entity's share of a batch: about its bytes, and at least one row's."""
    sizes = np.zeros(entities, dtype=np.int64)
    for column in properties:
        items = column.values.flatten() if column.holds_lists else column.values
        owners = as_ints(pc.list_parent_indices(column.values)) if column.holds_lists else slice(None)
        lengths = as_ints(pc.binary_length(items)) if items.type == TEXT else 0
        np.add.at(sizes, column.entities[owners], lengths + _BYTES_A_VALUE)
    return np.maximum(sizes, BATCH_BYTES // BATCH_ROWS)


def _changes(
    entities: list[Entity],
    from_iris: list[str | None],
    stored: Mapping[str, tuple[list[str], dict[str, Any]]],
    language: str,
) -> Iterator[writing.Change]:
    for entity, from_iri in zip(entities, from_iris, strict=True):
        if entity.uri not in stored:
            yield entity.uri, entity.types, entity.properties
            continue
        types, properties = stored[entity.uri]
        old = {key: _native(value) for key, value in properties.items()}
        new = _merged(entity, old, from_iri, language)
        # By repr, because 1, 1.0 and True are equal in Python.
        changed = {key: value for key, value in new.items() if repr(value) != repr(old.get(key))}
        if (added := [name for name in entity.types if name not in types]) or changed:
            yield entity.uri, added, changed


def _merged(entity: Entity, old: Mapping[str, Any], from_iri: str | None, language: str) -> dict[str, Any]:
    merged = {
        key: value
        if key not in old or key in entity.replaced_keys
        else settle([*_each(old[key]), *_each(value)])
        for key, value in entity.properties.items()
        if key not in _NAME_KEYS
    }
    if "name" in entity.replaced_keys:
        old = {names.ALIASES: old.get(names.ALIASES)}
    # A name that is no text was written by another program, and stays.
    if isinstance(old.get("name", ""), str):
        merged |= names.merged_name(old, entity.properties, from_iri, language)
    return merged


def _each(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _native(value: Any) -> Any:
    """The driver's dates and times as the loader's own."""
    if isinstance(value, list):
        return [_native(each) for each in value]
    if not hasattr(value, "to_native"):
        return value
    native = value.to_native()
    return type(native).fromisoformat(native.isoformat())
