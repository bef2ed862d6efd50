"""Reads what a graph says about its own names: their IRIs, the nodes that describe them, and axioms."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from kgneo.arrays import Ints, distinct, ints
from kgneo.store.batches import Read
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import Entity, described
from kgneo.store.kinds import Kind
from kgneo.store.loads import known_terms
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, any_of, statement


def loaded_terms(snapshot: Snapshot) -> dict[tuple[str, str], str]:
    """The name of each (role, term) that a load brought. A load ends the statistics, and these with them."""
    if "KgneoTerm" not in snapshot.catalogue.hidden_labels:
        return {}
    return snapshot.keep("terms", lambda: known_terms(snapshot.database))


def read_iris(snapshot: Snapshot) -> dict[tuple[Kind, str], str]:
    """The IRI behind each name that has one: from a load's records, or from neosemantics' spelling."""
    catalogue = snapshot.catalogue
    prefixes = {prefix: iri for node in snapshot.settings["_NsPrefDef"] for prefix, iri in node.items()}
    terms = sorted(loaded_terms(snapshot).items())
    loaded = {(role, name): term for (role, term), name in terms if is_iri(term)}
    iris = {}
    for kind, names in catalogue.names.items():
        for name in names:
            prefix, _, local = name.partition("__")
            spelt = f"{prefixes[prefix]}{local}" if local and prefix in prefixes else name
            if is_iri(iri := loaded.get((kind, name), spelt)):
                iris[kind, name] = iri
    return iris


def is_iri(text: str) -> bool:
    return "://" in text or text.startswith(("urn:", "tag:"))


def entities_with_iris(snapshot: Snapshot, kind: Kind, iris: Collection[str]) -> dict[int, Entity]:
    """The nodes that describe the graph's names of one kind."""
    if not iris or RESOURCE not in snapshot.catalogue.types:
        return {}
    read = Read(statement("ontology/by_iri"), {"iris": {"list": sorted(iris)}})
    return described(snapshot.recurring(("described", kind), read))


def terms_described(snapshot: Snapshot, kind: Kind, nodes: Ints) -> dict[int, Entity]:
    """The classes or the properties that some axioms speak of."""
    read = Read(statement("graph/properties"), {"nodes": {"list": nodes.tolist()}})
    return described(snapshot.recurring(("terms", kind), read))


def ends_named(snapshot: Snapshot, subject: str, predicates: Collection[str], names: Collection[str]) -> Ints:
    """The nodes at either end of the predicates' edges that have one of the names. It scans those edges."""
    if not predicates or not names:
        return ints()
    text = statement("ontology/by_name", types=any_of(predicates))
    read = Read(text, {"names": sorted(name.lower() for name in names)})
    return distinct(ints(snapshot.recurring(subject, read)))


def read_edges(snapshot: Snapshot, subject: str, predicates: Collection[str]) -> dict[str, Ints]:
    """For each of some predicates, a row of a tail and a head for each of its edges."""
    if not predicates:
        return {}
    rows = snapshot.recurring(subject, Read(statement("ontology/axioms", types=any_of(predicates))))
    return {name: np.column_stack([ints(tails), ints(heads)]) for name, tails, heads in rows}


def read_marked(snapshot: Snapshot, trait: str, labels: Collection[str]) -> Ints:
    """The properties that are declared to have a trait, given the labels that declare it."""
    read = Read(statement("ontology/marked", labels=any_of(labels)))
    return ints(snapshot.recurring(trait, read) if labels else [])


def read_above(
    snapshot: Snapshot, nodes: Ints, subclass: Collection[str], equal: Collection[str]
) -> dict[int, set[int]]:
    """By class, those that it implies directly. It has at least the classes that some nodes lead to."""
    equivalents = statement("ontology/equivalents", types=any_of(equal)) if equal else Cypher("")
    text = statement("ontology/above", types=any_of([*subclass, *equal]), equivalents=equivalents)
    read, above = Read(text, {"nodes": {"list": nodes.tolist()}}), defaultdict(set)
    for lower, predicate, upper in snapshot.recurring("classes above", read):
        above[lower].add(upper)
        if predicate in equal:
            above[upper].add(lower)
    return dict(above)


def read_chains(
    snapshot: Snapshot, chain: Collection[str], first: Collection[str], rest: Collection[str]
) -> list[tuple[int, list[int]]]:
    """Each property with the members of one of its chains, given the predicates that spell such axioms."""
    if not (chain and first and rest):
        return []
    text = statement("ontology/chains", chain=any_of(chain), first=any_of(first), rest=any_of(rest))
    return [(whole, members) for whole, members in snapshot.recurring("chains", Read(text))]
