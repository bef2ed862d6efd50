"""RDF terms as Cypher values. An unbound variable and a type error are both null.

An entity is its node. An IRI that may have no node, such as a type's, is the map `{uri: ...}`, and so is
an entity wherever it shares a variable with such IRIs. A literal is the value that a load stores.
"""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from enum import Flag, auto
from functools import reduce
from operator import or_
from typing import Any

from kgneo.errors import QuestionError
from kgneo.iris import XSD
from kgneo.sparql.syntax import Literal
from kgneo.store.statements import NewNames
from kgneo.values.kinds import DATE_TEXT, NUMBER_TEXT
from kgneo.values.readings import FALSE, NULL, TRUE, case

BLANK = "(_:|bnode://|genid-).*"
"""How kgneo and neosemantics spell the uri of a blank node."""
_NUMERIC = re.compile(r"(?i).*(integer|int|long|short|byte|decimal|double|float|gYear)")
_NOT_FINITE = {"INF": "inf", "+INF": "inf", "-INF": "-inf", "NaN": "nan"}


class Kind(Flag):
    """What a term may be."""

    NONE = 0
    NODE = auto()
    IRI = auto()
    NUMBER = auto()
    BOOLEAN = auto()
    DATE = auto()
    TEXT = auto()
    LABEL = auto()
    """With TEXT: it may have a language tag, which its variable's `language` holds."""
    UNKEPT = auto()
    """With TEXT: it may have had a language tag that is not kept."""

    RESOURCE = NODE | IRI
    LITERAL = NUMBER | BOOLEAN | DATE | TEXT
    STORED = LITERAL | UNKEPT


_TYPES = {
    Kind.NODE: "NODE",
    Kind.IRI: "MAP",
    Kind.NUMBER: "INTEGER | FLOAT",
    Kind.BOOLEAN: "BOOLEAN",
    Kind.DATE: "DATE | LOCAL DATETIME | ZONED DATETIME",
    Kind.TEXT: "STRING",
}


@dataclass(frozen=True)
class Term:
    text: str
    kinds: Kind
    is_certain: bool = False
    """Whether it is never null."""

    @property
    def is_simple(self) -> bool:
        """Whether it is cheap to evaluate several times, as a variable or a parameter is."""
        return bool(re.fullmatch(r"\$?\w+", self.text))

    def is_only(self, kinds: Kind) -> bool:
        return not self.kinds & (Kind.RESOURCE | Kind.LITERAL) & ~kinds


UNBOUND = Term(NULL, Kind.NONE)


def united(terms: Iterable[Term]) -> Kind:
    """The kinds of a variable that takes any of the terms."""
    kinds = reduce(or_, (term.kinds for term in terms), Kind.NONE)
    return kinds & ~Kind.NODE if Kind.IRI in kinds else kinds


class Speller:
    """It spells terms, and holds the parameters and the names of one statement."""

    def __init__(self, taken: Collection[str], *, tags_iris: bool) -> None:
        self.tags_iris = tags_iris
        self.parameters: dict[str, Any] = {}
        self._names, self._taken = NewNames(""), taken
        self._constants: dict[str, str] = {}

    def name(self, hint: str) -> str:
        """A variable that no other has, nor any column."""
        while (name := self._names(re.sub("[^A-Za-z]", "", hint) or "it")) in self._taken:
            pass
        return name

    def constant(self, value: object) -> str:
        name = self._constants.setdefault(repr(value), f"v{len(self._constants) + 1}")
        self.parameters[name] = value
        return f"${name}"

    def iri(self, uri: str) -> Term:
        return Term(f"{{uri: {self.constant(uri)}}}", Kind.IRI, is_certain=True)

    def literal(self, literal: Literal) -> Term:
        """As a load would store it. Under a unit, a number is that number."""
        text, datatype = literal.text, literal.datatype.removeprefix(XSD)
        is_numeric = _NUMERIC.fullmatch(datatype) or ":" in datatype
        if is_numeric and (text in _NOT_FINITE or (re.fullmatch(NUMBER_TEXT, text) and "^" not in text)):
            is_whole = re.fullmatch(r"\s*[+-]?\d{1,18}\s*", text) and datatype not in ("double", "float")
            number = int(text) if is_whole else float(_NOT_FINITE.get(text, text))
            return Term(self.constant(number), Kind.NUMBER, is_certain=True)
        if datatype == "boolean" and text in ("true", "false", "1", "0"):
            return Term(TRUE if text in ("true", "1") else FALSE, Kind.BOOLEAN, is_certain=True)
        if datatype in ("date", "dateTime", "dateTimeStamp"):
            if not re.fullmatch(DATE_TEXT, text):
                raise QuestionError(f'"{text[:40]}" is no xsd:{datatype}', advice="write it as 2024-02-29")
            day, _, time = text.partition("T")
            function = "date" if not time else "datetime" if re.search("[Z+-]", time) else "localdatetime"
            return Term(f"{function}({self.constant(text if time else day)})", Kind.DATE, is_certain=True)
        return Term(self.constant(text), Kind.TEXT | Kind.LABEL if literal.language else Kind.TEXT, True)

    def let(self, term: Term, body: Callable[[Term], str]) -> str:
        """Cypher has no local variable, so a list of one item stands for it."""
        if term.is_simple:
            return body(term)
        own = replace(term, text=self.name("it"))
        return f"[{own.text} IN [{term.text}] | {body(own)}][0]"

    def is_a(self, term: Term, kinds: Kind) -> str:
        """A test that is a constant wherever the term's kinds settle it. Null may pass it."""
        if not term.kinds & kinds or term.is_only(kinds):
            return TRUE if term.kinds & kinds else FALSE
        types = (spelt for kind, spelt in _TYPES.items() if kind in term.kinds & kinds)
        return f"({term.text} IS :: {' | '.join(types)})"

    def by_kind(self, term: Term, templates: dict[Kind, str]) -> str:
        """The template for the term's kind, with {} for the term. It is null for any other kind."""

        def chosen(own: Term) -> str:
            tests = (
                (self.is_a(own, kinds), text.replace("{}", own.text)) for kinds, text in templates.items()
            )
            return case(tests)

        fitting = [text for kinds, text in templates.items() if term.kinds & kinds]
        if not fitting or (any(map(term.is_only, templates)) and fitting[0].count("{}") == 1):
            return chosen(term)
        return self.let(term, chosen)

    def only(self, term: Term, kinds: Kind) -> Term:
        if term.is_only(kinds):
            return term
        return Term(self.by_kind(term, {kinds: "{}"}), term.kinds & kinds)

    def fitted(self, term: Term, kinds: Kind) -> str:
        """The term for a variable of these kinds, which hold a node as its IRI if they hold others."""
        if Kind.NODE not in term.kinds or Kind.IRI not in kinds:
            return term.text
        as_map = "{uri: {}.uri}" if term.is_certain else "CASE WHEN {} IS NOT NULL THEN {uri: {}.uri} END"
        return self.by_kind(term, {Kind.NODE: as_map, Kind.LITERAL: "{}"})

    def shown(self, term: Term) -> str:
        """An entity as its IRI, and a literal as itself."""
        if term.is_only(Kind.LITERAL):
            return term.text
        return self.by_kind(term, {Kind.RESOURCE: "{}.uri", Kind.LITERAL: "{}"})

    def returned(self, term: Term) -> str:
        """The same for a column, where a tagged IRI is the map that tells it from a text."""
        return self.fitted(term, Kind.IRI) if self.tags_iris else self.shown(term)

    def same(self, one: Term, other: Term) -> str:
        if (
            one.is_only(Kind.RESOURCE)
            and other.is_only(Kind.RESOURCE)
            and Kind.IRI in one.kinds | other.kinds
        ):
            return f"{self.shown(one)} = {self.shown(other)}"  # Neo4j can look this up.
        kinds = united([one, other])
        return f"{self.fitted(one, kinds)} = {self.fitted(other, kinds)}"

    def truth(self, term: Term) -> str:
        """The effective boolean value."""
        is_number = "({} <> 0 AND NOT isNaN({}))"
        return self.by_kind(term, {Kind.BOOLEAN: "{}", Kind.NUMBER: is_number, Kind.TEXT: "({} <> '')"})

    def is_blank(self, term: Term) -> str:
        return self.by_kind(
            term, {Kind.RESOURCE: f"({{}}.uri =~ {self.constant(BLANK)})", Kind.LITERAL: "({} <> {})"}
        )

    def sort_keys(self, term: Term) -> list[str]:
        """Unbound comes first, then blank nodes, IRIs and literals."""
        if term.is_certain and term.is_only(Kind.LITERAL):
            return [term.text]
        blank = f"CASE WHEN {{}}.uri =~ {self.constant(BLANK)} THEN 1 WHEN {{}} IS NOT NULL THEN 2 END"
        rank = self.by_kind(term, {Kind.RESOURCE: blank, Kind.LITERAL: "CASE WHEN {} IS NOT NULL THEN 3 END"})
        return [f"coalesce({rank}, 0)", self.shown(term)]
