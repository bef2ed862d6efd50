"""Writing entities and edges. Each statement may be run twice with the same result."""

from collections.abc import Sequence
from typing import Any

from kgneo.store import schema
from kgneo.store.database import Database
from kgneo.store.migrations import read_migrations
from kgneo.store.statements import any_of, statement

_ENTITY_INDEXES = 2

# An entity's uri, the types to add, and the properties to set.
Change = tuple[str, Sequence[str], dict[str, Any]]


def read_entities(database: Database, uris: Sequence[str]) -> dict[str, tuple[list[str], dict[str, Any]]]:
    """The types and properties of those of the entities that exist."""
    # Routed as a write, because a follower in a cluster may lag behind another process's load.
    records = database.write(statement("loading/entities"), uris=uris)
    return {uri: (types, properties) for uri, types, properties in records}


def write_entities(database: Database, changes: Sequence[Change]) -> None:
    if changes:
        database.write(statement("loading/merge_entities"), rows=changes)


def write_edges(database: Database, predicate: str, sources: Sequence[str], targets: Sequence[str]) -> None:
    text = statement("loading/merge_edges", predicate=any_of([predicate]))
    database.write(text, sources=sources, targets=targets)


def count_edges(database: Database) -> int:
    return int(database.read(statement("loading/count_edges"))[0]["edges"])


def index_entities(database: Database) -> None:
    """Make the indexes on `uri` and `name` ahead of their migration, and side by side.

    The migration also starts the full-text index, which would take the processors from these two.
    """
    [migration] = (each for each in read_migrations() if each.version == _ENTITY_INDEXES)
    # The constraint comes last, because creating it waits for its index.
    for text in reversed(migration.statements):
        if "FULLTEXT" not in text:
            schema.create(database, text)


def await_name_index(database: Database) -> None:
    """Wait until anchors are found by index."""
    for record in database.read_if_permitted(statement("loading/name_index")) or ():
        database.write(statement("loading/await_index"), name=record["name"], seconds=int(database.timeout))
