"""Rows by node, such as edges or values, which fill most of the cache."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Ints, ints, locate, spread
from kgneo.store.cache import RESERVED, Cache, weigh

Columns = tuple[NDArray[Any], ...]

# Larger segments stay apart, because merging two needs room for both twice.
_MERGED_BYTES = 2 << 20


@dataclass(frozen=True)
class Segment:
    """The rows of some sorted nodes: nodes[i] has counts[i] of them, from starts[i] on."""

    nodes: Ints
    starts: Ints
    counts: Ints
    columns: Columns
    size: int

    @classmethod
    def of(cls, nodes: Ints, owners: Ints, columns: Columns) -> "Segment":
        """From rows that are sorted by the node that owns them. A node may own none."""
        starts = np.arange(len(nodes)) if np.array_equal(nodes, owners) else np.searchsorted(owners, nodes)
        counts, columns = np.diff(starts, append=len(owners)), tuple(map(_narrowed, columns))
        return cls(nodes, starts, counts, columns, weigh((nodes, starts, counts, *columns)))

    def merged(self, other: "Segment") -> "Segment":
        nodes = np.append(self.nodes, other.nodes)
        order = np.argsort(nodes, kind="stable")
        starts = np.append(self.starts, other.starts + len(self.columns[0]))
        columns = tuple(map(np.append, self.columns, other.columns))
        counts = np.append(self.counts, other.counts)
        parts = (nodes[order], starts[order], counts[order])
        return Segment(*parts, columns, weigh((*parts, *columns)))


def _narrowed(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype == np.int64 and len(column) and column.min() >= 0:
        narrow = np.min_scalar_type(column.max())
        return column.astype(narrow) if narrow.itemsize < 8 else column
    return column


class Rows:
    """Where the rows of some distinct nodes stand, across the segments of a table."""

    def __init__(self, nodes: Ints, dtypes: Sequence[type]) -> None:
        self.nodes = nodes
        self.counts = np.zeros(len(nodes), dtype=np.int64)
        self._dtypes = dtypes
        self._starts = np.zeros(len(nodes), dtype=np.int64)
        self._homes = np.zeros(len(nodes), dtype=np.int64)
        self._segments: list[Segment] = []
        self._open = np.arange(len(nodes))

    @property
    def missing(self) -> Ints:
        """The nodes that no segment has had so far."""
        return self.nodes[self._open]

    def look_in(self, segment: Segment) -> None:
        if not len(self._open):
            return
        if np.array_equal(segment.nodes, self.nodes) and not self._segments:
            self._starts, self.counts, self._open = segment.starts, segment.counts, ints()
            self._segments.append(segment)
            return
        places, found = locate(segment.nodes, self.missing)
        if found.any():
            rows, places = self._open[found], places[found]
            self._starts[rows] = segment.starts[places]
            self.counts[rows] = segment.counts[places]
            self._homes[rows] = len(self._segments)
            self._segments.append(segment)
            self._open = self._open[~found]

    def all(self) -> tuple[Ints, Columns]:
        """Every row, in the order of the nodes, with the index of its node."""
        owners, positions = spread(self._starts, self.counts)
        return owners, self._gather(owners, positions)

    def at(self, owners: Ints, offsets: Ints) -> Columns:
        """Row number offsets[i] of node number owners[i]."""
        return self._gather(owners, self._starts[owners] + offsets)

    def _gather(self, owners: Ints, positions: Ints) -> Columns:
        columns: Columns = tuple(np.empty(len(owners), dtype=dtype) for dtype in self._dtypes)
        homes = self._homes[owners]
        for home, segment in enumerate(self._segments):
            here = slice(None) if len(self._segments) == 1 else np.flatnonzero(homes == home)
            for column, stored in zip(columns, segment.columns, strict=True):
                column[here] = stored[positions[here]]
        return columns


@dataclass(frozen=True)
class Table:
    """The rows of one kind, kept in a cache as a few immutable segments."""

    cache: Cache
    key: Hashable
    dtypes: Sequence[type]

    def find(self, nodes: Ints) -> Rows:
        """What is cached of some distinct nodes. Sorted nodes are found fastest."""
        rows = Rows(nodes, self.dtypes)
        for segment in reversed(self.cache.get(self.key, ())):
            rows.look_in(segment)
        return rows

    def add(self, segment: Segment, rows: Rows | None = None) -> None:
        """Keep a segment that was just fetched, and complete `rows` with it.

        A question comes back to the same nodes several times, so the latest segment is not merged yet.
        """
        if not len(segment.nodes):
            return
        if rows:
            rows.look_in(segment)
        largest = min(_MERGED_BYTES, self.cache.limit // 4)
        with self.cache.lock:
            segments = [*self.cache.get(self.key, ())]
            while len(segments) > 1 and segments[-2].size <= min(2 * segments[-1].size, largest):
                segments[-2:] = [segments[-2].merged(segments[-1])]
            segments.append(segment)
            size = weigh(self.key) + sum(kept.size for kept in segments)
            while len(segments) > 1 and size > (1 - RESERVED) * self.cache.limit:
                size -= segments.pop(0).size
            self.cache.put(self.key, tuple(segments), size)
