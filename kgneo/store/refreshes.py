"""The record of refreshes: when the last one ended, and what last went wrong. Times are the server's."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from kgneo.errors import KgneoError, ServerError
from kgneo.store.database import Database
from kgneo.store.statements import statement

_UNFINISHED = "a refresh did not finish: it was killed, or lost the database"


@dataclass(frozen=True)
class Failure:
    time: datetime
    message: str


@dataclass(frozen=True)
class History:
    """`settled` says that the last refresh to begin has also done all its work."""

    now: datetime
    running: bool
    succeeded: datetime | None
    failure: Failure | None
    settled: bool


def read_history(database: Database) -> History:
    [(record, leased, now)] = database.read(statement("refreshes/read"))
    failure = Failure(_time(record["failed"]), record["failure"]) if "failed" in record else None
    if "started" in record and not leased:
        failure = Failure(_time(record["started"]), _UNFINISHED)
    return History(
        now=_time(now),
        running="started" in record and leased,
        succeeded=_time(record["succeeded"]) if "succeeded" in record else None,
        failure=failure,
        settled=record.get("settled", False),
    )


@contextmanager
def recorded(database: Database) -> Iterator[None]:
    """Record how a refresh ends. Call it under the lease: a start without an end is then a crash."""
    [(record, _, now)] = database.read(statement("refreshes/read"))
    crash = {"failed": record["started"], "failure": _UNFINISHED} if "started" in record else {}
    _note(database, started=now, settled=False, **crash)
    try:
        yield
    except BaseException as error:
        with suppress(ServerError):
            failure = {"failed": _now(database), "failure": describe(error)}
            _note(database, started=None, **(failure if isinstance(error, Exception) else {}))
        raise
    _note(database, started=None, settled=True, succeeded=_now(database))


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, KgneoError) else f"{type(error).__name__}: {error}"


def _note(database: Database, **fields: object) -> None:
    database.write(statement("refreshes/note"), fields=fields)


def _now(database: Database) -> int:
    return int(database.read(statement("refreshes/read"))[0]["now"])


def _time(milliseconds: int) -> datetime:
    return datetime.fromtimestamp(milliseconds / 1000, UTC)
