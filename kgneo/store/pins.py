"""Keeps Neo4j from giving the id of a deleted node or edge to a new one while a question uses ids.

Neo4j reuses an id only once every transaction that was open at the deletion has ended. So an idle
transaction pins the ids for all statements that run beside it.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import neo4j

from kgneo.store.faults import DRIVER_ERRORS

_SHARED_SECONDS = 1.0
"""Questions that start within this time share a pin, so that pins cannot use up the driver's connections."""

_LEAST_CONNECTIONS = 8


@dataclass
class _Pin:
    session: neo4j.Session
    opened: float
    holders: int = 0


class Pins:
    def __init__(self, driver: neo4j.Driver, database: str | None, timeout: float) -> None:
        self._driver, self._database, self._timeout = driver, database, timeout
        self._lock = threading.RLock()  # The collector may close an abandoned stream inside `held`.
        self._latest: _Pin | None = None

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            pin = self._latest
            if not pin or not pin.holders or time.monotonic() > pin.opened + _SHARED_SECONDS:
                pin = self._latest = self._opened()
            pin.holders += 1
        try:
            yield
        finally:
            with self._lock:
                pin.holders -= 1
                is_last = not pin.holders
            if is_last:
                with suppress(*DRIVER_ERRORS):
                    pin.session.close()

    def _opened(self) -> _Pin:
        session = self._driver.session(database=self._database, default_access_mode=neo4j.READ_ACCESS)
        if _has_spare_connections(self._driver):
            with suppress(*DRIVER_ERRORS):  # The question's own statements retry, and report a lasting fault.
                session.begin_transaction({"kgneo": "pin"}, self._timeout)
        return _Pin(session, time.monotonic())


def _has_spare_connections(driver: neo4j.Driver) -> bool:
    """A pin must not take the last connection of a caller's driver, whose limit is not public."""
    config = getattr(getattr(driver, "_pool", None), "pool_config", None)
    return not 0 < getattr(config, "max_connection_pool_size", 0) < _LEAST_CONNECTIONS
