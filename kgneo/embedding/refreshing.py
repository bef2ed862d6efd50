"""One refresh: bring the similarities and the tracked weights up to date with the graph.

Each step finds its work by comparing the database with what it should hold, never by remembering what an
earlier run did. So the run after a crash finishes the job, and a run with nothing to do writes nothing.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kgneo.embedding.drafts import NO_EDGES, draft_of, train_draft
from kgneo.embedding.drift import Sketches
from kgneo.embedding.errors import EmptyGraphError
from kgneo.embedding.options import RefreshOptions
from kgneo.embedding.planning import Action, Plan, plan_version
from kgneo.embedding.pushed_drift import record_drift
from kgneo.embedding.tracking import choose_tracked, settled_tracking, update_weights
from kgneo.embedding.vectors import Imported, check_writable, export_vectors, import_vectors
from kgneo.errors import KgneoError, ServerError
from kgneo.inference.stored import store_evidence
from kgneo.progress import SILENT, Progress
from kgneo.store.database import Database
from kgneo.store.lease import Lease
from kgneo.store.migrations import check_version, migrate
from kgneo.store.refreshes import read_history, recorded
from kgneo.store.survey import sketch_edges
from kgneo.store.versions import Draft, Version, current_version, read_by_predicate, store_version, sweep

LEASE_SECONDS = 30.0


@dataclass(frozen=True)
class RefreshSummary:
    """`action` is "trained", "imported" or "kept". `weights` counts the edges written, by predicate."""

    action: Action
    reason: str
    version: int
    model: str
    predicates: int
    weights: Mapping[str, int]
    untracked: tuple[str, ...] = ()
    loss: float | None = None
    seconds: float = 0.0

    def __str__(self) -> str:
        about = f"version {self.version} ({self.model}, {_counted(self.predicates, 'predicate')})"
        parts = [f"{self.action.capitalize()} {about}: {self.reason}"]
        parts += [f"wrote {_counted(n, 'weight')} of {name}" for name, n in self.weights.items() if n]
        parts += [f"untracked {name}" for name in self.untracked]
        return f"{'; '.join(parts)}; {self.seconds:.1f} s"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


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
    check_version(database)
    with progress.task("Surveying the graph"):
        sketches = sketch_edges(database)
    if not sketches:
        raise EmptyGraphError(NO_EDGES)
    run = _Run(database, options, imported, sketches, progress)
    summary = run.nothing_to_do() or run.update()
    if options.export is not None:
        vectors = read_by_predicate(database, summary.version, "vector")
        if len(vectors) != summary.predicates:
            raise ServerError("the embedding changed while it was being exported; try again")
        export_vectors(Path(options.export), summary.model, vectors)
    try:
        store_evidence(database, progress, reads_names=True)
    except KgneoError as error:
        progress.note(f"warning: no evidence was stored, so questions will gather their own: {error}")
    record_drift(database, progress)
    return replace(summary, seconds=time.monotonic() - started)


@dataclass(frozen=True)
class _Run:
    database: Database
    options: RefreshOptions
    imported: Imported | None
    sketches: Sketches
    progress: Progress

    def nothing_to_do(self) -> RefreshSummary | None:
        """Find that out without the lease: any write, the lease's too, empties every reader's caches."""
        stored = current_version(self.database)
        if stored is None or self.options.untrack or not read_history(self.database).settled:
            return None
        plan = self._plan(stored)
        tracked = settled_tracking(self.database, self.options.track) if plan.action == "kept" else None
        return None if tracked is None else self._summary(plan, stored, dict.fromkeys(tracked, 0))

    def update(self) -> RefreshSummary:
        database, options, progress = self.database, self.options, self.progress
        migrate(database)
        with Lease(database, "refresh", seconds=LEASE_SECONDS) as lease, recorded(database):
            stored = current_version(database)
            plan = self._plan(stored)
            untracked = choose_tracked(database, options.track, options.untrack, progress)
            loss = None
            if plan.action != "kept":
                draft, loss = self._draft(stored)
                lease.check()
                store_version(database, draft, progress)
            elif stored:
                sweep(database, stored.number)
            version = current_version(database)
            if version is None:
                raise ServerError("the database was emptied during the refresh; run kgneo refresh again")
            summary = self._summary(plan, version, update_weights(database, progress))
        return replace(summary, loss=loss, untracked=untracked)

    def _plan(self, stored: Version | None) -> Plan:
        return plan_version(self.database, stored, self.sketches, self.options, self.imported)

    def _draft(self, stored: Version | None) -> tuple[Draft, float | None]:
        if self.imported:
            vectors = self.imported.for_predicates(self.sketches)
            return draft_of(vectors, self.imported.model, self.sketches), None
        model, training = self.options.settle(stored)
        return train_draft(self.database, self.sketches, model, training, self.options.device, self.progress)

    def _summary(self, plan: Plan, version: Version, weights: Mapping[str, int]) -> RefreshSummary:
        if plan.warning:
            self.progress.note(f"warning: {plan.warning}")
        return RefreshSummary(
            plan.action, plan.reason, version.number, version.model, version.predicates, weights
        )
