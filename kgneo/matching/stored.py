"""Evidence, from the snapshot's cache or else from the graph."""

from kgneo.matching.containment import Containment, find_containment
from kgneo.matching.evidence import Evidence, gather
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step


def evidence_for(snapshot: Snapshot, step: Step) -> Evidence:
    return snapshot.remember(("evidence", step), lambda: gather(snapshot, step))


def containment_of(snapshot: Snapshot) -> Containment:
    return snapshot.remember("containment", lambda: find_containment(snapshot))
