"""Reads what a graph says about its own names: their IRIs, the nodes that describe them, and axioms."""

from collections.abc import Collection

import numpy as np

from kgneo.arrays import Ints, distinct, ints
from kgneo.store.catalogue import RESOURCE, Kind
from kgneo.store.loads import known_terms
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import any_of, statement, unsized


def read_iris(snapshot: Snapshot) -> dict[tuple[Kind, str], str]:
    """The IRI behind each name that has one: from a load's records, or from neosemantics' spelling."""
    catalogue = snapshot.catalogue
    prefixes = {prefix: iri for node in snapshot.settings["_NsPrefDef"] for prefix, iri in node.items()}
    terms = known_terms(snapshot.database) if "KgneoTerm" in catalogue.hidden_labels else {}
    loaded = {(role, name): term for (role, term), name in sorted(terms.items()) if is_iri(term)}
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


def nodes_with_iris(snapshot: Snapshot, iris: Collection[str]) -> Ints:
    if not iris or RESOURCE not in snapshot.catalogue.types:
        return ints()
    return distinct(ints(snapshot.read(statement("ontology/by_iri"), iris=unsized(sorted(iris)))[0][0]))


def ends_named(snapshot: Snapshot, predicates: Collection[str], names: Collection[str]) -> Ints:
    """The nodes at either end of the predicates' edges that have one of the names. It scans those edges."""
    if not predicates or not names:
        return ints()
    text = statement("ontology/by_name", types=any_of(predicates))
    return distinct(ints(snapshot.read(text, names=sorted(name.lower() for name in names))[0][0]))


def read_edges(snapshot: Snapshot, predicates: Collection[str]) -> dict[str, Ints]:
    """For each of some predicates, a row of a tail and a head for each of its edges."""
    records = snapshot.read(statement("ontology/axioms", types=any_of(predicates))) if predicates else ()
    return {name: np.column_stack([ints(tails), ints(heads)]) for name, tails, heads in records}


def read_chains(
    snapshot: Snapshot, chain: Collection[str], first: Collection[str], rest: Collection[str]
) -> list[tuple[int, list[int]]]:
    """Each property with the members of one of its chains, given the predicates that spell such axioms."""
    if not (chain and first and rest):
        return []
    text = statement("ontology/chains", chain=any_of(chain), first=any_of(first), rest=any_of(rest))
    return [(whole, members) for whole, members in snapshot.read(text)]
