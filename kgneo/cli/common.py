"""What the commands share: the options that choose a server, progress, and warnings."""

import functools
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import click

from kgneo.progress import Progress

if TYPE_CHECKING:
    import rich.progress

    from kgneo.server.local import ServerAddress
    from kgneo.store.database import Database

T = TypeVar("T")

_LONGEST_TIMEOUT = 365 * 24 * 3600


@dataclass(frozen=True)
class ServerChoice:
    """The server that the command line asks for. None leaves a choice to the environment or the default."""

    uri: str | None = None
    database: str | None = None
    timeout: float | None = None

    def address(self) -> "ServerAddress":
        """Where the server is. The local one is started if need be."""
        from kgneo.server import locate

        return locate(self.uri, database=self.database, progress=terminal_progress())

    def open(self) -> "Database":
        from kgneo.store.database import TIMEOUT_SECONDS, Database

        address = self.address()
        return Database.open(
            address.uri, address.auth, address.database, timeout=self.timeout or TIMEOUT_SECONDS
        )


def checked_seconds(_: click.Context, __: click.Parameter, seconds: float | None) -> float | None:
    if seconds is not None and (math.isnan(seconds) or not 0 < seconds <= _LONGEST_TIMEOUT):
        raise click.BadParameter("give a positive number of seconds, up to a year's.")
    return seconds


def server_options(command: Callable[..., T]) -> Callable[..., T]:
    """Add --uri, --database and --timeout to a command, which receives them as `server: ServerChoice`."""

    @click.option("--uri", metavar="URI", help="The Neo4j to use.  [default: NEO4J_URI, else the local one]")
    @click.option("--database", metavar="NAME", help="The database.  [default: NEO4J_DATABASE]")
    @click.option(
        "--timeout",
        type=float,
        metavar="SECONDS",
        callback=checked_seconds,
        help="The longest that one transaction may take.  [default: 300]",
    )
    @functools.wraps(command)
    def with_server(
        *args: Any, uri: str | None, database: str | None, timeout: float | None, **rest: Any
    ) -> T:
        return command(*args, server=ServerChoice(uri, database, timeout), **rest)

    return with_server


def one_line(text: str) -> str:
    """`text` without line breaks, and with nothing that a terminal would act on."""
    from kgneo.presentation.text import printable

    return printable(" ".join(line.strip() for line in text.splitlines()))


def warn(text: str) -> None:
    terminal_progress().note(f"warning: {text}")


def warn_of_pushed_rules(database: "Database") -> None:
    """For a command that has stored what only inference uses."""
    from kgneo.store.pushed import read_pushed

    if read_pushed(database):
        warn(
            "this database has pushed rules, so this moves no answer until they are inferred and pushed again"
        )


class _TerminalProgress(Progress):
    """Bars on a terminal. In a log or a pipe, only the notes."""

    def __init__(self) -> None:
        self._bars: rich.progress.Progress | None = None

    def note(self, message: str) -> None:
        if self._bars:
            self._bars.console.out(one_line(message), highlight=False)
        else:
            click.echo(one_line(message), err=True)

    @contextmanager
    def task(self, title: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
        if sys.stderr is None or not sys.stderr.isatty():
            yield lambda amount: None
            return
        bars = self._bars = self._bars or _bars()
        task = bars.add_task(one_line(title), total=total)
        bars.start()
        try:
            yield functools.partial(bars.advance, task)
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()
                self._bars = None


def _bars() -> "rich.progress.Progress":
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )


@functools.cache
def terminal_progress() -> Progress:
    """Progress on standard error. There is one, so that nested tasks and warnings share the screen."""
    return _TerminalProgress()
