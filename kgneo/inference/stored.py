"""Evidence as it was kept, else from the graph. A load and a refresh keep it for everyone."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial

from kgneo.arrays import batches, ints
from kgneo.errors import KgneoError
from kgneo.inference.evidence import UNTYPED, Evidence
from kgneo.inference.gathering import SAMPLE, gather, main_types
from kgneo.inference.readings import READINGS, readings_to_store
from kgneo.progress import SILENT, Progress
from kgneo.store import kept
from kgneo.store.catalogue import RESOURCE
from kgneo.store.control import together
from kgneo.store.database import Database
from kgneo.store.kept import Gathered
from kgneo.store.migrations import migrate
from kgneo.store.samples import StoredSampler
from kgneo.store.snapshot import Snapshot
from kgneo.store.snapshots import Snapshots

SECONDS = 120.0

_EDGES_TOGETHER = 3 * SAMPLE
"""Predicates share their statements up to a sample of about so many edges."""
_AT_ONCE = 4


def node_counter(snapshot: Snapshot) -> Callable[[str], int]:
    """How many nodes have a label, and for UNTYPED how many there are."""
    counts, catalogue = snapshot.census.nodes, snapshot.catalogue

    @cache
    def count(label: str) -> int:
        if label == UNTYPED:
            return catalogue.nodes - sum(map(count, catalogue.hidden_labels))
        return counts[label] if label in counts else snapshot.entities.count([label])

    return count


def evidence_for(snapshot: Snapshot, predicates: Sequence[str]) -> dict[str, Evidence]:
    def gathered(subjects: list[str]) -> dict[str, Gathered]:
        found = together(_jobs(snapshot, [subject[1:] for subject in subjects]))
        return {subject: each for some in found for subject, each in some.items()}

    found = kept.recalled(snapshot, [*map(_subject, predicates)], gathered)
    return {name: Evidence.unpacked(name, found[_subject(name)]) for name in predicates}


def store_evidence(
    database: Database,
    progress: Progress = SILENT,
    seconds: float = SECONDS,
    *,
    scans: bool = True,
    reads_names: bool = False,
) -> int:
    """Store the evidence, as far as `seconds` allow, the largest predicate first.

    What is stored stays if it still holds: by the edges themselves if it `scans`, and else by their counts.
    If it `reads_names`, it stores what the encoder hears too. Return how many predicates then have evidence.
    """
    migrate(database)
    snapshot = Snapshots(database).current()
    census = snapshot.census_now(with_checksums=scans)
    predicates = sorted(census.edges, key=lambda name: (-census.edges[name], name))
    holding = kept.in_database(snapshot, [READINGS, *map(_subject, predicates)], census)
    gathered = dict[str, Gathered]()
    try:
        if reads_names and (data := readings_to_store(snapshot, progress)) not in (
            None,
            holding.get(READINGS),
        ):
            gathered[READINGS] = Gathered(data or b"")
    except KgneoError as error:
        progress.note(f"warning: names are read without an encoder: {error}")
    deadline = time.monotonic() + seconds
    if jobs := [*_jobs(snapshot, [name for name in predicates if _subject(name) not in holding])]:
        census = snapshot.census_now(with_checksums=True)
        with progress.task("Gathering evidence", len(jobs)) as advance:
            for batch in (jobs[start : start + _AT_ONCE] for start in range(0, len(jobs), _AT_ONCE)):
                for found in together(batch) if time.monotonic() < deadline else ():
                    gathered |= found
                    advance(1)
    if gathered:
        kept.write_to_database(snapshot, gathered, census, holding)
    return len((holding.keys() | gathered.keys()) - {READINGS})


def _jobs(snapshot: Snapshot, predicates: Sequence[str]) -> Iterator[Callable[[], Mapping[str, Gathered]]]:
    sizes, main_type = snapshot.census.edges, main_types(node_counter(snapshot))

    def gathered(names: Sequence[str]) -> dict[str, Gathered]:
        found = gather(StoredSampler(snapshot), {name: sizes.get(name, 0) for name in names}, main_type)
        return {
            _subject(name): Gathered(
                each.packed(),
                {label or RESOURCE for label in each.types},
                {name, *(step.predicate for step in each.steps)},
            )
            for name, each in found.items()
        }

    for part in batches(ints([min(sizes.get(name, 0), SAMPLE) for name in predicates]), _EDGES_TOGETHER):
        yield partial(gathered, predicates[part])


def _subject(predicate: str) -> str:
    return f">{predicate}"
