"""The types and properties of nodes, fetched lazily in columns and cached by node."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import neo4j.time
import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, first_rows, ints, joined
from kgneo.digits import users_own
from kgneo.store.batches import Batches, Read
from kgneo.store.cache import Cache
from kgneo.store.catalogue import RESOURCE, Catalogue, is_hidden, with_local_name
from kgneo.store.database import values_of
from kgneo.store.dates import unreadable_date
from kgneo.store.neighbourhoods import PAGE, Reader, in_halves, pages
from kgneo.store.statements import Type, all_of, combine, labels_of, statement, unsized
from kgneo.store.tables import Segment, Table

CENSUS = "census"
"""The key under which a snapshot's cache may hold all counts."""

PLAIN = {int, float, str, bool}
# Scanning a label costs about a quarter as much for each node as looking a node up.
_SCAN_ADVANTAGE = 4


@dataclass(frozen=True)
class Entity:
    """A node as a person sees it."""

    types: tuple[str, ...]
    properties: dict[str, Any]
    name: str


class Entities:
    """Nodes are given as sorted arrays of distinct ids. An id that no entity has is no error."""

    def __init__(self, read: Reader, batches: Batches, catalogue: Catalogue, cache: Cache) -> None:
        self._read = read
        self._batches = batches
        self._catalogue = catalogue
        self._cache = cache
        self._numbers = {name: number for number, name in enumerate(catalogue.types)}
        self._types = Table(cache, "types", [np.int64])

    def count(self, types: Collection[Type]) -> int:
        """How many nodes have a type. For several types or labels, or none, an upper bound."""

        def one(type_: Type) -> int:
            if (census := self._cache.get(CENSUS)) and census.nodes:
                return sum(census.nodes.get(label, 0) for label in labels_of(type_))
            counts = (statement("catalogue/count_nodes", labels=all_of([name])) for name in labels_of(type_))
            text = combine("UNION ALL", counts)
            return self._cache.remember(
                ("count", type_), lambda: sum(int(row[0]) for row in self._read(text))
            )

        return min(map(one, types), default=self._catalogue.nodes)

    def id_range(self, types: Collection[Type]) -> range:
        """A range that holds the id of every node with all of the types."""
        text = statement(
            "catalogue/node_id_range", labels=all_of(sorted(types, key=lambda t: self.count([t]))[:1])
        )
        return self._cache.remember(text, lambda: id_range(self._read(text)))

    def members(self, types: Collection[Type]) -> Ints:
        """Every entity that has all of the types."""

        def fetch() -> Ints:
            found = self._scan(types)
            hidden = () if types else self._catalogue.hidden_labels
            return found[~among(found, distinct(joined(self._scan([label]) for label in hidden)))]

        return self._cache.remember(("members", frozenset(types)), fetch)

    def all_untyped(self) -> Ints:
        text = statement("graph/untyped")
        return self._cache.remember(text, lambda: np.sort(ints(self._read(text, resource=RESOURCE)[0][0])))

    def has_types(self, nodes: Ints, types: Collection[Type]) -> Mask:
        """Which nodes are entities with all of the types."""
        if not len(nodes):
            return np.zeros(0, dtype=bool)
        if self._cache.get(("members", frozenset(types))) is not None or (
            len(nodes) > 1000 and self.count(types) <= _SCAN_ADVANTAGE * len(nodes)
        ):
            return among(nodes, self.members(types))
        owners, numbers = self.types(nodes)
        choices = [[self._numbers.get(label, -1) for label in labels_of(type_)] for type_ in types]
        fits = [
            np.bincount(owners[np.isin(numbers, wanted)], minlength=len(nodes)) > 0
            for wanted in choices or [[len(self._numbers)]]
        ]
        return np.asarray(np.logical_and.reduce(fits))

    def untyped(self, nodes: Ints) -> Mask:
        """Which nodes are entities with no type at all."""
        owners, numbers = self.types(nodes)
        telling = numbers != self._numbers.get(RESOURCE, -1)
        return np.asarray(np.bincount(owners[telling], minlength=len(nodes)) == 1)

    def types(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Pairs of a node's index and a type's index in the catalogue.

        Each entity has one more pair, with an index past the last type: that tells an entity
        without labels from a gap in the ids.
        """
        table = self._types
        rows = table.find(nodes)
        for page in pages(rows.missing):
            records = in_halves(partial(self._read, statement("graph/labels")), nodes=page)
            table.add(self._labelled(page, records), rows)
        owners, (numbers,) = rows.all()
        return owners, numbers

    def _labelled(self, nodes: Ints, groups: Iterable[Sequence[Any]]) -> Segment:
        """From rows of labels and the nodes that have them. A role may see labels that it cannot list."""
        numbers = self._numbers
        found = [
            (number, ints(members))
            for labels, members, *_ in groups
            if not any(map(is_hidden, labels))
            for number in (len(numbers), *(numbers[label] for label in labels if label in numbers))
        ]
        owners = joined(members for _, members in found)
        types = joined(np.full(len(members), number) for number, members in found)
        order = first_rows([owners, types])
        return Segment.of(nodes, owners[order], (types[order],))

    def note_labels(self, labels: Mapping[int, list[str]]) -> None:
        """Cache the labels of some nodes, where another statement has brought them."""
        if len(missing := self._types.find(ints(sorted(labels))).missing):
            self._types.add(self._labelled(missing, ((labels[node], [node]) for node in missing.tolist())))

    def describe(self, nodes: Ints) -> dict[int, Entity]:
        """Those of the nodes that exist."""
        records = (self._read(statement("graph/properties"), nodes=unsized(page)) for page in pages(nodes))
        return described(values_of(record)[0] for record in chain.from_iterable(records))

    def first_value(self, attribute: str, types: Collection[Type] = ()) -> Read:
        """If an entity with the types has the attribute, a row with that value's type and any text."""
        text = statement("catalogue/first_value", labels=all_of(types))
        return Read(text, {"key": attribute, "hidden": self._catalogue.hidden_labels})

    def has_attribute(self, attribute: str, types: Collection[Type] = ()) -> bool:
        """Whether any entity with the types has a value of the attribute."""
        return bool(self._batches.fetch(self.first_value(attribute, types)))

    def _scan(self, labels: Collection[Type]) -> Ints:
        text = statement("graph/members", labels=all_of(labels))
        found = [ints(self._read(text, after=-1, limit=4 * PAGE)[0][0])]
        while len(found[-1]) == 4 * PAGE:
            found.append(ints(self._read(text, after=int(found[-1].max()), limit=4 * PAGE)[0][0]))
        return np.sort(joined(found))


def described(rows: Iterable[Sequence[Any]]) -> dict[int, Entity]:
    """From rows of a node's id, labels and properties."""
    return {node: _entity(node, labels, properties) for node, labels, properties in rows}


def _entity(node: int, labels: list[str], stored: dict[str, Any]) -> Entity:
    properties = {key: native(value) for key, value in users_own(stored).items()}
    texts = [key for key, value in properties.items() if isinstance(value, str)]
    keys = [key for key in (*naming_keys(properties), "title", "uri", "id", *texts) if key in properties]
    name = properties[keys[0]] if keys else f"node {node}"
    name = name[0] if isinstance(name, list) and name else name
    return Entity(tuple(sorted(set(labels) - {RESOURCE})), properties, str(name))


def naming_keys(keys: Collection[str]) -> list[str]:
    """The keys that hold an entity's name, the plainest first."""
    return [key for word in ("name", "label") for key in (word, *with_local_name(word, keys)) if key in keys]


def native(value: Any) -> Any:
    """A driver's value as a plain, hashable Python one, or a list of them."""
    if isinstance(value, list):
        return [native(item) for item in value]
    if isinstance(value, neo4j.time.Date | neo4j.time.DateTime):
        return value.to_native()
    return value if value is None or type(value) in PLAIN else unreadable_date(value) or str(value)


def id_range(records: list[Any]) -> range:
    return range(records[0][0], records[0][1] + 1) if records else range(0)
