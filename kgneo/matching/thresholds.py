"""Tau, the least score with which a pattern counts, and the similarities that it may depend on."""

from kgneo.matching.options import MatchOptions
from kgneo.matching.scoring import TAU
from kgneo.store.similarities import Similarities, read_similarities
from kgneo.store.snapshot import Snapshot
from kgneo.store.verdicts import read_thresholds

PAPER_TAU = 0.85


def tau_of(options: MatchOptions, similarities: Similarities | None, snapshot: Snapshot) -> float:
    """The question's own threshold, else one that was calibrated for this model, else the rule's."""
    if options.tau:
        return options.tau
    calibrated = read_thresholds(snapshot).get(options.match)
    if calibrated and calibrated.model in (None, similarities and similarities.model):
        return calibrated.tau
    return own_tau(options.match, similarities)


def own_tau(rule: str, similarities: Similarities | None) -> float:
    """A rule's threshold before any calibration. Cosines run higher in some models than in others."""
    if rule == "embedding" and similarities:
        return similarities.tau
    return TAU if rule == "evidence" else PAPER_TAU


def similarities_of(snapshot: Snapshot, predicate: str) -> Similarities | None:
    if "KgneoEmbedding" not in snapshot.catalogue.hidden_labels:
        return None
    return snapshot.keep(("prior", predicate), lambda: read_similarities(snapshot.database, predicate))
