"""Writing entities and edges. Each statement may be run twice with the same result."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from kgneo.store import schema
from kgneo.store.database import Database
from kgneo.store.migrations import read_migrations
from kgneo.store.statements import Cypher, any_of, statement, unsized

_ENTITY_INDEXES = 2

# An entity's uri, the types to add, and the properties to set.
Change = tuple[str, Sequence[str], dict[str, Any]]


class EdgeRows(NamedTuple):
    """Some edges, whose ends are uris."""

    sources: list[str]
    predicates: list[str]
    targets: list[str]
    attributes: list[dict[str, Any]]

    def parameters(self) -> dict[str, Any]:
        return {name: unsized(column) for name, column in zip(self._fields, self, strict=True)}


def read_entities(database: Database, uris: Sequence[str]) -> dict[str, tuple[list[str], dict[str, Any]]]:
    """The types and properties of those of the entities that exist."""
    # Routed as a write, because a follower in a cluster may lag behind another process's load.
    records = database.write(statement("loading/entities"), uris=uris)
    return {uri: (types, properties) for uri, types, properties in records}


def write_entities(database: Database, changes: Sequence[Change]) -> None:
    if changes:
        database.write(statement("loading/merge_entities"), rows=changes)


def read_other_types(
    database: Database, uris: Sequence[str], types: Sequence[Sequence[str]]
) -> list[tuple[int, list[str], dict[str, Any]]]:
    """The place, types and properties of each entity whose types are all others than the given ones."""
    return [
        (at, own, rest)
        for at, own, rest in database.read(statement("loading/other_types"), uris=uris, types=types)
    ]


def mixes_predicates(database: Database) -> bool:
    """Whether `write_edges` may be given edges of several predicates."""
    return database.release >= (5, 26)


def write_edges(database: Database, edges: EdgeRows, loaded: Collection[str]) -> None:
    """`loaded` has the names of the attributes that any load has given to edges."""
    own = any_of(edges.predicates[:1]) if len({*edges.predicates}) == 1 else None
    text = statement(
        "loading/merge_edges", known=own or Cypher(""), created=own or statement("loading/any_predicate")
    )
    database.write(text, **edges.parameters(), loaded=unsized(loaded))


def complete_edges(database: Database, edges: EdgeRows, loaded: Collection[str]) -> None:
    """Give their attributes to the stored edges with these predicates and ends that have none."""
    database.write(statement("loading/complete_edges"), **edges.parameters(), loaded=unsized(loaded))


def replace_edges(database: Database, targets: Mapping[tuple[str, str], Sequence[str]]) -> None:
    """By an entity and a predicate, the targets that stay. Others of the same table lose their edge."""
    database.write(statement("loading/replace_edges"), rows=[[*key, kept] for key, kept in targets.items()])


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
