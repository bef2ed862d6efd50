"""Where the nodes are that lack the label Resource, and so escape the indexes of the loaded entities."""

from collections.abc import Iterator

from kgneo.store.axioms import loaded_terms
from kgneo.store.batches import Read
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, any_of, statement

_OTHERS = "other labels"


def other_labels(snapshot: Snapshot) -> frozenset[str] | None:
    """Some labels, of which every such node has one. None if only a scan of all nodes would find them.

    With these, an anchor is still found by index after other programs have added nodes of their own.
    """
    return (
        snapshot.remember(_OTHERS, lambda: _found(snapshot)) if RESOURCE in snapshot.catalogue.types else None
    )


def _found(snapshot: Snapshot) -> frozenset[str] | None:
    """It checks the labels of the state before, then two guesses, and then those that a scan finds."""
    known, types = snapshot.statistics.cache, frozenset(snapshot.catalogue.types)
    earlier, earlier_types = known.get(_OTHERS, (frozenset(), types))
    if earlier is None:
        return None
    for labels in _guesses(snapshot, earlier, types - earlier_types):
        resources, missed = snapshot.recurring(_OTHERS, _counting(snapshot, labels))[0]
        if missed <= 0 or 2 * resources < snapshot.catalogue.nodes:
            break
    # A node that is deleted between two of the counts seems to be missed, so they are taken again.
    is_whole = missed <= 0 or (labels and _counting(snapshot, labels).run(snapshot.database)[0][1] <= 0)
    known.note(_OTHERS, (labels if is_whole else None, types))
    return labels if is_whole else None


def _guesses(snapshot: Snapshot, earlier: frozenset[str], new: frozenset[str]) -> Iterator[frozenset[str]]:
    yield earlier
    yield earlier | new
    # The types that no load has brought are nearly always the others' labels.
    if loaded := {name for (role, _), name in loaded_terms(snapshot).items() if role == "type"}:
        yield frozenset(snapshot.catalogue.types) - loaded - {RESOURCE}
    yield _scanned(snapshot)


def _counting(snapshot: Snapshot, labels: frozenset[str]) -> Read:
    """Its row tells how many nodes are resources, and how many others have none of the labels."""
    others = [*labels, *snapshot.catalogue.hidden_labels]
    labelled = (
        statement("anchors/labelled", labels=any_of(others)) if others else Cypher("RETURN 0 AS others")
    )
    return Read(statement("anchors/uncovered", labelled=labelled))


def _scanned(snapshot: Snapshot) -> frozenset[str]:
    return frozenset(snapshot.read(statement("anchors/other_labels"))[0][0]) & {*snapshot.catalogue.types}
