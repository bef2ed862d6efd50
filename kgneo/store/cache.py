"""A thread-safe cache bounded in bytes."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from enum import Enum
from itertools import islice
from typing import Any, TypeVar, cast

import numpy as np

T = TypeVar("T")
_Key = tuple[object, Hashable]

_WEIGHED_ITEMS, _WHOLE_TUPLE = 4, 8
_ENTRY_BYTES = 256

_SMALL = 1 / 64
"""A small entry holds at most this share of a cache."""
RESERVED = 1 / 4
"""The share of a cache that is reserved for small entries."""


def weigh(value: object) -> int:
    """About how many bytes a value holds. A long collection is judged by its first few items.

    An object that `is_shared` belongs to no one entry, and weighs nothing.
    """
    if getattr(value, "is_shared", False):
        return 0
    if isinstance(value, np.ndarray):
        return value.nbytes + (_weigh_items(value, len(value)) if value.dtype == object else 0) + 128
    if isinstance(value, Mapping):
        return sys.getsizeof(value) + _weigh_items(value.items(), len(value))
    if isinstance(value, tuple) and len(value) <= _WHOLE_TUPLE:
        return sys.getsizeof(value) + sum(map(weigh, value))
    if isinstance(value, tuple | list | set | frozenset):
        return sys.getsizeof(value) + _weigh_items(value, len(value))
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
        while self.size > self.limit and self.small_size > RESERVED * self.limit:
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

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """The cached value, built outside the lock if need be. Two threads may both build it."""
        if (found := self.get(key, self)) is self:
            self.note(key, found := build())
        return cast(T, found)
