"""Versions of the similarities: each is built aside, and becomes current in one transaction."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from kgneo.errors import ServerError
from kgneo.progress import SILENT, Progress
from kgneo.store.database import Database
from kgneo.store.statements import statement

Table = Mapping[str, Mapping[str, float]]

LINKS_A_BATCH = 5_000
PREDICATES_A_BATCH = 50


@dataclass(frozen=True)
class Draft:
    """A version to store. `forward[p][q]` is p's similarity to q, and `inverse[p][q]` to q reversed."""

    forward: Table
    inverse: Table = field(default_factory=dict)
    model: str = "transe"
    tau: float = 0.75
    training: Mapping[str, Any] | None = None
    vectors: Mapping[str, Sequence[float]] = field(default_factory=dict)
    sketches: Mapping[str, Sequence[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Version:
    """A stored version. `training` holds the settings it was trained with; None if it was imported."""

    number: int
    model: str
    tau: float
    predicates: int
    created: datetime
    training: Mapping[str, Any] | None


def store_version(database: Database, draft: Draft, progress: Progress = SILENT) -> int:
    """Store `draft`, make it current and return its number. Until the switch, readers see the old one."""
    links = _links(draft)
    names = sorted({*draft.vectors, *draft.sketches, *(name for link in links for name in link[:2])})
    nodes = [
        {"predicate": name, "vector": draft.vectors.get(name), "sketch": draft.sketches.get(name)}
        for name in names
    ]
    description = {
        "model": draft.model,
        "tau": draft.tau,
        "predicates": len(draft.vectors or names),
        "training": json.dumps(draft.training),
    }
    version: int = database.write(statement("versions/begin"), description=description)[0]["version"]
    sweep(database, version)
    batches: list[tuple[str, Sequence[object], int]] = [
        ("versions/add_predicates", nodes, PREDICATES_A_BATCH),
        ("versions/add_links", links, LINKS_A_BATCH),
    ]
    with progress.task("Storing similarities", len(nodes) + len(links)) as advance:
        for file, rows, size in batches:
            for start in range(0, len(rows), size):
                batch = rows[start : start + size]
                database.write(statement(file), version=version, rows=batch)
                advance(len(batch))
    if not database.write(statement("versions/switch"), version=version):
        raise ServerError("another refresh took over, or the database was emptied; run kgneo refresh again")
    sweep(database, version)
    return version


def sweep(database: Database, version: int) -> None:
    """Delete every version before `version`, except the current one."""
    while database.write(statement("versions/sweep"), version=version, limit=PREDICATES_A_BATCH)[0][0]:
        pass


def current_version(database: Database) -> Version | None:
    rows = database.read(statement("versions/current"))
    if not rows:
        return None
    stored = rows[0]["stored"]
    return Version(
        number=stored["version"],
        model=stored["model"],
        tau=stored["tau"],
        predicates=stored["predicates"],
        created=datetime.fromtimestamp(stored["created"] / 1000, UTC),
        training=json.loads(stored["training"]),
    )


def read_by_predicate(database: Database, version: int, key: Literal["vector", "sketch"]) -> dict[str, Any]:
    """The vectors of a version, or its sketches of the graph."""
    rows = database.read(statement("versions/predicates"), version=version, key=key)
    return {row["predicate"]: row["value"] for row in rows}


def _links(draft: Draft) -> list[tuple[str, str, float, float]]:
    def cell(table: Table, one: str, other: str) -> float:
        return min(max(float(table.get(one, {}).get(other, 0.0)), 0.0), 1.0)

    pairs = {
        (one, other) for table in (draft.forward, draft.inverse) for one in table for other in table[one]
    }
    return [(*pair, cell(draft.forward, *pair), cell(draft.inverse, *pair)) for pair in sorted(pairs)]
