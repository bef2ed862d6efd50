"""One refresh: bring the similarities and the tracked weights up to date with the graph.

Each step finds its work by comparing the database with what it should hold, never by remembering what an
earlier run did. So the run after a crash finishes the job, and a run with nothing to do changes nothing.
"""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kgneo.embedding.drafts import NO_EDGES, draft_of, train_draft
from kgneo.embedding.drift import Sketches, drift
from kgneo.embedding.errors import EmptyGraphError
from kgneo.embedding.options import RefreshOptions
from kgneo.embedding.tracking import choose_tracked, update_weights
from kgneo.embedding.vectors import Imported, check_writable, export_vectors, import_vectors
from kgneo.errors import ServerError
from kgneo.progress import SILENT, Progress
from kgneo.store.database import Database
from kgneo.store.lease import Lease
from kgneo.store.migrations import migrate
from kgneo.store.refreshes import recorded
from kgneo.store.survey import sketch_edges
from kgneo.store.versions import Draft, Version, current_version, read_by_predicate, store_version, sweep

LEASE_SECONDS = 30.0


@dataclass(frozen=True)
class RefreshSummary:
    """`action` is "trained", "imported" or "kept". `weights` counts the edges written, by predicate."""

    action: str
    reason: str
    version: int
    model: str
    predicates: int
    loss: float | None
    weights: Mapping[str, int]
    untracked: tuple[str, ...]
    seconds: float

    def __str__(self) -> str:
        parts = [
            f"{self.action.capitalize()} version {self.version} "
            f"({self.model}, {self.predicates:,} predicates): {self.reason}",
            *(
                f"wrote {count:,} weights of {predicate}"
                for predicate, count in self.weights.items()
                if count
            ),
            *(f"untracked {predicate}" for predicate in self.untracked),
        ]
        return f"{'; '.join(parts)}; {self.seconds:.1f} s"


@dataclass(frozen=True)
class _Decision:
    action: str
    reason: str
    draft: Draft | None = None
    loss: float | None = None


def refresh(database: Database, *, progress: Progress = SILENT, **options: Any) -> RefreshSummary:
    """Refresh once. The options are those of `kgneo refresh`; `vectors` may also be a mapping.

    Raises MissingExtraError if it has to train and cannot, and LeaseError if another refresh is running.
    """
    return run_refresh(database, RefreshOptions.of(options), progress)


def check_files(options: RefreshOptions) -> Imported | None:
    """Fail on a bad file before anything is written. Return the vectors to import."""
    if options.export is not None:
        check_writable(Path(options.export))
    return import_vectors(options)


def run_refresh(database: Database, options: RefreshOptions, progress: Progress) -> RefreshSummary:
    started = time.monotonic()
    imported = check_files(options)
    migrate(database)
    with Lease(database, "refresh", seconds=LEASE_SECONDS) as lease, recorded(database):
        with progress.task("Surveying the graph"):
            sketches = sketch_edges(database)
        if not sketches:
            raise EmptyGraphError(NO_EDGES)
        stored = current_version(database)
        options.settle(stored)
        untracked = choose_tracked(database, options.track, options.untrack, progress)
        if imported:
            decision = _import(database, imported, stored, sketches, options, progress)
        else:
            decision = _train(database, stored, sketches, options, progress)
        lease.check()
        if decision.draft:
            store_version(database, decision.draft, progress)
        elif stored:
            sweep(database, stored.number)
        version = current_version(database)
        if version is None:
            raise ServerError("the database was emptied during the refresh; run kgneo refresh again")
        weights = update_weights(database, progress)
        if options.export is not None:
            vectors = read_by_predicate(database, version.number, "vector")
            export_vectors(Path(options.export), version.model, vectors)
    return RefreshSummary(
        action=decision.action,
        reason=decision.reason,
        version=version.number,
        model=version.model,
        predicates=version.predicates,
        loss=decision.loss,
        weights=weights,
        untracked=untracked,
        seconds=time.monotonic() - started,
    )


def _import(
    database: Database,
    imported: Imported,
    stored: Version | None,
    sketches: Sketches,
    options: RefreshOptions,
    progress: Progress,
) -> _Decision:
    vectors = imported.for_predicates(sketches)
    if missing := [name for name in sketches if name not in vectors]:
        progress.note(
            f"warning: {imported.source} has no vector for {len(missing):,} of the graph's predicates, "
            f'such as "{missing[0]}"; they will resemble no other'
        )
    if (
        stored
        and not options.force
        and (stored.model, stored.training) == (imported.model.name, None)
        and read_by_predicate(database, stored.number, "vector") == vectors
    ):
        return _Decision("kept", "it has these vectors already")
    return _Decision("imported", f"from {imported.source}", draft_of(vectors, imported.model, sketches))


def _train(
    database: Database,
    stored: Version | None,
    sketches: Sketches,
    options: RefreshOptions,
    progress: Progress,
) -> _Decision:
    model, training = options.settle(stored)
    if stored is None:
        reason = "there was no embedding"
    elif options.force:
        reason = "forced"
    elif options.asks_for_training and (stored.model, stored.training) != (model.name, asdict(training)):
        reason = "the settings changed"
    else:
        moved = drift(read_by_predicate(database, stored.number, "sketch"), sketches)
        reason = f"the graph drifted by {moved:.1%}" if moved else "the graph's edges are unchanged"
        if moved <= options.drift:
            return _Decision("kept", reason)
        if stored.training is None:
            progress.note("warning: the graph has drifted from the imported vectors; --force trains new ones")
            return _Decision("kept", "its vectors were imported")
    return _Decision(
        "trained", reason, *train_draft(database, sketches, model, training, options.device, progress)
    )
