"""Entities by name."""

from dataclasses import dataclass

from rapidfuzz import fuzz, process

from kgneo.arrays import distinct, ints
from kgneo.errors import InputError
from kgneo.explore.names import distance, fold, pieces, typos_allowed
from kgneo.explore.spelling import identifying, spell_node
from kgneo.profile.glossary import Glossary
from kgneo.store import lookup
from kgneo.store.entities import Entity
from kgneo.store.snapshot import Snapshot

_LONGEST_TEXT = 500
# Lucene widens each word into as many as 50, and takes 1,024 in all.
_WORDS_SEARCHED = 8
_SHORTLIST = 2_000


@dataclass(frozen=True)
class Hit:
    name: str
    types: list[str]
    edges: int
    anchor: str | None
    """How a question can name it, apart from the others found."""


@dataclass(frozen=True)
class Found:
    entities: list[Hit]
    more: bool
    """Whether the limit left any out."""
    warnings: list[str]


def find(snapshot: Snapshot, text: str, of_type: str | None = None, limit: int = 10) -> Found:
    """The nearest names come first, and among equals the entity with most edges."""
    if (
        not (wanted := fold(text))
        or len(text) > _LONGEST_TEXT
        or any("\ud800" <= c <= "\udfff" for c in text)
    ):
        raise InputError(f"give a name or a part of one, as text of up to {_LONGEST_TEXT} characters")
    types = [] if of_type is None else [Glossary(snapshot).resolve("type", of_type)]
    near, warnings = _search(snapshot, types, wanted)
    shortlist = sorted(near, key=near.__getitem__)[: max(200, 2 * limit)]
    edges = lookup.degrees(snapshot, shortlist)
    entities = snapshot.entities.describe(distinct(ints(shortlist)))
    ranked = sorted(edges.keys() & entities.keys(), key=lambda n: (near[n], -edges[n], entities[n].name, n))
    hits = [
        Hit(
            entities[n].name, list(entities[n].types), edges[n], _anchor(entities[n], list(entities.values()))
        )
        for n in ranked[:limit]
    ]
    return Found(hits, len(ranked) > limit, warnings)


def _search(snapshot: Snapshot, types: list[str], wanted: str) -> tuple[dict[int, float], list[str]]:
    """Ask the indexes, then scan for what they cannot hold, unless they gave the very name."""
    longest = sorted(filter(str.isalnum, wanted.split()), key=len, reverse=True)[:_WORDS_SEARCHED]
    words = {word: typos_allowed(word) for word in wanted.split() if word in longest}
    indexes = lookup.name_indexes(snapshot, types) if words else []
    names = [pair for index in indexes for pair in lookup.search(snapshot, index, types, words)]
    near = _near(wanted, names)
    served = bool(near) and any(index.complete for index in indexes)
    if served and (0 in near.values() or lookup.all_are_named(snapshot)):
        return near, []
    scanned = lookup.scan(snapshot, types, pieces(wanted), nameless=served)
    warnings = []
    if not served and (
        snapshot.entities.count(types) > lookup.MOST_SCANNED or len(scanned) >= lookup.MOST_NAMES
    ):
        remedy = "" if indexes else ", or CREATE FULLTEXT INDEX FOR (n:Type) ON EACH [n.name]"
        warnings.append(f"only a part of the graph was searched; give a longer text or a type{remedy}")
    return _near(wanted, names + scanned), warnings


def _near(wanted: str, names: lookup.Names) -> dict[int, float]:
    """The distance of each node that is near enough. Two quick measures pick those worth the slow one."""
    folded = [fold(name) for _, name in names]
    near: dict[int, float] = {}
    for scorer in (fuzz.ratio, fuzz.partial_ratio):
        for name, _, position in process.extract(wanted, folded, scorer=scorer, limit=_SHORTLIST):
            if (cost := distance(wanted, name)) is not None:
                node = names[position][0]
                near[node] = min(cost, near.get(node, cost))
    return near


def _anchor(entity: Entity, found: list[Entity]) -> str | None:
    types = list(entity.types[:1])
    rivals = [other for other in found if other is not entity and set(types) <= set(other.types)]
    for key, value in identifying(entity):
        if all(other.properties.get(key) != value for other in rivals):
            return spell_node("", types, key, value)
    return None
