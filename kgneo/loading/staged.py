"""The graph that a load will write, in columns. Both writers take it, so both write the same."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from kgneo.arrays import Ints, Mask, locate
from kgneo.loading.columns import Array
from kgneo.loading.values import Kind, to_python
from kgneo.store.writing import EdgeRows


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
    """Entities are numbered from 0, those with the same types together.

    Edges are numbered from 0 too, by predicate and then by their ends. Those with the same predicate and
    ends differ in their attributes.
    """

    uris: Array
    types: pa.LargeListArray
    names: tuple[Property, ...]
    attributes: tuple[Property, ...]
    edges: Mapping[str, tuple[Ints, Ints]]
    edge_attributes: tuple[Property, ...]
    """Their `entities` are the numbers of edges."""
    foreign_keys: Ints
    """The edges that stand for a table's cell, and so replace those of an earlier load."""
    tables: Mapping[str, list[Ints]]
    """By file, the entities that its node tables describe."""

    @property
    def properties(self) -> tuple[Property, ...]:
        return self.names + self.attributes

    @property
    def edge_count(self) -> int:
        return sum(len(sources) for sources, _ in self.edges.values())

    def edges_numbered(self, numbers: Ints) -> "EdgeRows":
        """Some edges, row by row. Their numbers are sorted."""
        rows, start = EdgeRows([], [], [], [{} for _ in numbers]), 0
        for predicate, (sources, targets) in self.edges.items():
            first, last = np.searchsorted(numbers, [start, start + len(sources)])
            if len(own := numbers[first:last] - start):
                rows.sources.extend(self.uris.take(sources[own]).to_pylist())
                rows.predicates.extend([predicate] * len(own))
                rows.targets.extend(self.uris.take(targets[own]).to_pylist())
            start += len(sources)
        for column in self.edge_attributes if len(numbers) else ():
            column = column.between(numbers[0], numbers[-1] + 1)
            places, found = locate(numbers, column.entities)
            for place, (_, value, _) in zip(places[found], column.where(found).rows(), strict=True):
                rows.attributes[place][column.key] = value
        return rows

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
