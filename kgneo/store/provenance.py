"""What is known of the RDF that a graph came from: its prefixes, and how its labels were stated.

A label's *origin* is the kind of its property and its language, such as "prefLabel@de". It is stored for an
entity's `name`, unless it is FROM_IRI for a name that ends the IRI, or USUAL_ORIGIN for any other.
"""

from collections import defaultdict
from dataclasses import dataclass

from kgneo.iris import RDFS, split_term
from kgneo.store.axioms import loaded_terms
from kgneo.store.catalogue import all_names
from kgneo.store.snapshot import Snapshot

ORIGIN = "kgneo_name_origin"
ALIASES = "kgneo_aliases"
"""The labels that were not chosen as the name."""

USUAL_ORIGIN = "label@en"
FROM_IRI = "iri"
OTHER_LABEL = "otherLabel"
"""A `label` of another vocabulary. It may be a record label or a caption, so it is an attribute too."""

PREFIX, LABEL, LANGUAGE = "prefix", "label", "language"
"""Roles among the terms: "prefix namespace", "property tag" for labels, and the tag that a load preferred."""

_NAMING = {"prefLabel": "prefLabel", "name": "name", "Name": "name", "label": OTHER_LABEL}


def naming_property(predicate: str) -> str | None:
    """Which kind of label a predicate gives, if any."""
    if predicate in (f"{RDFS}label", "rdfs:label"):
        return "label"
    return _NAMING.get(split_term(predicate)[1])


@dataclass(frozen=True)
class Provenance:
    is_loaded: bool
    """Whether kgneo loaded it. If not, labels are attributes like any other."""
    prefixes: dict[str, list[str]]
    properties: frozenset[str]
    """The IRIs that gave labels. None are known of tables, or of loads before migration V6."""
    tags: frozenset[str]
    preferred: frozenset[str]
    has_aliases: bool
    has_tagged_texts: bool
    """Whether neosemantics has kept each language tag at the end of its text."""

    @classmethod
    def of(cls, snapshot: Snapshot) -> "Provenance":
        return snapshot.remember("provenance", lambda: cls._read(snapshot))

    @classmethod
    def _read(cls, snapshot: Snapshot) -> "Provenance":
        terms, prefixes = defaultdict(list), defaultdict(list)
        for role, term in sorted(loaded_terms(snapshot)):
            terms[role].append(term.partition(" ")[::2])
        for prefix, iri in (
            *terms[PREFIX],
            *(p for node in snapshot.settings["_NsPrefDef"] for p in node.items()),
        ):
            prefixes[prefix].append(iri)
        return cls(
            not {"KgneoTerm", "KgneoFile"}.isdisjoint(snapshot.catalogue.hidden_labels),
            dict(prefixes),
            frozenset(iri for iri, _ in terms[LABEL]),
            frozenset(tag for _, tag in terms[LABEL]),
            frozenset(tag for tag, _ in terms[LANGUAGE]),
            ALIASES in snapshot.batches.fetch(all_names())[0][2],
            any(node.get("_keepLangTag") for node in snapshot.settings["_GraphConfig"]),
        )

    @property
    def own_keys(self) -> set[str]:
        """The properties of a node that are no attributes."""
        return {"uri", "name"} if self.is_loaded else {"uri"}
