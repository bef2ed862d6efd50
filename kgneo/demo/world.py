"""A generated world: what is true in it, and what its graph says."""

import csv
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, eq=False)
class Thing:
    """An entity, with the truth about it. Only its values reach the graph as they are."""

    uri: str
    type: str
    name: str
    values: dict[str, float]
    truth: defaultdict[str, list["Thing"]] = field(default_factory=lambda: defaultdict(list), repr=False)

    def that(self, fact: str, name: str) -> bool:
        """Whether the fact truly links this to something of that name."""
        return any(other.name == name for other in self.truth[fact])


@dataclass(frozen=True)
class World:
    things: defaultdict[str, list[Thing]] = field(default_factory=lambda: defaultdict(list))
    """By type."""
    edges: dict[tuple[str, str, str], None] = field(default_factory=dict)
    """A set that keeps its order."""

    def add(self, kind: str, name: str, **values: float) -> Thing:
        thing = Thing(f"synthetic:{kind.lower()}/{len(self.things[kind]) + 1}", kind, name, values)
        self.things[kind].append(thing)
        return thing

    def say(self, subject: Thing, predicate: str, other: Thing) -> None:
        """Put an edge in the graph. One that starts with ^ points the other way."""
        if predicate.startswith("^"):
            subject, predicate, other = other, predicate[1:], subject
        if subject is not other:
            self.edges[subject.uri, predicate, other.uri] = None

    def write(self, folder: Path) -> list[Path]:
        """Save a node table and an edge table, as `kgneo load` reads them."""
        things = [thing for kind in self.things.values() for thing in kind]
        keys = sorted({key for thing in things for key in thing.values})
        tables: dict[Path, list[tuple[object, ...]]] = {
            folder / "synthetic-nodes.csv": [
                ("id", "type", "name", *keys),
                *((thing.uri, thing.type, thing.name, *map(thing.values.get, keys)) for thing in things),
            ],
            folder / "synthetic-edges.csv": [("subject", "predicate", "object"), *self.edges],
        }
        for path, rows in tables.items():
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
        return list(tables)
