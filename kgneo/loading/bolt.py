"""The writer that adds to any graph: batches over Bolt, each safe to send again."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pyarrow.compute as pc

from kgneo.arrays import Ints, batches, distinct, joined, row_keys, run_starts
from kgneo.loading import names
from kgneo.loading.columns import TEXT, Array, as_ints
from kgneo.loading.staged import Entity, Property, StagedGraph
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.values import each_native, native, settle
from kgneo.progress import Progress
from kgneo.store import writing
from kgneo.store.database import Database
from kgneo.store.provenance import ALIASES, ORIGIN

BATCH_ROWS = 10_000
BATCH_BYTES = 16 * 2**20

_BYTES_A_VALUE = 64
_RARE_EDGES = 5000
_NAME_KEYS = ("name", ORIGIN, ALIASES)


def write_entities(
    graph: StagedGraph, database: Database, language: str, oddities: Oddities, progress: Progress
) -> int:
    """Write what the database lacks, and return how many entities were new."""
    new = 0
    with progress.task("Writing entities", len(graph.uris)) as advance:
        for rows in batches(_sizes(graph.properties, len(graph.uris)), BATCH_BYTES):
            entities = graph.entities(rows.start, rows.stop)
            stored = writing.read_entities(database, [entity.uri for entity in entities])
            from_iris = names.names_from_iris(graph.uris[rows]).to_pylist()
            writing.write_entities(database, list(_changes(entities, from_iris, stored, language, oddities)))
            new += len(entities) - len(stored)
            advance(len(entities))
    return new


def write_edges(
    graph: StagedGraph, numbers: Ints, loaded: Collection[str], database: Database, progress: Progress
) -> int:
    """Write those of some edges that the database lacks, and return how many they were.

    Each statement for one predicate costs a plan, so the rare predicates share theirs.
    """
    before, sizes = writing.count_edges(database), _sizes(graph.edge_attributes, graph.edge_count)
    ends = np.cumsum([len(sources) for sources, _ in graph.edges.values()], dtype=np.int64)
    parts = np.split(numbers, np.searchsorted(numbers, ends[:-1]))
    if writing.mixes_predicates(database):
        rare = joined(part for part in parts if len(part) < _RARE_EDGES)
        parts = [*(part for part in parts if len(part) >= _RARE_EDGES), rare]
    with progress.task("Writing edges", len(numbers)) as advance:
        for some in (part[rows] for part in parts for rows in batches(sizes[part], BATCH_BYTES)):
            writing.write_edges(database, graph.edges_numbered(some), loaded)
            advance(len(some))
    return max(writing.count_edges(database) - before, 0)


def complete_edges(graph: StagedGraph, loaded: Collection[str], database: Database) -> None:
    """An earlier release left out the attributes of edges. Loading their file again must not double them."""
    if not graph.edge_attributes:
        return
    firsts = joined(run_starts(row_keys(ends)).astype(np.int64) for ends in graph.edges.values())
    # Among the edges of one pair, one without attributes comes first. Then the stored edge is that one.
    numbers = np.intersect1d(np.flatnonzero(firsts), joined(each.entities for each in graph.edge_attributes))
    for rows in batches(_sizes(graph.edge_attributes, graph.edge_count)[numbers], BATCH_BYTES):
        writing.complete_edges(database, graph.edges_numbered(numbers[rows]), loaded)


def replace_foreign_keys(graph: StagedGraph, database: Database) -> None:
    """A foreign key is a cell, so it replaces what an earlier load stored."""
    edges, targets = graph.edges_numbered(graph.foreign_keys), defaultdict(list)
    for source, predicate, target in zip(edges.sources, edges.predicates, edges.targets, strict=True):
        targets[source, predicate].append(target)
    rows = iter(targets.items())
    while some := dict(islice(rows, BATCH_ROWS)):
        writing.replace_edges(database, some)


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
    oddities: Oddities,
) -> Iterator[writing.Change]:
    for entity, from_iri in zip(entities, from_iris, strict=True):
        if entity.uri not in stored:
            yield entity.uri, entity.types, entity.properties
            continue
        types, properties = stored[entity.uri]
        old = {key: native(value) for key, value in properties.items()}
        new = _merged(entity, old, from_iri, language)
        # By repr, because 1, 1.0 and True are equal in Python.
        changed = {key: value for key, value in new.items() if repr(value) != repr(old.get(key))}
        added, name = [own for own in entity.types if own not in types], old.get("name", from_iri)
        if "name" in changed and "name" in entity.replaced_keys and name != from_iri:
            oddities.count(
                "entities that get another name", 1, f"{shown(str(name))}, now {shown(new['name'])}"
            )
        if added and added == entity.types and len(types) > 1 and "://" not in entity.uri:
            oddities.count("entities that had other types, and now have both", 1, shown(entity.uri))
        if added or changed:
            yield entity.uri, added, changed


def _merged(entity: Entity, old: Mapping[str, Any], from_iri: str | None, language: str) -> dict[str, Any]:
    merged = {
        key: value
        if key not in old or key in entity.replaced_keys
        else settle([*each_native(old[key]), *each_native(value)])
        for key, value in entity.properties.items()
        if key not in _NAME_KEYS
    }
    if "name" in entity.replaced_keys:
        old = {ALIASES: old.get(ALIASES)}
    # A name that is no text was written by another program, and stays.
    if isinstance(old.get("name", ""), str):
        merged |= names.merged_name(old, entity.properties, from_iri, language)
    return merged
