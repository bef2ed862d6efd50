"""Ends a running statement early: on Ctrl-C, at a deadline, or when another thread cancels it."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, InvalidStateError, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from kgneo.errors import CancelledError

T = TypeVar("T")

_POLL_SECONDS = 0.2
"""Windows delivers Ctrl-C only between waits."""
_TERMINATE_TRIES = 10
_THREADS = 4


@dataclass
class Control:
    """It governs every statement that is sent inside `run`, also from the threads of `together`."""

    deadline: float = math.inf
    """On the clock of time.perf_counter."""
    before_reading: Callable[[], None] = lambda: None
    bookmarks: Sequence[str] = ()
    """Those of another client's writes, which the question must see."""
    _signals: list[Future[None]] = field(default_factory=lambda: [Future()])
    """Its own, and then those of the controls that it is part of."""

    def run(self, work: Callable[[], T]) -> T:
        token = _CURRENT.set(self)
        try:
            return work()
        finally:
            _CURRENT.reset(token)

    def run_unpinned(self, work: Callable[[], T]) -> T:
        """Run statements that take no id from an earlier one, so that they need no pin."""
        return replace(self, before_reading=lambda: None).run(work)

    def cancel(self) -> None:
        with suppress(InvalidStateError):
            self._signals[0].set_result(None)

    @property
    def is_cancelled(self) -> bool:
        return any(signal.done() for signal in self._signals)

    def check(self) -> None:
        if self.is_cancelled or time.perf_counter() > self.deadline:
            raise CancelledError("the question was cancelled")

    def part(self) -> "Control":
        """A control that ends with this one, and can also be cancelled alone."""
        return replace(self, _signals=[Future(), *self._signals])

    def awaited(self, call: Callable[[], T], terminate: Callable[[], bool]) -> T:
        """Make a call to the driver, or give it up. `terminate` asks the server to end it, if it listens.

        The driver cannot be interrupted without waiting for its statement, so another thread makes the call.
        """
        self.check()
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

        ends: list[Future[Any]] = [outcome, *self._signals]
        try:
            threading.Thread(target=run, name="kgneo-statement", daemon=True).start()
            while not outcome.done():
                self.check()
                wait(ends, min(_POLL_SECONDS, self.deadline - time.perf_counter()), FIRST_COMPLETED)
            return outcome.result()
        finally:
            # More than one try, since the transaction may not have begun yet.
            for _ in range(_TERMINATE_TRIES):
                if outcome.done() or not terminate():
                    break
                wait([outcome], timeout=0.1)


_CURRENT: ContextVar[Control] = ContextVar("control")


def current() -> Control:
    return _CURRENT.get(None) or Control()


def together(fetches: Iterable[Callable[[], T]]) -> list[T]:
    """Several fetches at once, so that the server's work overlaps the client's. An error ends them all."""
    control, fetches = current().part(), [*fetches]
    if len(fetches) < 2:
        return [fetch() for fetch in fetches]
    with ThreadPoolExecutor(_THREADS, thread_name_prefix="kgneo-fetch") as fetchers:
        try:
            pending = [fetchers.submit(control.run, fetch) for fetch in fetches]
            for each in pending:
                while not each.done():
                    wait([each], _POLL_SECONDS)
                each.result()
            return [each.result() for each in pending]
        except BaseException:
            control.cancel()
            raise
