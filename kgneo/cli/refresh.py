"""`kgneo refresh`."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

import click

from kgneo.cli.common import ServerChoice, one_line, server_options, terminal_progress
from kgneo.errors import InputError

TERMINATED = 128 + signal.SIGTERM
REPEAT_SECONDS = 3.0


class _Terminated(KeyboardInterrupt):
    """SIGTERM takes the way of Ctrl-C: running statements end, and the lease is given up."""


@click.command("refresh")
@click.option("--model", metavar="NAME", help="TransE, TransH, TransD, RESCAL or SE.  [default: TransE]")
@click.option("--dimensions", type=int, help="Numbers an entity.  [default: 50; 16 for RESCAL and SE]")
@click.option("--epochs", type=int, help="Passes over the sample.  [default: enough for 300 steps]")
@click.option("--sample", type=int, metavar="EDGES", help="About how many to train on.  [default: 250000]")
@click.option("--seed", type=int, help="Fixes the sample and the training.  [default: 0]")
@click.option(
    "--device", default="cpu", show_default=True, help="Where torch trains: cpu, cuda, cuda:1, mps."
)
@click.option("--vectors", metavar="FILE", help="Import these predicate vectors instead of training.")
@click.option("--export", metavar="FILE", help="Write the current predicate vectors to this file.")
@click.option(
    "--track", metavar="PREDICATE", multiple=True, help="Keep its weights on the edges from now on."
)
@click.option("--untrack", metavar="PREDICATE", multiple=True, help="Remove its weights from the edges.")
@click.option(
    "--drift",
    type=float,
    default=0.1,
    show_default=True,
    metavar="SHARE",
    help="Retrain once more than this share of a predicate's edges has changed.",
)
@click.option("--force", is_flag=True, help="Make a new version even if nothing has changed.")
@click.option("--every", metavar="PERIOD", help="Run until stopped: now, and then every 30m, 6h, 1d...")
@click.option(
    "--cron", metavar="EXPR", help='Run until stopped: now, and then at "30 3 * * *", in local time.'
)
@server_options
def command(server: ServerChoice, every: str | None, cron: str | None, **given: Any) -> None:
    """Embed the graph, and store similarities and edge weights.

    It trains when there is no embedding, the settings changed or the graph drifted. Training settings
    that are left out stay as they were last time.
    """
    scheduled = every is not None or cron is not None
    try:
        with _stopped_by_sigterm():
            _run(server, every, cron, given)
    except KeyboardInterrupt as interrupt:
        if not scheduled and not isinstance(interrupt, _Terminated):
            raise
        click.echo("Stopped.", err=True)
        sys.exit(0 if scheduled else TERMINATED)


def _run(server: ServerChoice, every: str | None, cron: str | None, given: dict[str, Any]) -> None:
    from kgneo.embedding import schedule
    from kgneo.embedding.options import RefreshOptions
    from kgneo.embedding.refreshing import check_files, run_refresh
    from kgneo.embedding.service import serve
    from kgneo.store.database import TIMEOUT_SECONDS, Database

    options = RefreshOptions.of(given)
    check_files(options)
    if every is not None and cron is not None:
        raise InputError("--every and --cron are two schedules; give one")
    if every is None and cron is None:
        with server.open() as database:
            _say(str(run_refresh(database, options, terminal_progress())))
        return
    trigger = schedule.every(every) if every is not None else schedule.cron(cron or "")
    # Located once, so that the service never restarts a local server that its owner has stopped.
    found = server.address()
    connect = partial(
        Database.open, found.uri, found.auth, found.database, timeout=server.timeout or TIMEOUT_SECONDS
    )
    serve(connect, options, trigger, terminal_progress(), _say)


def _say(line: str) -> None:
    click.echo(one_line(line))


@contextmanager
def _stopped_by_sigterm() -> Iterator[None]:
    """The signal repeats until it works: a library may swallow it, or tidying up wait for a dead server."""
    repeats: list[threading.Timer] = []

    def stop(*_: object) -> NoReturn:
        repeats.append(threading.Timer(REPEAT_SECONDS, os.kill, (os.getpid(), signal.SIGTERM)))
        repeats[-1].start()
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        for repeat in repeats:
            repeat.cancel()
        signal.signal(signal.SIGTERM, before)
