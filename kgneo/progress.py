"""How long-running work tells of itself. The library calls a `Progress`; the command line draws it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    """Shows nothing. Subclass it to show something."""

    def note(self, message: str) -> None:
        """Say one line."""

    @contextmanager
    def task(self, title: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        """Span one piece of work. Call the yielded function with each amount done."""
        yield lambda amount: None


SILENT = Progress()
