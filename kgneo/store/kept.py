"""Statistics that outlast a process: in the database, or else in the user's cache folder.

Each has a subject, such as one predicate's evidence. It is kept with the counts that it rests on, and
holds until one of those moves. A question never writes to the database, so what it gathers goes to
the folder.
"""

import hashlib
import json
import logging
import os
import shutil
import tempfile
import time
import uuid
import zlib
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from kgneo import __version__
from kgneo.folders import cache_root
from kgneo.store.catalogue import RESOURCE
from kgneo.store.census import Basis, Census
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import statement, unsized

log = logging.getLogger(__name__)

FORMAT = f"{__version__}/6"
"""Raise the number when a statistic is gathered or laid out differently."""

FILE_SECONDS = 7 * 24 * 3600
"""Counts miss edges that were only moved. A refresh sees those, and without one a file lasts this long."""

_PREFIX = "kgneo-graph-"


class Gathered(NamedTuple):
    data: bytes
    labels: Collection[str]

    @classmethod
    def on(cls, kinds: Iterable[Collection[str]], data: bytes) -> "Gathered":
        """`kinds` are the sets of types among the nodes that the data was gathered on."""
        return cls(data, {label for kind in kinds for label in kind or [RESOURCE]})


def recalled(
    snapshot: Snapshot, subjects: Collection[str], gather: Callable[[list[str]], Mapping[str, Gathered]]
) -> dict[str, bytes]:
    """Each subject's data: from memory, the database or the folder, and failing those from `gather`."""
    memory = snapshot.statistics.cache
    found = {subject: data for subject in subjects if (data := memory.get(("kept", subject))) is not None}
    known = {*found}

    def lacking() -> list[str]:
        return [subject for subject in subjects if subject not in found]

    if lacking():
        found |= in_database(snapshot, lacking(), snapshot.census)
        found |= _in_folder(snapshot, lacking())
    if lacking():
        census = snapshot.census_now()  # Before gathering, so that a write in between outdates the data.
        _write_to_folder(snapshot, gathered := gather(lacking()), census)
        found |= {subject: each.data for subject, each in gathered.items()}
    for subject in found.keys() - known:
        memory.note(("kept", subject), found[subject])
    return found


def in_database(snapshot: Snapshot, subjects: Collection[str], census: Census) -> dict[str, bytes]:
    if not snapshot.settings["KgneoStatistics"]:
        return {}
    records = snapshot.read(statement("evidence/read"), subjects=unsized(subjects), stamp=FORMAT)
    return _holding({subject: bytes(packed) for subject, packed in records}, census)


def write_to_database(
    snapshot: Snapshot, gathered: Mapping[str, Gathered], census: Census, holding: Collection[str]
) -> None:
    """It replaces all but the subjects in `holding`, and outdates the files in every user's folder."""
    snapshot.database.write(
        statement("evidence/write"),
        evidence=[[subject, _packed(each, census)] for subject, each in gathered.items()],
        kept=[*holding, *gathered],
        stamp=FORMAT,
        edition=uuid.uuid4().hex,
    )


def _in_folder(snapshot: Snapshot, subjects: Collection[str]) -> dict[str, bytes]:
    packed = {}
    for subject in subjects:
        with suppress(OSError):
            if time.time() < (path := _file(snapshot, subject)).stat().st_mtime + FILE_SECONDS:
                packed[subject] = path.read_bytes()
    return _holding(packed, snapshot.census)


def _write_to_folder(snapshot: Snapshot, gathered: Mapping[str, Gathered], census: Census) -> None:
    """A folder that cannot be written costs only time."""
    try:
        for subject, each in gathered.items():
            path = _file(snapshot, subject)
            if not path.parent.exists():
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                _drop_old_folders(path.parent.parent)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as partial:
                partial.write(_packed(each, census))
            Path(partial.name).replace(path)
    except OSError as error:
        log.debug("could not keep statistics: %s", error)


def _packed(gathered: Gathered, census: Census) -> bytes:
    return zlib.compress(json.dumps(census.basis(gathered.labels)).encode() + b"\n" + gathered.data)


def _holding(packed: Mapping[str, bytes], census: Census) -> dict[str, bytes]:
    found = {}
    for subject, whole in packed.items():
        try:
            line, _, data = zlib.decompress(whole).partition(b"\n")
        except zlib.error:  # Its checksum shows a file that was damaged.
            continue
        if census.bears_out(Basis(*json.loads(line))):
            found[subject] = data
    return found


def _file(snapshot: Snapshot, subject: str) -> Path:
    """Roles see different parts of a graph, so each login has a folder of its own."""
    root = Path(os.environ.get("KGNEO_STATISTICS") or cache_root() / "statistics").expanduser()
    owner = (FORMAT, snapshot.state.database, snapshot.database.login(), snapshot.settings["KgneoStatistics"])
    return root / f"{_PREFIX}{_digest(owner)}" / _digest(subject)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:32]


def _drop_old_folders(root: Path) -> None:
    for folder in root.glob(f"{_PREFIX}*"):
        if time.time() > folder.stat().st_mtime + FILE_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
