"""A thread-safe cache bounded in bytes, and the per-node tables that fill most of it."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from enum import Enum
from itertools import islice
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from kgneo.arrays import Ints, ints, locate, spread

T = TypeVar("T")
Columns = tuple[NDArray[Any], ...]
_Key = tuple[object, Hashable]

_WEIGHED_ITEMS, _WHOLE_TUPLE = 4, 8
_ENTRY_BYTES = 256
# Larger segments stay apart, because merging two needs room for both twice.
_MERGED_BYTES = 2 << 20
# As shares of a cache: the most that a small entry holds, and the room that is reserved for all of them.
_SMALL, _RESERVED = 1 / 64, 1 / 4


def weigh(value: object) -> int:
    """About how many bytes a value holds. A long collection is judged by its first few items.

    An object that `is_shared` belongs to no one entry, and weighs nothing.
    """
    if isinstance(value, np.ndarray):
        return value.nbytes + (_weigh_items(value, len(value)) if value.dtype == object else 0) + 128
    if isinstance(value, Mapping):
        return sys.getsizeof(value) + _weigh_items(value.items(), len(value))
    if isinstance(value, tuple) and len(value) <= _WHOLE_TUPLE:
        return sys.getsizeof(value) + sum(map(weigh, value))
    if isinstance(value, tuple | list | set | frozenset):
        return sys.getsizeof(value) + _weigh_items(value, len(value))
    if getattr(value, "is_shared", False):
        return 0
    is_ours = type(value).__module__.startswith("kgneo") and not isinstance(value, Enum)
    return sys.getsizeof(value) + (sum(map(weigh, [*vars(value).values()])) if is_ours else 0)


def _weigh_items(items: Any, count: int) -> int:
    firsts = [*islice(items, _WEIGHED_ITEMS)]
    return sum(map(weigh, firsts)) * count // max(1, len(firsts))


@dataclass
class _Contents:
    limit: int
    size: int = 0
    small_size: int = 0
    entries: OrderedDict[_Key, tuple[Any, int]] = field(default_factory=OrderedDict)

    def put(self, key: _Key, value: object, size: int) -> None:
        self.drop(key)
        if size > self.limit:
            return
        self.entries[key] = (value, size)
        self.size += size
        self.small_size += size * self._is_small(size)
        if self.size > self.limit:
            self._make_room(key)

    def drop(self, key: _Key) -> None:
        _, size = self.entries.pop(key, (None, 0))
        self.size -= size
        self.small_size -= size * self._is_small(size)

    def _make_room(self, newest: _Key) -> None:
        while self.size > self.limit and self.small_size > _RESERVED * self.limit:
            self.drop(next(iter(self.entries)))
        # The keys are copied, because the collector may drop the entries of an abandoned stream meanwhile.
        for key in [*self.entries] if self.size > self.limit else ():
            _, size = self.entries.get(key, (None, 0))
            if self.size > self.limit and key != newest and not self._is_small(size):
                self.drop(key)
        while self.size > self.limit:
            self.drop(next(iter(self.entries)))

    def _is_small(self, size: int) -> bool:
        return size <= _SMALL * self.limit


class Cache:
    """Drops what was used least recently once it holds more than `limit` bytes, its parts included.

    Small entries, such as statistics and anchors, are costly to find again and would free little.
    So large ones go first, for as long as the small ones fit the room that is reserved for them.
    """

    is_shared = True

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.lock = threading.RLock()
        self._contents, self._owner = _Contents(limit), object()

    @property
    def size(self) -> int:
        return self._contents.size

    def part(self) -> "Cache":
        """A cache with keys of its own, which shares this one's room."""
        part = copy(self)
        part._owner = object()
        return part

    def drop_all_but(self, parts: Iterable["Cache"]) -> None:
        owners, contents = {part._owner for part in parts}, self._contents
        with self.lock:
            for key in [key for key in [*contents.entries] if key[0] not in owners]:
                contents.drop(key)

    def __contains__(self, key: Hashable) -> bool:
        return (self._owner, key) in self._contents.entries

    def get(self, key: Hashable, default: Any = None) -> Any:
        entries, key = self._contents.entries, (self._owner, key)
        with self.lock:
            if (entry := entries.get(key)) is None:
                return default
            entries.move_to_end(key)
            return entry[0]

    def put(self, key: Hashable, value: object, size: int) -> None:
        with self.lock:
            self._contents.put((self._owner, key), value, size)

    def note(self, key: Hashable, value: object) -> None:
        self.put(key, value, weigh(value) + weigh(key) + _ENTRY_BYTES)

    def add(self, key: Hashable, amount: int) -> int:
        """Add to a counter, and return it."""
        with self.lock:
            self.note(key, total := int(self.get(key, 0)) + amount)
            return total

    def remember(self, key: Hashable, build: Callable[[], T], *, grows: bool = False) -> T:
        """The cached value, built outside the lock if need be. Two threads may both build it.

        A value that `grows` as it is used is weighed again each time.
        """
        if (found := self.get(key, self)) is self:
            self.note(key, found := build())
        elif grows:
            self.note(key, found)
        return cast(T, found)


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
    """Rows by node, such as edges or values, kept in a cache as a few immutable segments."""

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
            while len(segments) > 1 and size > (1 - _RESERVED) * self.cache.limit:
                size -= segments.pop(0).size
            self.cache.put(self.key, tuple(segments), size)
