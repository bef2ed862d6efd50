"""Remove what is kgneo's own from a database. It is known by its names alone, whoever wrote it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from kgneo.progress import SILENT, Progress
from kgneo.store.blocks import BLOCK_SIZE, change_in_blocks
from kgneo.store.catalogue import all_names
from kgneo.store.database import Database
from kgneo.store.lease import Lease
from kgneo.store.statements import Cypher, all_of, any_of, quote, statement

# These vouch for other data, so they go first: an interrupted clean leaves nothing that looks whole.
_FIRST = ("KgneoEmbedding", "KgneoRefresh", "KgneoTracked", "KgneoRules", "KgneoMigration")


@dataclass(frozen=True)
class Cleaned:
    """How many of each were removed. A constraint counts as one index."""

    nodes: int
    properties: int
    indexes: int


def clean(database: Database, progress: Progress = SILENT) -> Cleaned:
    """Remove `Kgneo*` nodes, `KGNEO_*` relationships, and `kgneo_*` properties, indexes and constraints."""
    with Lease(database, "refresh"), Lease(database, "load"), Lease(database, "migration"):
        labels, types, keys, _ = all_names().run(database)[0]
        own_labels = [label for label in labels if label.startswith("Kgneo") and label != "KgneoLease"]
        own_keys = [key for key in keys if key.startswith("kgneo_")]
        nodes = sum(_delete_nodes(database, label) for label in _FIRST)
        for name in types:
            if name.startswith("KGNEO_"):
                _exhaust(database, statement("cleanup/links", type=any_of([name])))
        nodes += sum(_delete_nodes(database, label) for label in own_labels)
        nodes += _exhaust(database, statement("cleanup/expired_leases"))
        properties = remove_properties(database, "edge", own_keys, progress)
        properties += remove_properties(database, "node", own_keys, progress)
    return Cleaned(nodes, properties, _drop(database, "constraints") + _drop(database, "indexes"))


def remove_properties(
    database: Database, kind: Literal["edge", "node"], keys: Sequence[str], progress: Progress = SILENT
) -> int:
    """Remove `keys` from every edge or every node. Return how many properties went."""
    if not keys:
        return 0
    batches = change_in_blocks(
        database,
        statement(f"cleanup/{kind}_blocks"),
        statement(f"cleanup/{kind}_properties"),
        f"Removing properties from {kind}s",
        progress,
        keys=list(keys),
        nulls=dict.fromkeys(keys),
    )
    return sum(rows[0]["removed"] for rows in batches)


def _delete_nodes(database: Database, label: str) -> int:
    return _exhaust(database, statement("cleanup/nodes", label=all_of([label])))


def _exhaust(database: Database, delete: Cypher) -> int:
    total = 0
    while deleted := database.write(delete, limit=BLOCK_SIZE)[0]["deleted"]:
        total += deleted
    return total


def _drop(database: Database, kind: Literal["constraints", "indexes"]) -> int:
    names = [name for (name,) in database.read(statement(f"cleanup/{kind}"))]
    for name in names:
        database.write(statement(f"cleanup/drop_{kind}", name=quote(name)))
    return len(names)
