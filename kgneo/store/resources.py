"""Where the nodes are that lack the label Resource, and so escape the indexes of the loaded entities."""

from kgneo.store.catalogue import RESOURCE
from kgneo.store.loads import known_terms
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import any_of, statement

_OTHERS = "other labels"


def other_labels(snapshot: Snapshot) -> frozenset[str] | None:
    """Some labels, of which every such node has one. None if only a scan of all nodes would find them.

    With these, an anchor is still found by index after other programs have added nodes of their own.
    """
    return (
        snapshot.remember(_OTHERS, lambda: _found(snapshot)) if RESOURCE in snapshot.catalogue.types else None
    )


def _found(snapshot: Snapshot) -> frozenset[str] | None:
    """It checks the labels of the state before, then a guess, and then those that a scan finds."""
    known = snapshot.statistics.cache
    labels = known.get(_OTHERS, frozenset())
    for guess in (_not_loaded, _scanned, None) if labels is not None else ():
        resources, missed = _counts(snapshot, labels)
        # A node that is deleted between two of the counts seems to be missed, so they are taken again.
        if missed <= 0 or (labels and _counts(snapshot, labels)[1] <= 0):
            known.note(_OTHERS, labels)
            return frozenset(labels)
        if not guess or 2 * resources < snapshot.catalogue.nodes:
            break
        labels = guess(snapshot)
    known.note(_OTHERS, None)
    return None


def _counts(snapshot: Snapshot, labels: frozenset[str]) -> tuple[int, int]:
    """How many nodes are resources, and how many others have none of the labels."""
    if not (others := [*labels, *snapshot.catalogue.hidden_labels]):
        resources = snapshot.entities.count([RESOURCE])
        return resources, snapshot.catalogue.nodes - resources
    resources, missed = snapshot.read(statement("anchors/uncovered", labels=any_of(others)))[0]
    return resources, missed


def _not_loaded(snapshot: Snapshot) -> frozenset[str]:
    """The types that no load has brought, where there was one. They are nearly always the others' labels."""
    if "KgneoTerm" not in snapshot.catalogue.hidden_labels:
        return frozenset()
    loaded = {name for (role, _), name in known_terms(snapshot.database).items() if role == "type"}
    return frozenset(snapshot.catalogue.types) - loaded - {RESOURCE}


def _scanned(snapshot: Snapshot) -> frozenset[str]:
    return frozenset(snapshot.read(statement("anchors/other_labels"))[0][0]) & {*snapshot.catalogue.types}
