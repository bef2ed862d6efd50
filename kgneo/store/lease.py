"""A lock in the database that keeps two kgneo processes from the same job, wherever they run."""

import os
import socket
import threading
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from kgneo.errors import ServerError
from kgneo.store import schema
from kgneo.store.database import Database
from kgneo.store.faults import is_refusal
from kgneo.store.statements import statement

LEASE_SECONDS = 60.0
POLL_SECONDS = 0.2

_UNRELEASED: set[str] = set()
"""The tokens that this process is done with but could not give back, because the server was away."""


class LeaseError(ServerError):
    """Another process holds the lease."""


class Lease:
    """A context manager that holds the lease `name`, waiting up to `wait` seconds for it.

    A heartbeat renews it. It expires `seconds` after the last beat, or at once for a process on the same
    machine that can see that the holder is dead. A holder that was paused or cut off for longer may have
    lost it, so call `check()` before a write that must not happen twice.
    """

    def __init__(
        self, database: Database, name: str, *, seconds: float = LEASE_SECONDS, wait: float = 0.0
    ) -> None:
        self._database = database
        self._name = name
        self._seconds = seconds
        self._wait = wait
        self._token = uuid.uuid4().hex
        self._holder = {"host": socket.gethostname(), "pid": os.getpid(), "machine": _machine()}
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._beat, name=f"kgneo-lease-{name}", daemon=True)

    def __enter__(self) -> "Lease":
        try:
            schema.create(self._database, statement("lease/constrain"))
        except ServerError as error:
            # An editor may write but not constrain. The first migration, by another role, has done that.
            if not is_refusal(error):
                raise
        deadline = time.monotonic() + self._wait
        while other := self._take():
            if (other["token"] in _UNRELEASED or _is_dead(other)) and not self._take(heir_to=other["token"]):
                break
            if time.monotonic() >= deadline:
                raise LeaseError(
                    f"another kgneo {self._name} is running ({_who(other)}); try when it is done"
                )
            time.sleep(POLL_SECONDS)
        self._heart.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._released.set()
        self._heart.join()
        try:
            self._database.write(statement("lease/release"), name=self._name, token=self._token)
        except ServerError:  # It will expire, and the error that ended the work matters more.
            _UNRELEASED.add(self._token)

    def check(self) -> None:
        """Renew the lease now, or raise LeaseError if another process holds it."""
        if other := self._take():
            raise LeaseError(f"another kgneo {self._name} ({_who(other)}) took over while this one stalled")

    def _beat(self) -> None:
        while not self._released.wait(self._seconds / 4):
            with suppress(ServerError):  # The server may be restarting, and `check` reports a takeover.
                self.check()

    def _take(self, heir_to: str | None = None) -> Mapping[str, Any] | None:
        """Take or renew the lease. Return None, or the properties of the other holder."""
        [[lease]] = self._database.write(
            statement("lease/take"),
            name=self._name,
            token=self._token,
            heir_to=heir_to or self._token,
            holder=self._holder,
            milliseconds=round(self._seconds * 1000),
        )
        if "token" not in lease:  # Its holder deleted the node while we waited for the lock on it.
            return self._take(heir_to)
        return None if lease["token"] == self._token else dict(lease)


def _machine() -> str | None:
    """Names the set of processes among which a pid has meaning: one container, in one boot of Linux."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot}/{Path('/proc/self/ns/pid').stat().st_ino}"
    except OSError:
        return None


def _is_dead(holder: Mapping[str, Any]) -> bool:
    if "machine" not in holder or (holder["machine"], holder["host"]) != (_machine(), socket.gethostname()):
        return False
    try:
        return bool(psutil.Process(holder["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return not psutil.pid_exists(holder["pid"])


def _who(holder: Mapping[str, Any]) -> str:
    return f"process {holder.get('pid')} on {holder.get('host')}"
