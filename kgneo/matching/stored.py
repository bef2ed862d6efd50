"""Evidence as it was kept, else from the graph. A load and a refresh keep it for everyone."""

import io
import json
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from kgneo.arrays import ints
from kgneo.matching.evidence import NO_STEP, Evidence, gather
from kgneo.profile.measures import CONTAINMENT, shape_subject
from kgneo.profile.predicates import Profile
from kgneo.progress import SILENT, Progress
from kgneo.store import kept
from kgneo.store.catalogue import Catalogue
from kgneo.store.control import together
from kgneo.store.database import Database
from kgneo.store.kept import Gathered
from kgneo.store.migrations import migrate
from kgneo.store.snapshot import Snapshot
from kgneo.store.snapshots import Snapshots
from kgneo.store.steps import Step

SECONDS = 120.0

_SHAPES_AT_ONCE = 64
_AT_ONCE = 4


def evidence_for(snapshot: Snapshot, step: Step) -> Evidence:
    (data,) = kept.recalled(snapshot, [_subject(step)], lambda _: _gathered(snapshot, step)).values()
    return _unpacked(data, snapshot.catalogue)


def store_evidence(
    database: Database, progress: Progress = SILENT, seconds: float = SECONDS, *, scans: bool = True
) -> int:
    """Store the profile's measures and the evidence, as far as `seconds` allow, the largest predicate first.

    What is stored stays if it still holds: by the edges themselves if it `scans`, and else by their counts.
    Return how many predicates then have their evidence stored.
    """
    deadline = time.monotonic() + seconds
    migrate(database)
    snapshot = Snapshots(database).current()
    census = snapshot.census_now(with_checksums=scans)
    predicates = sorted(census.edges, key=lambda name: (-census.edges[name], name))
    steps = (Step(name, forward) for name in predicates for forward in (True, False))
    subjects = [CONTAINMENT, *map(shape_subject, predicates), *map(_subject, steps)]
    holding, gathered = kept.in_database(snapshot, subjects, census), dict[str, Gathered]()
    if jobs := [*_jobs(snapshot, predicates, holding)] if predicates else []:
        census = snapshot.census_now(with_checksums=True)
        with progress.task("Gathering evidence", len(jobs)) as advance:
            for batch in (jobs[start : start + _AT_ONCE] for start in range(0, len(jobs), _AT_ONCE)):
                for found in together(batch) if time.monotonic() < deadline else ():
                    gathered |= found
                    advance(1)
    if gathered:
        kept.write_to_database(snapshot, gathered, census, holding)
    return sum(_subject(Step(name)) in holding.keys() | gathered.keys() for name in predicates)


def _jobs(
    snapshot: Snapshot, predicates: list[str], holding: Mapping[str, bytes]
) -> Iterator[Callable[[], Mapping[str, Gathered]]]:
    def both_ways(step: Step) -> dict[str, Gathered]:
        found = _gathered(snapshot, step)
        fans_out = _unpacked(found[_subject(step)].data, snapshot.catalogue).fans_out
        return found | _gathered(snapshot, step.reverse()) if fans_out else found

    measures = Profile.of(snapshot).measures
    shapeless = [name for name in predicates if shape_subject(name) not in holding]
    for start in range(0, len(shapeless), _SHAPES_AT_ONCE):
        yield partial(measures.shapes_now, shapeless[start : start + _SHAPES_AT_ONCE])
    if CONTAINMENT not in holding:
        yield measures.containment_now
    for step in map(Step, predicates):
        if _subject(step) not in holding:
            yield partial(both_ways, step)
        elif (
            _subject(step.reverse()) not in holding
            and _unpacked(holding[_subject(step)], snapshot.catalogue).fans_out
        ):
            yield partial(_gathered, snapshot, step.reverse())


def _subject(step: Step) -> str:
    return (">" if step.forward else "<") + step.predicate


def _gathered(snapshot: Snapshot, step: Step) -> dict[str, Gathered]:
    """The steps go by name, because their codes change when the graph gains a predicate."""
    found = gather(snapshot, step)
    codes, places = np.unique(found.patterns, return_inverse=True)
    steps = [None if code == NO_STEP else snapshot.catalogue.step(code)[:2] for code in codes.tolist()]
    head = {"steps": steps, "kinds": [*map(sorted, found.kinds)], "fans_out": found.fans_out}
    buffer = io.BytesIO()
    buffer.write(json.dumps(head).encode() + b"\n")
    for part in (places.reshape(found.patterns.shape), found.near, found.far, found.counts):
        np.save(buffer, part)
    return {_subject(step): Gathered.on(found.kinds or [()], buffer.getvalue())}


def _unpacked(data: bytes, catalogue: Catalogue) -> Evidence:
    """Without the patterns of a predicate that the graph has lost."""
    head = json.loads((buffer := io.BytesIO(data)).readline())
    places, near, far, counts = (np.load(buffer) for _ in range(4))
    steps, lost = [step and Step(*step) for step in head["steps"]], NO_STEP - 1
    codes = ints([NO_STEP if not s else catalogue.code(s) if s in catalogue.steps else lost for s in steps])
    rows = (codes[places] != lost).all(axis=1)
    kinds = tuple(map(frozenset, head["kinds"]))
    return Evidence(kinds, codes[places[rows]], near[rows], far[rows], counts[rows], head["fans_out"])
