"""A view of the graph in which the nodes that sameAs edges join are one entity.

One node of each such entity represents it, with the edges, types and values of all. The others do not
exist in the view, so every search and sampler counts the entity once without knowing of them.
"""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from math import inf
from typing import Any, TypeVar

import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, first_rows, ints, join, locate
from kgneo.store.axioms import read_edges
from kgneo.store.batches import Read
from kgneo.store.entities import Entities
from kgneo.store.neighbourhoods import Edges, Neighbourhoods
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, Type, any_of, statement
from kgneo.store.steps import Step

T = TypeVar("T")


@dataclass(frozen=True)
class Twins:
    """The sorted nodes that are the same as another, and the one that represents each."""

    nodes: Ints
    representative: Ints
    by_representative: Ints
    """The order that sorts both columns by representative."""

    @classmethod
    def read(cls, snapshot: Snapshot, predicates: Collection[str]) -> "Twins":
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        text = statement("ontology/twins", types=any_of(predicates), order=best_described(Cypher("n")))
        ranked = ints(snapshot.recurring("twins", Read(text)))
        if not len(ranked):
            return cls(ranked, ranked, ranked)
        rank = np.argsort(ranked)
        by_predicate = read_edges(snapshot, "sameAs edges", predicates)
        edges = np.concatenate([np.zeros((0, 2), np.int64), *by_predicate.values()])
        places, known = locate(ranked[rank], edges.ravel())
        ends = rank[places.reshape(-1, 2)[known.reshape(-1, 2).all(axis=1)]]
        links = coo_array((np.ones(len(ends), dtype=bool), tuple(ends.T)), shape=(len(ranked),) * 2)
        entity = connected_components(links, directed=False)[1].astype(np.int64)
        representative = ranked[first_rows([entity])][entity][rank]
        return cls(ranked[rank], representative, np.argsort(representative, kind="stable"))

    def representatives(self, nodes: Ints) -> Ints:
        places, found = locate(self.nodes, nodes)
        return np.where(found, self.representative[places], nodes)

    def parts(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The stored nodes behind some sorted nodes of the view, sorted, each with its index among those."""
        rows, places = join(nodes, self.representative[self.by_representative])
        single = np.flatnonzero(~among(nodes, self.nodes))
        parts = np.append(nodes[single], self.nodes[self.by_representative[places]])
        order = np.argsort(parts, kind="stable")
        return parts[order], np.append(single, rows)[order]


def best_described(node: Cypher) -> Cypher:
    return statement("ontology/best_described", node=node)


def merged(snapshot: Snapshot, predicates: Collection[str]) -> Snapshot:
    """The view in which these predicates join nodes: the snapshot itself if they join none."""
    if not predicates:
        return snapshot
    twins = snapshot.remember(("twins", frozenset(predicates)), lambda: Twins.read(snapshot, predicates))
    return MergedSnapshot(snapshot, twins, predicates) if len(twins.nodes) else snapshot


class MergedSnapshot(Snapshot):
    """It reads through the stored graph's snapshot, and shares that one's cache."""

    def __init__(self, stored: Snapshot, twins: Twins, predicates: Collection[str]) -> None:
        self._stored, self._twins = stored, twins
        self.same_as = frozenset(predicates)
        self.database, self.state, self.cache = stored.database, stored.state, stored.cache
        self.catalogue, self.settings, self.statistics = stored.catalogue, stored.settings, stored.statistics
        self.batches = stored.batches
        self._serve(_MergedNeighbourhoods(stored, twins), _MergedEntities(stored, twins))

    @property
    def stored(self) -> Snapshot:
        return self._stored

    def representatives(self, nodes: Ints) -> Ints:
        return self._twins.representatives(nodes)

    def read(self, text: Cypher, /, **parameters: Any) -> list[Any]:
        return self._stored.read(text, **parameters)

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        return self._stored.remember(("merged", self.same_as, key), build)


class _MergedNeighbourhoods(Neighbourhoods):
    def __init__(self, stored: Snapshot, twins: Twins) -> None:
        super().__init__(stored.read, stored.catalogue, stored.cache)
        self._stored, self._twins = stored.neighbourhoods, twins

    def expand(
        self, nodes: Ints, steps: Collection[Step] | None, *, limit: float = inf, weight: str | None = None
    ) -> Edges:
        parts, owners = self._twins.parts(nodes)
        edges = self._stored.expand(parts, steps, limit=limit, weight=weight)
        row, neighbour = owners[edges.row], self._twins.representatives(edges.neighbour)
        order = np.lexsort([neighbour, edges.step, row])
        weights = None if edges.weight is None else edges.weight[order]
        return Edges(row[order], edges.step[order], neighbour[order], weights)

    def degrees(self, nodes: Ints, steps: Sequence[Step]) -> Ints:
        parts, owners = self._twins.parts(nodes)
        degrees = np.zeros((len(nodes), len(steps)), dtype=np.int64)
        np.add.at(degrees, owners, self._stored.degrees(parts, steps))
        return degrees

    def going_on(self, nodes: Ints, steps: Collection[Step], counted: Sequence[Step]) -> Ints:
        parts, owners = self._twins.parts(nodes)
        return distinct(owners[self._stored.going_on(parts, steps, counted)])

    def pick(self, nodes: Ints, degrees: Ints, step: Step, positions: Ints) -> Ints:
        """A merged entity's edges are those of its parts, one part after another."""
        visited = distinct(nodes)
        parts, owners = self._twins.parts(visited)
        order = np.argsort(owners, kind="stable")
        sizes = self._stored.degrees(parts, [step])[order, 0]
        before = np.cumsum(sizes) - sizes
        edges = before[np.searchsorted(owners[order], np.searchsorted(visited, nodes))] + positions
        part = np.searchsorted(before, edges, side="right") - 1
        picked = self._stored.pick(parts[order][part], sizes[part], step, edges - before[part])
        return self._twins.representatives(picked)

    def probe(self, ids: Ints, predicate: str) -> tuple[Ints, Ints]:
        tails, heads = self._stored.probe(ids, predicate)
        return self._twins.representatives(tails), self._twins.representatives(heads)


class _MergedEntities(Entities):
    def __init__(self, stored: Snapshot, twins: Twins) -> None:
        super().__init__(stored.read, stored.batches, stored.catalogue, stored.cache)
        self._stored, self._twins = stored.entities, twins

    def id_range(self, types: Collection[Type]) -> range:
        """A representative may lack the type itself, and so lie outside the range of that label."""
        ids, twins = self._stored.id_range(types), self._twins.nodes
        return range(min(ids.start, int(twins[0])), max(ids.stop, int(twins[-1]) + 1)) if ids else ids

    def members(self, types: Collection[Type]) -> Ints:
        choices = [[type_] for type_ in types] or [[]]
        each = (distinct(self._twins.representatives(self._stored.members(one))) for one in choices)
        return reduce(lambda some, others: some[among(some, others)], each)

    def all_untyped(self) -> Ints:
        nodes = distinct(self._twins.representatives(self._stored.all_untyped()))
        return nodes[self.untyped(nodes)]

    def has_types(self, nodes: Ints, types: Collection[Type]) -> Mask:
        parts, owners = self._twins.parts(nodes)
        each = (self._stored.has_types(parts, one) for one in [[type_] for type_ in types] or [[]])
        return np.asarray(np.all([np.bincount(owners[fits], minlength=len(nodes)) for fits in each], axis=0))

    def types(self, nodes: Ints) -> tuple[Ints, Ints]:
        parts, owners = self._twins.parts(nodes)
        rows, numbers = self._stored.types(parts)
        kept = first_rows([owners[rows], numbers])
        return owners[rows[kept]], numbers[kept]

    def has_attribute(self, attribute: str, types: Collection[Type] = ()) -> bool:
        """The type may stand on one node of an entity, and the value on another."""
        if self._stored.has_attribute(attribute, types):
            return True
        entities = distinct(self._twins.representative)
        parts = self._twins.parts(entities[self.has_types(entities, types)])[0]
        return any(attribute in part.properties for part in self._stored.describe(parts).values())
