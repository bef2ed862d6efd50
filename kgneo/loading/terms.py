"""The names that types, predicates and attributes go by in the graph."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from kgneo.errors import InputError
from kgneo.iris import split_term
from kgneo.loading.summary import Oddities, shown

# Neo4j holds 65,536 relationship types, and kgneo needs a few itself.
MAX_TERMS = 65_000
MAX_NAME_LENGTH = 1000

_RESERVED = {
    "type": re.compile("Kgneo.*|Resource|_GraphConfig|_NsPrefDef", re.DOTALL),
    "predicate": re.compile("KGNEO_.*", re.DOTALL),
    "attribute": re.compile("kgneo_.*|uri|name", re.DOTALL),
    "edge attribute": re.compile("kgneo_.*", re.DOTALL),
}
# Wikibase has a dozen IRIs for each property. Only that of the direct claim means the fact itself.
_INDIRECT_CLAIM = re.compile(r".*/prop/(?!direct/P)(?:[\w-]+/)*P\d+")
_DULL_WORDS = {"http", "https", "www", "org", "com", "net", "ns", "w3"}


def check_count(role: str, number: int) -> None:
    if number > MAX_TERMS:
        raise InputError(
            f"the graph would have {number:,} {role}s, and the limit is {MAX_TERMS:,}; "
            f"check that no column of entities is being read as {role}s"
        )


class Vocabulary:
    """Gives each term its local name where that is free, and keeps the names of earlier loads.

    Of several new IRIs with one local name, the most used gets it. The others get a word of their
    namespace after it: `country_property`. A plain name from a table shares with the IRI that has it.
    """

    def __init__(
        self,
        known: Mapping[tuple[str, str], str],
        oddities: Oddities,
        units: Mapping[str, Collection[str]] | None = None,
    ) -> None:
        self.added: list[tuple[str, str, str]] = []
        self.units: set[tuple[str, str]] = set()
        """Pairs of an attribute's name and a unit that this load brings."""
        self._known, self._known_units = known, units or {}
        self._oddities = oddities

    def all_names(self, role: str) -> dict[str, str]:
        """By term, from earlier loads and from this one."""
        rows = (*((*key, name) for key, name in self._known.items()), *self.added)
        return {term: name for its_role, term, name in rows if its_role == role}

    @property
    def edge_attributes(self) -> set[str]:
        return {*self.all_names("edge attribute").values()}

    def add_remarks(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Take pairs of a role and a term that needs no name."""
        self.added += [(*pair, "") for pair in sorted(pairs) if pair not in self._known]

    def add_units(self, pairs: Iterable[tuple[str, str]]) -> None:
        """Take pairs of a term and a unit, once the attributes have their names."""
        names = self.all_names("edge attribute") | self.all_names("attribute")
        self.units |= {(names[term], unit) for term, unit in pairs if term in names}
        for name in sorted({name for name, _ in self.units}):
            units = {*self._known_units.get(name, ()), *(unit for own, unit in self.units if own == name)}
            if len(units) > 1:
                example = f"{shown(name)} in {' and '.join(map(shown, sorted(units)))}"
                self._oddities.count("attributes in several units, which are not converted", 1, example)

    def names(self, role: str, uses: Mapping[str, int]) -> dict[str, str]:
        """The name of each term, given how often each is used."""
        names = self.all_names(role)
        holders = {name: term for term, name in names.items() if split_term(term)[0]}
        new = sorted(uses.keys() - names.keys(), key=lambda term: (-uses[term], term))
        check_count(role, len(names) + len(new))
        taken = {*names.values(), *(split_term(term)[1] for term in new)}
        for term in new:
            namespace, name = split_term(term)
            _check_name(role, name)
            if _RESERVED[role].fullmatch(name):
                name = _first_free(f"user_{name}", taken)
            elif (namespace and name in holders) or _INDIRECT_CLAIM.fullmatch(term):
                name = _first_free(f"{name}_{_word(namespace)}", taken)
            if namespace:
                holders[name] = term
            taken.add(name)
            names[term] = name
            self.added.append((role, term, name))
        self._report(role, {term: names[term] for term in sorted(uses)})
        self._report_look_alikes(role, names, new)
        return {term: names[term] for term in uses}

    def _report_look_alikes(self, role: str, names: Mapping[str, str], new: Sequence[str]) -> None:
        """ "Car" and "CAR" in tables are more likely a slip than two types, but only the user knows."""
        spellings: dict[str, set[str]] = defaultdict(set)
        for name in names.values():
            spellings[_folded(name)].add(name)
        for name in sorted({names[term] for term in new if not split_term(term)[0]}):
            if len(alike := spellings.pop(_folded(name), set())) > 1:
                example = " and ".join(map(shown, sorted(alike)))
                self._oddities.count(f"{role}s that are spelled almost alike, and stay distinct", 1, example)

    def _report(self, role: str, names: Mapping[str, str]) -> None:
        renamed = [(term, name) for term, name in names.items() if name != split_term(term)[1]]
        for term, name in renamed[:10]:
            self._oddities.note(
                f"the {role} {shown(term)} goes by {shown(name)}, as {shown(split_term(term)[1])} is taken"
            )
        if len(renamed) > 10:
            self._oddities.note(
                f"{len(renamed) - 10:,} more {role}s are renamed; `kgneo schema` lists them all"
            )


def _folded(name: str) -> str:
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", name).casefold())


def _check_name(role: str, name: str) -> None:
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"the {role} {shown(name)} is longer than the limit of {MAX_NAME_LENGTH:,} characters"
        )
    if "\0" in name:
        raise InputError(f"the {role} {shown(name)} holds a NUL character, which Neo4j refuses; remove it")


def _word(namespace: str) -> str:
    words = [word for word in re.findall("[A-Za-z][A-Za-z0-9]*", namespace) if word not in _DULL_WORDS]
    return words[-1][:30] if words else "other"


def _first_free(name: str, taken: set[str]) -> str:
    return name if name not in taken else next(f"{name}{n}" for n in count(2) if f"{name}{n}" not in taken)
