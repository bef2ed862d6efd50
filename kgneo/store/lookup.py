"""Names that may be the one a person is looking for, from a full-text index or from a scan."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from kgneo.store.batches import Read
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import naming_keys
from kgneo.store.overview import count_entities
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import all_of, quote, statement, unsized

Names = list[tuple[int, str]]
"""Pairs of a node and one of its names."""

MOST_SCANNED = 3_000_000
MOST_NAMES = 500_000
_MOST_FROM_AN_INDEX = 2_000
_FOR_A_PHRASE = 25


@dataclass(frozen=True)
class NameIndex:
    name: str
    complete: bool
    """Whether it holds every name of every entity that is searched."""


def name_keys(snapshot: Snapshot) -> list[str]:
    attributes = snapshot.catalogue.attributes
    return [*naming_keys(attributes), *{"title"}.intersection(attributes)]


def name_indexes(snapshot: Snapshot, types: Collection[str]) -> list[NameIndex]:
    keys, entities = set(name_keys(snapshot)), count_entities(snapshot)

    def everywhere(label: str) -> bool:
        return label in types or snapshot.entities.count([label]) >= entities

    return [
        NameIndex(name, keys <= set(properties) and any(map(everywhere, labels)))
        for name, labels, properties in snapshot.database.read_if_permitted(statement("lookup/indexes")) or ()
        if keys & set(properties)
    ]


def search(snapshot: Snapshot, index: NameIndex, types: Collection[str], words: dict[str, int]) -> Names:
    """Names with any of the words, or its start, or the word with as many typos as it maps to.

    A word is letters and digits in lower case, in which Lucene finds no syntax. Lucene takes a name
    like Steven_Spielberg for one word, so the words are also tried as parts of such a name.
    """
    clauses = (f"{word}^4 {word}*" + f" {word}~{typos}" * (typos > 0) for word, typos in words.items())
    joined = (f"*_{max(words, key=len)}*", f"{'_'.join(words)}~{max(words.values())}^8")
    nodes, names = snapshot.read(
        statement("lookup/search"),
        index=index.name,
        search=" ".join((*clauses, *joined)),
        types=list(types),
        keys=name_keys(snapshot),
        hidden=list(snapshot.catalogue.hidden_labels),
        limit=_MOST_FROM_AN_INDEX,
    )[0]
    return list(zip(nodes, names, strict=True))


def all_are_named(snapshot: Snapshot) -> bool:
    """True of a graph that kgneo loaded, which its index on names shows without a scan."""
    if RESOURCE not in snapshot.catalogue.types:
        return False
    named = statement("lookup/count_named", labels=all_of([RESOURCE]), key=quote("name"))
    return bool(snapshot.recurring("named", Read(named))[0] >= count_entities(snapshot))


def scan(snapshot: Snapshot, types: Collection[str], pieces: Iterable[str], nameless: bool) -> Names:
    nodes, names = snapshot.read(
        statement("lookup/scan", labels=all_of(types)),
        keys=name_keys(snapshot),
        pieces=list(pieces),
        nameless=nameless,
        hidden=list(snapshot.catalogue.hidden_labels),
        nodes=MOST_SCANNED,
        limit=MOST_NAMES,
    )[0]
    return list(zip(nodes, names, strict=True))


def degrees(snapshot: Snapshot, nodes: Iterable[int]) -> dict[int, int]:
    return {row[0]: row[1] for row in snapshot.read(statement("lookup/degrees"), nodes=unsized(nodes))}


def named(snapshot: Snapshot, names: Collection[str]) -> Names:
    """The entities that have one of some names. Only loaded entities have an index for that."""
    if not all_are_named(snapshot):
        return scanned_for(snapshot, names, name_keys(snapshot))
    record = snapshot.read(statement("lookup/named"), names=unsized(names), limit=MOST_NAMES)[0]
    return list(zip(*record, strict=True))


def scanned_for(snapshot: Snapshot, names: Collection[str], keys: Collection[str]) -> Names:
    """The entities that have one of some names under one of some keys, in any letter case."""
    record = snapshot.read(
        statement("lookup/named_in_any_case"),
        names=unsized({name.lower() for name in names}),
        keys=list(keys),
        hidden=list(snapshot.catalogue.hidden_labels),
        nodes=MOST_SCANNED,
        limit=MOST_NAMES,
    )[0]
    return list(zip(*record, strict=True))


def with_phrases(snapshot: Snapshot, phrases: Iterable[str]) -> Names:
    """From the full-text indexes, the nearest names that have a phrase, or nearly are it. See `search`."""
    searches = []
    for words in (words for phrase in phrases if all(map(str.isalnum, words := phrase.split()))):
        fuzzy = " AND ".join(f"{word}~1" if len(word) > 4 else word for word in words)
        searches += [f'"{" ".join(words)}"^4 ({fuzzy})', f"{'_'.join(words)}_*"]
        searches += [f"{'_'.join(words)}~1"] if len(words) > 1 else []
    indexes = snapshot.remember("name indexes", lambda: name_indexes(snapshot, ())) if searches else []
    arguments = {
        "keys": name_keys(snapshot),
        "hidden": list(snapshot.catalogue.hidden_labels),
        "limit": _FOR_A_PHRASE,
    }
    records = (
        snapshot.read(statement("lookup/phrases"), index=index.name, searches=unsized(searches), **arguments)[
            0
        ]
        for index in indexes
    )
    return [pair for record in records for pair in zip(*record, strict=True)]
