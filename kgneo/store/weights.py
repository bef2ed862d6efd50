"""Tracked predicates, whose weights stand on the data edges as `kgneo_weight_<predicate>`."""

from collections.abc import Iterable
from dataclasses import dataclass

from kgneo.errors import ServerError
from kgneo.progress import SILENT, Progress
from kgneo.store.blocks import BLOCK_SIZE, change_in_blocks
from kgneo.store.cleanup import remove_properties
from kgneo.store.database import Database
from kgneo.store.similarities import WEIGHT_FLOOR, WEIGHT_PREFIX, Similarities, read_similarities
from kgneo.store.statements import quote, statement

_OVERTAKEN = "the embedding changed while its weights were being written; run kgneo refresh again"


@dataclass(frozen=True)
class Tracked:
    """`version` is the last whose weights were all written. `leaving` marks an unfinished untracking."""

    predicate: str
    version: int | None
    leaving: bool


def tracked_predicates(database: Database) -> list[Tracked]:
    return [Tracked(*row) for row in database.read(statement("weights/tracked"))]


def mark_tracked(database: Database, predicates: Iterable[str], *, leaving: bool = False) -> None:
    """Record the wish before the work, so that the next refresh finishes what a crash leaves."""
    if names := sorted(predicates):
        database.write(statement("weights/track"), predicates=names, leaving=leaving)


def weights_are_right(database: Database, predicate: str) -> bool:
    """Whether a predicate's weights are marked as current, and no edge says otherwise."""
    similarities = read_similarities(database, predicate)
    if similarities is None or similarities.weight_property is None:
        return False
    stale = statement("weights/stale_blocks", property=quote(similarities.weight_property))
    return not database.read(stale, size=BLOCK_SIZE, weights=_by_type(similarities), floor=WEIGHT_FLOOR)


def write_weights(database: Database, predicate: str, progress: Progress = SILENT) -> int:
    """Give every edge the current weight for a tracked predicate. Return how many edges had to change."""
    similarities = read_similarities(database, predicate)
    if similarities is None:
        raise ServerError(_OVERTAKEN)
    key = quote(WEIGHT_PREFIX + predicate)
    written = 0
    for rows in change_in_blocks(
        database,
        statement("weights/stale_blocks", property=key),
        statement("weights/write_block", property=key),
        f"Writing the weights of {predicate}",
        progress,
        version=similarities.version,
        predicate=predicate,
        weights=_by_type(similarities),
        floor=WEIGHT_FLOOR,
    ):
        if not rows:
            raise ServerError(_OVERTAKEN)
        written += rows[0]["written"]
    if similarities.weight_property is None:
        database.write(statement("weights/finish"), version=similarities.version, predicate=predicate)
    return written


def remove_weights(database: Database, predicate: str, progress: Progress = SILENT) -> int:
    """Finish untracking a predicate. Return how many edges lost its property."""
    removed = remove_properties(database, "edge", [WEIGHT_PREFIX + predicate], progress)
    database.write(statement("weights/forget"), predicate=predicate)
    return removed


def _by_type(similarities: Similarities) -> dict[str, float]:
    return {other: similarities.weight(other) for other in (*similarities.forward, *similarities.inverse)}
