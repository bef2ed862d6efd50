"""Refresh on a schedule, until interrupted."""

import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from apscheduler.triggers.base import BaseTrigger

from kgneo.embedding.errors import EmptyGraphError, MissingExtraError
from kgneo.embedding.options import RefreshOptions
from kgneo.embedding.refreshing import run_refresh
from kgneo.embedding.schedule import next_run
from kgneo.errors import InputError
from kgneo.progress import Progress
from kgneo.store.database import Database
from kgneo.store.refreshes import describe

FIRST_RETRY = timedelta(seconds=5)
LONGEST_RETRY = timedelta(minutes=15)
LONGEST_SLEEP_SECONDS = 30.0


def serve(
    connect: Callable[[], Database],
    options: RefreshOptions,
    trigger: BaseTrigger,
    progress: Progress,
    log: Callable[[str], None],
) -> None:
    """Refresh now, and then at each of the trigger's times. `log` gets one line a run.

    A failed run is tried again after a pause that doubles each time. Only what no retry can mend is raised:
    wrong options before the first success, and a missing extra.
    """
    pause, succeeded = FIRST_RETRY, False
    while True:
        try:
            with connect() as database:
                outcome = str(run_refresh(database, options, progress))
        except Exception as error:
            mistaken = isinstance(error, InputError) and not isinstance(error, EmptyGraphError)
            if isinstance(error, MissingExtraError) or (mistaken and not succeeded):
                raise
            outcome = f"{'Waiting' if isinstance(error, EmptyGraphError) else 'Failed'}: {describe(error)}"
            retry = datetime.now(UTC) + pause
            due: datetime | None = min(next_run(trigger) or retry, retry)
            pause = min(2 * pause, LONGEST_RETRY)
        else:
            options = replace(options, force=False, untrack=())
            due, pause, succeeded = next_run(trigger), FIRST_RETRY, True
        log(f"{_stamp(datetime.now(UTC))} {outcome}; next run: {_stamp(due) if due else 'never'}")
        if due is None:
            return
        _sleep_until(due)


def _sleep_until(due: datetime) -> None:
    """In short naps, since the clock may be set, or the machine suspended."""
    while (seconds := (due - datetime.now(UTC)).total_seconds()) > 0:
        time.sleep(min(seconds, LONGEST_SLEEP_SECONDS))


def _stamp(moment: datetime) -> str:
    return moment.astimezone().isoformat(timespec="seconds")
