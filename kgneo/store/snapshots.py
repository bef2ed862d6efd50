"""Hands out the same snapshot until the database is written, and follows each question's use of one."""

import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

from kgneo.errors import ServerError
from kgneo.store.cache import Cache
from kgneo.store.control import Control
from kgneo.store.database import Database, State
from kgneo.store.faults import fault_of
from kgneo.store.snapshot import Snapshot

T = TypeVar("T")

CACHE_BYTES = 256 << 20
ATTEMPTS = 5


class Snapshots:
    """Thread-safe. All snapshots share one cache, which drops those that are outdated and not in use."""

    def __init__(self, database: Database, cache_bytes: int = CACHE_BYTES) -> None:
        self.database, self.cache = database, Cache(cache_bytes)
        self._latest: Snapshot | None = None
        self._in_use = Counter[Snapshot]()

    def current(self) -> Snapshot:
        state, latest = self.database.state(), self._latest
        if latest and latest.state == state:
            return latest
        snapshot = Snapshot(self.database, state, self.cache, latest)
        with self.cache.lock:
            if self._latest and self._latest.state == state:
                return self._latest
            self._latest = snapshot
            self._tidy()
        return snapshot

    @contextmanager
    def using(self, snapshot: Snapshot) -> Iterator[None]:
        with self.cache.lock:
            self._in_use[snapshot] += 1
        try:
            yield
        finally:
            with self.cache.lock:
                self._in_use -= Counter([snapshot])
                if snapshot is not self._latest:
                    self._tidy()

    def forget(self) -> None:
        """Empty the cache, but for what running questions use."""
        with self.cache.lock:
            self._tidy(keeps_latest=False)

    def _tidy(self, *, keeps_latest: bool = True) -> None:
        live = [*self._in_use, *([self._latest] if self._latest and keeps_latest else [])]
        self.cache.drop_all_but(part for each in live for part in (each.cache, each.statistics.cache))


class _OvertakenError(Exception):
    """The graph was written after a question took ids from the cache, and before it pinned them."""


class Visit(ExitStack):
    """One question's use of the graph. Its work runs inside `control.run`.

    It pins the ids before the first read that may use one. An exact answer's statement seldom does.
    """

    def __init__(self, snapshots: Snapshots, control: Control) -> None:
        super().__init__()
        self.control, control.before_reading = control, self._pin
        self._snapshots, self._lock = snapshots, threading.Lock()
        self._state: State | None = None
        self._is_pinned, self._attempts = False, 0

    def snapshot(self) -> Snapshot:
        self._state = None
        snapshot = self._snapshots.current()
        self._state = snapshot.state
        self.enter_context(self._snapshots.using(snapshot))
        return snapshot

    def attempt(self, work: Callable[[Snapshot], T]) -> T:
        while True:
            try:
                return self.control.run(lambda: work(self.snapshot()))
            except Exception as error:
                self.recover(error)

    def recover(self, error: Exception) -> None:
        """Return if a write explains an error, so that the work is worth trying again. Otherwise raise."""
        if isinstance(error, _OvertakenError):
            return
        self.control.deadline = math.inf
        if not _may_be_a_write(error) or self._state == self._snapshots.database.state():
            raise error
        self._attempts += 1
        if self._attempts == ATTEMPTS:
            raise ServerError("the graph kept changing under the question; ask again") from error

    def _pin(self) -> None:
        with self._lock:
            if not self._is_pinned:
                self.enter_context(self._snapshots.database.pins.held())
                self._is_pinned = True
                if self._state and self._state != self._snapshots.database.state():
                    raise _OvertakenError


def _may_be_a_write(error: Exception) -> bool:
    """Whether work failed as it would if an entity vanished, or a value changed its type."""
    if isinstance(error, ServerError):
        return fault_of(error)[0].endswith(("EntityNotFound", "ExecutionFailed", "TypeError"))
    return isinstance(error, LookupError | ValueError)
