"""Checks the pushed rules against the graph, for `kgneo status`. It never changes them."""

from kgneo.errors import KgneoError
from kgneo.matching.files import drift
from kgneo.matching.pushed import pushed_rules
from kgneo.progress import Progress
from kgneo.store.database import Database
from kgneo.store.pushed import note_drift, read_pushed
from kgneo.store.snapshots import Snapshots


def record_drift(database: Database, progress: Progress) -> None:
    """It writes only what is news, since any write empties every reader's caches."""
    if (before := read_pushed(database)) is None:
        return
    try:
        rules = pushed_rules(snapshot := Snapshots(database).current())
        now = before._replace(
            drift=[*map(str, drift(rules, snapshot, progress))] if rules else None, unchecked=None
        )
    except KgneoError as error:
        now = before._replace(drift=None, unchecked=str(error))
        progress.note(f"warning: the pushed rules were not checked: {error}")
    if now.drift:
        progress.note("warning: the graph has drifted from the pushed rules; `kgneo status` tells how")
    if now != before:
        note_drift(database, now)
