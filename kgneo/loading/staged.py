"""The graph that a load will write, in columns. Both writers take it, so both write the same."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from kgneo.arrays import Ints, Mask
from kgneo.loading.columns import Array
from kgneo.loading.values import Kind, to_python


@dataclass(frozen=True)
class Property:
    """The values of one key that have one kind and are all lists or all not, by ascending entity.

    An entity is in at most one `Property` of a key. Where `replaces` is set, its value replaces what
    an earlier load stored; elsewhere the two add up.
    """

    key: str
    kind: Kind
    entities: Ints
    values: Array
    replaces: Mask

    @property
    def holds_lists(self) -> bool:
        return isinstance(self.values, pa.LargeListArray)

    def between(self, start: int, stop: int) -> "Property":
        first, last = map(int, np.searchsorted(self.entities, [start, stop]))
        rows = slice(first, last)
        return Property(self.key, self.kind, self.entities[rows], self.values[rows], self.replaces[rows])

    def where(self, rows: Mask) -> "Property":
        return Property(
            self.key, self.kind, self.entities[rows], self.values.filter(rows), self.replaces[rows]
        )

    def rows(self) -> Iterator[tuple[int, Any, bool]]:
        return zip(
            self.entities.tolist(), to_python(self.values, self.kind), self.replaces.tolist(), strict=True
        )


@dataclass(frozen=True)
class Entity:
    uri: str
    types: list[str]
    properties: dict[str, Any]
    replaced_keys: set[str]


@dataclass(frozen=True)
class StagedGraph:
    """Entities are numbered from 0, those with the same types together. Edges are distinct pairs."""

    uris: Array
    types: pa.LargeListArray
    names: tuple[Property, ...]
    attributes: tuple[Property, ...]
    edges: Mapping[str, tuple[Ints, Ints]]

    @property
    def properties(self) -> tuple[Property, ...]:
        return self.names + self.attributes

    @property
    def edge_count(self) -> int:
        return sum(len(sources) for sources, _ in self.edges.values())

    def entities(self, start: int, stop: int) -> list[Entity]:
        """A range of the entities, row by row."""
        uris, types = self.uris[start:stop].to_pylist(), self.types[start:stop].to_pylist()
        entities = [Entity(uri, its_types, {}, set()) for uri, its_types in zip(uris, types, strict=True)]
        for column in self.properties:
            for number, value, replaces in column.between(start, stop).rows():
                entities[number - start].properties[column.key] = value
                if replaces:
                    entities[number - start].replaced_keys.add(column.key)
        return entities
