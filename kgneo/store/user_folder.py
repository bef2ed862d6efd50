"""The user's cache folder, which holds what a question has found out, since it never writes to the graph."""

import hashlib
import logging
import os
import shutil
import tempfile
import time
from pathlib import Path

from kgneo.folders import cache_root
from kgneo.store.snapshot import Snapshot

log = logging.getLogger(__name__)

FILE_SECONDS = 7 * 24 * 3600
"""Counts miss edges that were only moved. A refresh sees those, and without one a file lasts this long."""

_STATISTICS, _RULES = "kgneo-graph-", "kgneo-rules-"
_LIFETIMES = {_STATISTICS: FILE_SECONDS, _RULES: 400 * 24 * 3600}
"""The rules that were last inferred outlast a yearly report."""


def statistics_file(snapshot: Snapshot, layout: str, subject: str) -> Path:
    """Roles see different parts of a graph, so each login has a folder of its own."""
    owner = (layout, snapshot.state.database, snapshot.database.login(), snapshot.settings["KgneoStatistics"])
    return _root() / f"{_STATISTICS}{_digest(owner)}" / _digest(subject)


def rules_file(snapshot: Snapshot, subject: object) -> Path:
    """It stays the same through a refresh and an upgrade, either of which may change the rules."""
    owner = (snapshot.state.database, snapshot.database.login())
    return _root() / f"{_RULES}{_digest(owner)}" / _digest(subject)


def write(path: Path, data: bytes) -> None:
    """A reader sees the whole file or none. A folder that cannot be written is no error."""
    try:
        if not path.parent.exists():
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            _drop_old_folders()
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as partial:
            partial.write(data)
        Path(partial.name).replace(path)
    except OSError as error:
        log.debug("could not write to the cache folder: %s", error)


def _root() -> Path:
    return Path(os.environ.get("KGNEO_STATISTICS") or cache_root() / "statistics").expanduser()


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


def _drop_old_folders() -> None:
    for prefix, seconds in _LIFETIMES.items():
        for folder in _root().glob(f"{prefix}*"):
            if time.time() > folder.stat().st_mtime + seconds:
                shutil.rmtree(folder, ignore_errors=True)
