"""Inference on a graph in Neo4j."""

import threading
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial

from kgneo.inference.candidates import TAU
from kgneo.inference.entries import Inference
from kgneo.inference.model import shipped_model
from kgneo.inference.names import Names
from kgneo.inference.observations import Observations, Stated
from kgneo.inference.readings import Read, read_names
from kgneo.inference.stored import evidence_for, node_counter
from kgneo.profile.names import Names as Spellings
from kgneo.profile.names import iris_of
from kgneo.profile.ontology import Properties
from kgneo.profile.traits import Trait, parse_trait
from kgneo.profile.vocabulary import well_known
from kgneo.rules.ruleset import Entry
from kgneo.store import control
from kgneo.store.similarities import similarities_of
from kgneo.store.snapshot import Snapshot
from kgneo.store.verdicts import read_traits


def names_of(snapshot: Snapshot) -> Read:
    return snapshot.keep(
        ("read names", snapshot.catalogue, declarations(snapshot)), partial(read_names, snapshot)
    )


def inference_of(
    snapshot: Snapshot, assumed: Mapping[str, Trait] | None = None, tau: float = TAU
) -> Inference:
    """It holds all the evidence that it reads, so it is never cached. `entry_of` keeps its verdicts."""
    return Inference(observations_of(snapshot, names_of(snapshot).names, assumed or {}), shipped_model(), tau)


def entry_of(snapshot: Snapshot, predicate: str, assumed: Mapping[str, Trait], tau: float) -> Entry | None:
    """None for a predicate that the graph neither has nor declares. It is kept as a statistic is."""
    key = (tau, *sorted(assumed.items()), declarations(snapshot))

    def infer() -> Entry | None:
        inference = inference_of(snapshot, assumed, tau)
        if predicate not in inference.seen.names.predicates:
            return None
        entry = inference.entry_of(predicate)
        for step in filter(None, (item.step for item in entry.wordings)):
            snapshot.keep(("entry", step.predicate, key), lambda: entry)
        return entry

    own = ("entry", predicate, key)
    with nullcontext() if own in snapshot.statistics.cache else _holding(snapshot.statistics.inferring):
        return snapshot.keep(own, infer)


@contextmanager
def _holding(lock: threading.Lock) -> Iterator[None]:
    """A question can be cancelled while it waits."""
    while not lock.acquire(timeout=0.05):
        control.current().check()
    try:
        yield
    finally:
        lock.release()


def declarations(snapshot: Snapshot) -> Hashable:
    """What the graph says about its predicates. Rules rest on it, and no count tells of a change."""
    return snapshot.remember(
        "declarations",
        lambda: (Properties.of(snapshot).key, frozenset(Spellings.of(snapshot, "predicate").labels.items())),
    )


def observations_of(snapshot: Snapshot, names: Names, assumed: Mapping[str, Trait]) -> Observations:
    census, iris = snapshot.census, iris_of(snapshot, "predicate")
    known = {name: found for name in names.predicates if (found := well_known(iris.get(name, name)))}
    stated = {name: Stated(trait, f"defined so in {title}", False) for name, (trait, title) in known.items()}
    stated |= {
        name: Stated(parse_trait(text), "set for everyone", True)
        for name, text in read_traits(snapshot).items()
    }
    stated |= {name: Stated(trait, "assumed", True) for name, trait in assumed.items()}
    return Observations(
        {name: count for name, count in census.edges.items() if count and name in names.predicates},
        node_counter(snapshot),
        census.steps or {},
        partial(evidence_for, snapshot),
        names,
        Properties.of(snapshot),
        stated,
        partial(similarities_of, snapshot),
    )
