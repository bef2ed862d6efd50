"""Evidence in the database, stamped so that it is read only while nothing has been written since.

Counts would miss an edge that was moved. So the stamp is the number of the transaction that stores
it, foretold as the next after the state that it was gathered on. If another write comes first, or any
comes later, the database never stands at that number with the evidence in it. Neo4j tells the number
only inside a bookmark; where a bookmark has another form, nothing is stored.
"""

import base64
import re
from collections.abc import Mapping

from kgneo import __version__
from kgneo.store.database import Database
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import statement

FORMAT = 4
"""Raise this when evidence is gathered or laid out differently."""

# In PackStream: a database's id as 16 bytes, then its last transaction as an integer of 1, 2, 4 or 8 bytes.
_POSITION = re.compile(rb"\xcc\x10(.{16})(?:([\x00-\x7f])|\xc9(.{2})|\xca(.{4})|\xcb(.{8}))", re.DOTALL)
_SYSTEM = (1).to_bytes(16)


def can_keep(snapshot: Snapshot) -> bool:
    return _stamp(snapshot.bookmark) is not None


def read(snapshot: Snapshot, subject: str) -> bytes | None:
    if subject not in subjects(snapshot):
        return None
    records = snapshot.read(statement("evidence/read"), subject=subject, stamp=_stamp(snapshot.bookmark))
    return bytes(records[0][0]) if records else None


def subjects(snapshot: Snapshot) -> frozenset[str]:
    """What there is evidence of that still holds."""
    if "KgneoEvidence" not in snapshot.catalogue.hidden_labels:
        return frozenset()
    text = statement("evidence/kept")
    return snapshot.remember(
        text, lambda: frozenset(snapshot.read(text, stamp=_stamp(snapshot.bookmark))[0][0])
    )


def clear(database: Database) -> None:
    """Delete all evidence. Neo4j registers a new name in a transaction of its own, so this does that too."""
    database.write(statement("evidence/clear"))


def write(snapshot: Snapshot, evidence: Mapping[str, bytes]) -> bool:
    """Store what was gathered on a snapshot. Return whether the graph had stayed as it was."""
    database, stamp = snapshot.database, _stamp(snapshot.bookmark, ahead=1)
    if database.bookmark() != snapshot.bookmark:
        return False
    database.write(
        statement("evidence/write"), evidence=[list(item) for item in evidence.items()], stamp=stamp
    )
    return _stamp(database.bookmark()) == stamp


def _stamp(bookmarks: frozenset[str], ahead: int = 0) -> str | None:
    positions: dict[bytes, int] = {}
    for bookmark in bookmarks:
        try:
            packed = base64.b64decode(bookmark.removeprefix("FB:"), validate=True)
        except ValueError:
            return None
        for database, *number in _POSITION.findall(packed):
            positions[database] = max(positions.get(database, 0), int.from_bytes(b"".join(number)))
    positions.pop(_SYSTEM, None)
    if len(positions) != 1:
        return None
    database, transaction = positions.popitem()
    return f"{__version__}/{FORMAT}/{database.hex()}/{transaction + ahead}"
