"""Evidence from the snapshot's cache, else as `kgneo refresh` stored it, else from the graph."""

import io
import json
import time
from dataclasses import fields
from typing import Any

import numpy as np

from kgneo.matching.evidence import Evidence, gather
from kgneo.profile import measures
from kgneo.profile.predicates import Profile
from kgneo.progress import SILENT, Progress
from kgneo.store import kept_evidence
from kgneo.store.database import Database
from kgneo.store.migrations import migrate
from kgneo.store.snapshot import Snapshot, Snapshots
from kgneo.store.steps import Step
from kgneo.store.usage import edge_counts

SECONDS = 40.0


def evidence_for(snapshot: Snapshot, step: Step) -> Evidence:
    def load() -> Evidence:
        if (data := kept_evidence.read(snapshot, _subject(step))) is None:
            return gather(snapshot, step)
        parts = _unpacked(data)
        kinds = tuple(map(frozenset, json.loads(str(parts.pop("kinds")))))
        return Evidence(kinds=kinds, fans_out=bool(parts.pop("fans_out")), **parts)

    return snapshot.remember(("evidence", step), load)


def store_evidence(database: Database, progress: Progress = SILENT, seconds: float = SECONDS) -> int:
    """Store the profile's measures, and the evidence of as many predicates as `seconds` allow.

    Return how many those are. The largest come first.

    It is used until the next write to the database, by anyone, kgneo included. So call this last: after
    any lease is released and any record is written. Evidence that still holds is left as it is.
    """
    deadline = time.monotonic() + seconds
    migrate(database)
    snapshots = Snapshots(database)
    if kept := kept_evidence.subjects(snapshots.current()):
        return sum(subject.startswith(">") for subject in kept)
    kept_evidence.clear(database)
    snapshot = snapshots.current()
    if not kept_evidence.can_keep(snapshot):
        progress.note(
            "This server's bookmarks cannot date stored evidence, so questions will gather their own."
        )
        return 0

    found, count = {measures.SUBJECT: Profile.of(snapshot).measures.packed()}, 0
    counted = edge_counts(snapshot)
    sizes = {name: counted.get(name) or snapshot.edge_count(name) for name in snapshot.catalogue.predicates}
    with progress.task("Gathering evidence", len(sizes)) as advance:
        for predicate in sorted(sizes, key=lambda name: (-sizes[name], name)):
            if time.monotonic() > deadline:
                break
            evidence = gather(snapshot, step := Step(predicate))
            found[_subject(step)] = _packed(evidence)
            if evidence.fans_out:
                found[_subject(step.reverse())] = _packed(gather(snapshot, step.reverse()))
            count += 1
            advance(1)
    if not kept_evidence.write(snapshot, found):
        progress.note(
            "The database was written while evidence was gathered, so questions will gather their own."
        )
        return 0
    return count


def _subject(step: Step) -> str:
    return (">" if step.forward else "<") + step.predicate


def _packed(found: Evidence) -> bytes:
    parts = {field.name: getattr(found, field.name) for field in fields(found)}
    parts["kinds"] = json.dumps([sorted(kind) for kind in found.kinds])
    np.savez_compressed(buffer := io.BytesIO(), **parts)
    return buffer.getvalue()


def _unpacked(data: bytes) -> dict[str, Any]:
    with np.load(io.BytesIO(data), allow_pickle=False) as parts:
        return dict(parts)
