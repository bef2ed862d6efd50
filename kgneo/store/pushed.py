"""The rule file that was pushed to the database, with who pushed it and how far it has drifted."""

import hashlib
from collections.abc import Collection, Mapping
from datetime import UTC, datetime
from typing import Any, NamedTuple

from kgneo.store.database import Database
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import statement


class Stamp(NamedTuple):
    checksum: str
    by: str
    time: datetime

    @classmethod
    def of(cls, node: Mapping[str, Any]) -> "Stamp":
        time = datetime.fromtimestamp(node["kgneo_pushed"] / 1000, UTC)
        return cls(node["kgneo_checksum"], node["kgneo_by"], time)


class Pushed(NamedTuple):
    stamp: Stamp
    drift: list[str] | None
    """None until a refresh has checked these rules."""
    unchecked: str | None
    """Why the last refresh could not."""


def checksum_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def read_stamp(snapshot: Snapshot) -> Stamp | None:
    return next(map(Stamp.of, snapshot.settings["KgneoRules"]), None)


def read_text(database: Database) -> str | None:
    return next((text for (text,) in database.read(statement("pushed/text"))), None)


def read_pushed(database: Database) -> Pushed | None:
    records = database.read(statement("pushed/status"))
    return next((Pushed(Stamp.of(stamp), *rest) for stamp, *rest in records), None)


def write_text(database: Database, text: str, by: str, known: Collection[str], *, force: bool) -> Stamp:
    """Replace no rules, or those with a `known` checksum. Return the stamp of those that hold afterwards."""
    given = {"text": text, "checksum": checksum_of(text), "by": by, "known": ["", *known], "force": force}
    return Stamp.of(database.write(statement("pushed/write"), **given)[0][0])


def drop_text(database: Database, stamp: Stamp) -> bool:
    return bool(database.write(statement("pushed/drop"), checksum=stamp.checksum)[0][0])


def note_drift(database: Database, pushed: Pushed) -> None:
    given = {"checksum": pushed.stamp.checksum, "drift": pushed.drift, "unchecked": pushed.unchecked}
    database.write(statement("pushed/note_drift"), **given)
