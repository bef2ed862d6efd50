"""Runs the questions of an event loop on threads, within limits, and cancels those that nobody awaits."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from kgneo.errors import CancelledError, InputError, KgneoError
from kgneo.graph import Graph
from kgneo.options import Options
from kgneo.store.control import Control
from kgneo.store.snapshot import Snapshot

T = TypeVar("T")


class BusyError(KgneoError):
    """As many questions are running as the limit allows."""


@dataclass(frozen=True)
class Limits:
    questions: int
    """How many may run at once."""
    seconds: float
    rows: int


@dataclass(frozen=True)
class _End:
    error: Exception | None = None


class Workers:
    def __init__(self, graph: Graph, limits: Limits) -> None:
        self.graph, self.limits = graph, limits
        self._places = threading.Semaphore(limits.questions)

    def options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """A client's options, checked. It may lower a limit, and not raise one."""
        if given.get("rules") is not None:
            raise InputError(
                "a request cannot name a rule file; the service takes one at its start, by --rules"
            )
        limits = {"max_rows": self.limits.rows, "max_draws": Options.max_draws}
        chosen = limits | {name: value for name, value in given.items() if value is not None}
        checked = Options().changed(chosen)
        for name, limit in limits.items():
            if getattr(checked, name) > limit:
                raise InputError(f"{name} cannot be more than {limit:,} here")
        return chosen

    async def look(self, work: Callable[[Snapshot], T], seconds: float | None = None) -> T:
        return await self.run(lambda: self.graph._look(work), seconds)

    async def run(
        self, work: Callable[[], T], seconds: float | None = None, control: Control | None = None
    ) -> T:
        def once() -> Iterator[T]:
            yield work()

        (result,) = [item async for item in self.stream(once, seconds, control)]
        return result

    async def stream(
        self, work: Callable[[], Iterable[T]], seconds: float | None = None, control: Control | None = None
    ) -> AsyncIterator[T]:
        """The items of `work`, as they come. Its statements are cut at the limit, or when this is closed."""
        if not self._places.acquire(blocking=False):
            raise BusyError(f"the service runs {self.limits.questions} questions at most; ask again soon")
        loop, items = asyncio.get_running_loop(), asyncio.Queue[T | _End]()
        own, limit = control or Control(), min(seconds or self.limits.seconds, self.limits.seconds)

        def post(item: T | _End) -> None:
            with suppress(RuntimeError):  # The loop has ended.
                loop.call_soon_threadsafe(items.put_nowait, item)

        def produce() -> None:
            end = _End()
            try:
                for item in work():
                    post(item)
            except Exception as error:
                end = _End(error)
            self._places.release()
            post(end)

        def expire() -> None:
            problem = f"stopped at the limit of {limit:g} s; narrow the question, or allow a larger error"
            items.put_nowait(_End(CancelledError(problem)))
            own.cancel()

        threading.Thread(target=own.run, args=(produce,), name="kgneo-question", daemon=True).start()
        timer = loop.call_later(limit, expire)
        try:
            while not isinstance(item := await items.get(), _End):
                yield item
            if item.error:
                raise item.error
        finally:
            timer.cancel()
            own.cancel()

    async def settle(self, seconds: float) -> None:
        """Wait for cancelled questions to end their statements on the server. None can start afterwards."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                for _ in range(self.limits.questions):
                    while not self._places.acquire(blocking=False):
                        await asyncio.sleep(0.02)
