"""Crowds a domain as real graphs are crowded: with sibling relations, near names and stray facts."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from scripts.fitting.domains import Domain, Relation

ADDED = "added"
"""How the id of each such relation begins."""

_ANY_HIERARCHY = ("part of", "is part of", "^contains", "^has part", "belongs to", "^includes", "parent")
_PLACE_WORDS = ("in", "at", "on", "within", "to", "for", "of", "with")
_OTHER_WORDS = ("near", "outside", "next to", "from", "around", "off", "before", "after")


def crowded(domain: Domain, others: Sequence[Domain], strays: int, is_local: bool, chance: Random) -> Domain:
    relations = {key: _with_general_names(each, chance) for key, each in domain.relations.items()}
    foreign = [
        (other, each)
        for other in others
        if other is not domain and (other.language == domain.language or not is_local)
        for each in other.relations.values()
        if not each.is_hierarchy
    ]
    taken = {name.lstrip("^=") for each in relations.values() for name in (*each.names, *each.local)}

    def add(relation: Relation) -> None:
        names = {name.lstrip("^=") for name in (relation.local if is_local else relation.names)}
        if names and taken.isdisjoint(names):
            taken.update(names)
            key = f"{ADDED} {len(relations)}"
            relations[key] = replace(relation, id=key, instead_of=None, plain=False, passes=())

    siblings = chance.choice([0, 0.5, 1, 1])
    for own in domain.relations.values():
        alike = [each for other, each in foreign if _form(other, each) == _form(domain, own)]
        for each in chance.sample(alike, min(len(alike), 2)):
            if chance.random() < siblings / 2:
                like = own.id if chance.random() < 0.7 else None
                shape = (
                    each.shape
                    if own.head in own.tail
                    else chance.choice([each.shape, own.shape, "many-many"])
                )
                agrees = chance.choice(
                    [chance.uniform(0.05, 0.4), chance.uniform(0.05, 0.7), chance.uniform(0.7, 0.97)]
                )
                add(replace(each, tail=own.tail, head=own.head, shape=shape, like=like, agrees=agrees))
        if strays and not is_local and chance.random() < 0.7:
            add(_near(own, chance.choice(foreign)[1], chance))
    sideways = [
        each for other, each in foreign if each.head in each.tail and other.types[each.head].sort != "people"
    ]
    for name, type_ in domain.types.items():
        count = (1 + 2 * bool(strays)) * (type_.sort in ("places", "kinds", "organisations"))
        for each in chance.sample(sideways, min(count, len(sideways))):
            if chance.random() < siblings / 2:
                shape, share = chance.choice([each.shape, "network"]), chance.choice([each.share, 0.3])
                add(replace(each, tail=(name,), head=name, shape=shape, share=share, like=None, climbs=()))
    for other, each in chance.sample(foreign, min(strays, len(foreign))):
        tail, head = (
            [name for name, type_ in domain.types.items() if type_.sort == other.types[own].sort]
            for own in (each.tail[0], each.head)
        )
        if tail and head:
            end = chance.choice(head)
            start = end if each.head in each.tail else chance.choice(tail)
            add(
                replace(
                    each, tail=(start,), head=end, like=None, share=each.share * chance.uniform(0.05, 0.5)
                )
            )
    return domain._replace(relations=relations)


def _form(domain: Domain, relation: Relation) -> tuple[object, ...]:
    """Two relations of one form could join the same types."""
    sorts = (domain.types[name].sort for name in (relation.tail[0], relation.head))
    return *sorts, relation.head in relation.tail, relation.trait in ("locates", "places")


def _with_general_names(relation: Relation, chance: Random) -> Relation:
    """Any hierarchy but one of kinds may go by a name that does not tell its family."""
    if not relation.is_hierarchy or relation.trait == "kinds" or chance.random() < 0.6:
        return relation
    return replace(relation, names=(chance.choice(_ANY_HIERARCHY), *relation.names))


def _near(own: Relation, other: Relation, chance: Random) -> Relation:
    """Another fact, whose name differs from a relation's in its last word or in a word more."""
    name = chance.choice(own.names)
    mark, (*first, last) = "^" * name.startswith("^"), name.lstrip("^=").split()
    word = max(chance.choice(other.names).lstrip("^=").split(), key=len)
    if last in _PLACE_WORDS and first and chance.random() < 0.5:
        words = [*first, chance.choice(_OTHER_WORDS)]
    else:
        words = chance.choice([[word, *first, last], [*first, last, "the", word, "of"]])
    shape = "network" if own.head in own.tail else "many-many"
    names = (mark + " ".join(words),)
    return replace(own, names=names, trait="direct", shape=shape, climbs=(), like=None, share=0.15)
