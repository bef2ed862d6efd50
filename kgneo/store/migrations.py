"""Bring a database's indexes and constraints up to date, from the numbered files in migrations/.

A file is named V<number>__<Description>.cypher. Its statements end with a semicolon at the end of a line,
and its comments fill whole lines. Neo4j cannot change its schema and write data in one transaction, so
a file may be interrupted and run again: every statement must be safe to run twice.
"""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kgneo import __version__
from kgneo.errors import ServerError
from kgneo.store import schema
from kgneo.store.database import Database
from kgneo.store.settings import Settings
from kgneo.store.statements import Cypher, data_folder, statement

WAIT_SECONDS = 600.0

_NAME = re.compile(r"V(\d+)__(\w+)\.cypher")
_COMMENT = re.compile(r"^\s*//.*$", re.MULTILINE)
_END = re.compile(r";\s*$", re.MULTILINE)


@dataclass(frozen=True)
class Migration:
    version: int
    description: str
    statements: tuple[Cypher, ...]

    @property
    def checksum(self) -> str:
        """Of the statements' words, so that comments, layout and line endings may change."""
        return hashlib.sha256(" ".join(" ; ".join(self.statements).split()).encode()).hexdigest()


def read_migrations(folder: Path | None = None) -> list[Migration]:
    migrations = []
    for path in (folder or data_folder("migrations")).iterdir():
        if name := _NAME.fullmatch(path.name):
            parts = map(str.strip, _END.split(_COMMENT.sub("", path.read_text("utf-8"))))
            statements = tuple(Cypher(part) for part in parts if part)
            migrations.append(Migration(int(name[1]), name[2].replace("_", " "), statements))
    return sorted(migrations, key=lambda migration: migration.version)


def check_version(database: Database) -> None:
    """Refuse a database that a newer or a different kgneo has migrated. Only reads."""
    _pending(database, read_migrations())


def check_settings(settings: Settings) -> None:
    """The same for the history that a snapshot has read."""
    nodes = settings["KgneoMigration"]
    _lacking(sorted((node["version"], node["checksum"], node["kgneo"]) for node in nodes), read_migrations())


def migrate(database: Database, folder: Path | None = None) -> list[Migration]:
    """Apply the migrations that the history lacks, and return them. With none, nothing is written."""
    known = read_migrations(folder)
    if not _pending(database, known):
        return []
    from kgneo.store.lease import Lease

    with Lease(database, "migration", wait=WAIT_SECONDS):
        pending = _pending(database, known)
        for migration in pending:
            for text in migration.statements:
                schema.create(database, text)
            database.write(
                statement("migrations/record"),
                version=migration.version,
                description=migration.description,
                checksum=migration.checksum,
                kgneo=__version__,
            )
    return pending


def _pending(database: Database, known: Sequence[Migration]) -> list[Migration]:
    return _lacking(database.read(statement("migrations/history")), known)


def _lacking(history: Sequence[tuple[Any, ...]], known: Sequence[Migration]) -> list[Migration]:
    pending = {migration.version: migration for migration in known}
    for version, checksum, kgneo in reversed(history):
        if (migration := pending.pop(version, None)) is None:
            raise ServerError(
                f"this database was migrated to V{version} by a newer kgneo ({kgneo}), "
                f"and this one is {__version__}; upgrade kgneo"
            )
        if migration.checksum != checksum:
            raise ServerError(
                f"migration V{version} differs from the one that kgneo {kgneo} applied to this database; "
                "restore the file, or reinstall kgneo"
            )
    return list(pending.values())
