"""Which predicates are tracked, and the upkeep of their weights."""

from collections.abc import Sequence
from dataclasses import replace

from kgneo.errors import InputError
from kgneo.progress import Progress
from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Database
from kgneo.store.weights import (
    mark_tracked,
    remove_weights,
    tracked_predicates,
    weights_are_right,
    write_weights,
)


def choose_tracked(
    database: Database, track: Sequence[str], untrack: Sequence[str], progress: Progress
) -> tuple[str, ...]:
    """Record the changes, then remove the weights of the untracked, an earlier run's too. Return those."""
    if track or untrack:
        tracked = {entry.predicate for entry in tracked_predicates(database)}
        catalogue = Catalogue.read(database)
        # A tracked predicate may have lost its last edge.
        catalogue = replace(catalogue, predicates=tuple(sorted({*catalogue.predicates, *tracked})))
        coming, going = (
            {catalogue.resolve("predicate", name) for name in names} for names in (track, untrack)
        )
        if both := coming & going:
            raise InputError(f'"{min(both)}" is given to both --track and --untrack; choose one')
        for predicate in sorted(going - tracked):
            progress.note(f'warning: "{predicate}" is not tracked')
        mark_tracked(database, coming)
        mark_tracked(database, going & tracked, leaving=True)
    leaving = tuple(entry.predicate for entry in tracked_predicates(database) if entry.leaving)
    for predicate in leaving:
        remove_weights(database, predicate, progress)
    return leaving


def settled_tracking(database: Database, wanted: Sequence[str]) -> list[str] | None:
    """The tracked predicates, if they include `wanted` and every weight is right. Only reads."""
    names = [entry.predicate for entry in tracked_predicates(database)]
    right = set(wanted) <= set(names) and all(weights_are_right(database, name) for name in names)
    return names if right else None


def update_weights(database: Database, progress: Progress) -> dict[str, int]:
    """Write what differs, for each tracked predicate. Return how many edges that took."""
    names = [entry.predicate for entry in tracked_predicates(database)]
    return {predicate: write_weights(database, predicate, progress) for predicate in names}
