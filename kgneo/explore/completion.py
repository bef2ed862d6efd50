"""What may complete a question, by where the cursor stands."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from kgneo.errors import InputError
from kgneo.explore.find import find
from kgneo.explore.languages import language_of
from kgneo.explore.spelling import spell_name, spell_value
from kgneo.profile.glossary import Glossary
from kgneo.store.catalogue import RESOURCE, Catalogue
from kgneo.store.snapshot import Snapshot

_CLAUSES = ("MATCH", "OPTIONAL MATCH", "WHERE", "WITH", "UNWIND", "RETURN", "ORDER BY", "DESC", "LIMIT")
_KEYWORDS = (*_CLAUSES, "count(", "sum(", "avg(", "min(", "max(", "collect(")
_CLOSED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`""")
_BEGUN = re.compile(r"`[^`]*$|\w*$")
_BEGUN_NAME = re.compile(r"(?::(\w+))?\s*\{\s*name\s*:\s*(['\"][^'\"]{3,})$")


class Offers(NamedTuple):
    begun: str
    """The end of the text, which an offer replaces."""
    texts: Sequence[str]

    @classmethod
    def among(cls, begun: str, candidates: Iterable[str]) -> "Offers":
        start = begun.lstrip("`").casefold()
        fitting = (text for text in candidates if text.lstrip("`").casefold().startswith(start))
        return cls(begun, [*dict.fromkeys(filter(str.isprintable, fitting))])


def askable_names(snapshot: Snapshot) -> Catalogue:
    """The graph's names, with the labels and declared names that a question may use too."""
    glossary, catalogue = Glossary(snapshot), snapshot.catalogue
    types, predicates, attributes = (
        (*(name for name in names if name != RESOURCE), *glossary.aliases(kind))
        for kind, names in catalogue.names.items()
    )
    return replace(catalogue, types=types, predicates=predicates, attributes=attributes)


def name_offers(text: str, names: Catalogue, parameters: Iterable[str] = ()) -> Offers:
    """The types, predicates, attributes or keywords that fit after `text`. It asks no server."""
    language, closed = language_of(text), _CLOSED.sub(" ", text)
    begun = found[0] if (found := _BEGUN.search(closed)) else ""
    before = closed.removesuffix(begun)
    if language == "Cypher":
        return Offers.among(begun, _in_cypher(before, names, parameters, _KEYWORDS if begun else ()))
    if language == "words":
        everything = (*names.types, *names.predicates, *names.attributes)
        return Offers.among(begun, (*everything, *(() if before else _CLAUSES[:1])) if begun else ())
    is_type = re.search(r"(\sa|rdf:type)\s+\w*:$", before)
    fitting = names.types if is_type else (*names.predicates, *names.attributes)
    return Offers.among(begun, filter(str.isidentifier, fitting) if before.endswith(":") else ())


def entity_offers(text: str, snapshot: Snapshot) -> Offers:
    """The entities whose names are near a capitalised word, or near what follows `{name: '` in Cypher."""
    in_map, word = _BEGUN_NAME.search(text), re.search(r"(?<=\s)\w{3,}$", text)
    try:
        if in_map:
            hits = find(snapshot, in_map[2][1:], in_map[1]).entities
            return Offers(in_map[2], [*dict.fromkeys(spell_value(hit.name) for hit in hits)])
        if word and word[0][0].isupper() and language_of(text) == "words":
            return Offers.among(word[0], (hit.name for hit in find(snapshot, word[0]).entities))
    except InputError:  # The question will tell of a wrong type.
        pass
    return Offers("", [])


def _in_cypher(
    before: str, names: Catalogue, parameters: Iterable[str], keywords: Iterable[str]
) -> Iterable[str]:
    if "'" in before or '"' in before:
        return ()
    if re.search(r"\[\s*\w*\s*:\s*$", before):
        return map(spell_name, names.predicates)
    if re.search(r"\([\w\s:]*:\s*$", before):
        return map(spell_name, names.types)
    if re.search(r"(?<!\d)\.$|\b[^\W\d]\w*\.$|\{\s*$|\{[^}]*,\s*$", before):
        return map(spell_name, names.attributes)
    return parameters if before.endswith("$") else keywords
