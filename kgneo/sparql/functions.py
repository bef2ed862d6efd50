"""SPARQL's functions on numbers, text and dates, each spelt with Cypher's own."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from kgneo.errors import QuestionError
from kgneo.sparql.terms import Kind, Speller, Term
from kgneo.values.kinds import NUMBER_TEXT, Kinds
from kgneo.values.readings import Readings, Value

_TEXT, _NUMBER, _BOOLEAN = Kind.TEXT, Kind.NUMBER, Kind.BOOLEAN


class _Function(NamedTuple):
    takes: tuple[Kind, ...]
    gives: Kind
    template: str
    """It is null if an argument is."""


_POSITION = "CASE {1} WHEN '' THEN 0 ELSE size(split({0}, {1})[0]) END"
_FIRST = "CASE WHEN {1} < 1 THEN 0 ELSE toInteger(floor({1} - 0.5)) END"
_LAST = "toInteger(floor({1} - 0.5) + floor({2} + 0.5))"
_SIMPLE = {
    **{operator: _Function((_NUMBER, _NUMBER), _NUMBER, f"({{0}} {operator} {{1}})") for operator in "+-*"},
    **{name: _Function((_NUMBER,), _NUMBER, f"{name}({{0}})") for name in ("abs", "ceil", "floor")},
    "/": _Function((_NUMBER, _NUMBER), _NUMBER, "(toFloat({0}) / nullIf({1}, 0))"),
    "negate": _Function((_NUMBER,), _NUMBER, "(-{0})"),
    "number": _Function((_NUMBER,), _NUMBER, "{0}"),
    "round": _Function((_NUMBER,), _NUMBER, "floor({0} + 0.5)"),
    "rand": _Function((), _NUMBER, "rand()"),
    "now": _Function((), Kind.DATE, "datetime()"),
    "strlen": _Function((_TEXT,), _NUMBER, "size({0})"),
    "ucase": _Function((_TEXT,), _TEXT, "toUpper({0})"),
    "lcase": _Function((_TEXT,), _TEXT, "toLower({0})"),
    "strstarts": _Function((_TEXT, _TEXT), _BOOLEAN, "({0} STARTS WITH {1})"),
    "strends": _Function((_TEXT, _TEXT), _BOOLEAN, "({0} ENDS WITH {1})"),
    "contains": _Function((_TEXT, _TEXT), _BOOLEAN, "({0} CONTAINS {1})"),
    "strbefore": _Function(
        (_TEXT, _TEXT),
        _TEXT,
        f"CASE {{0}} CONTAINS {{1}} WHEN true THEN left({{0}}, {_POSITION}) WHEN false THEN '' END",
    ),
    "strafter": _Function(
        (_TEXT, _TEXT),
        _TEXT,
        f"CASE {{0}} CONTAINS {{1}} WHEN true THEN substring({{0}}, {_POSITION} + size({{1}})) "
        "WHEN false THEN '' END",
    ),
    "substr": _Function(
        (_TEXT, _NUMBER, _NUMBER),
        _TEXT,
        f"CASE {_LAST} > 0 WHEN true THEN substring(left({{0}}, {_LAST}), {_FIRST}) "
        "WHEN false THEN left({0}, 0) END",
    ),
    "langmatches": _Function(
        (_TEXT, _TEXT),
        _BOOLEAN,
        "CASE {1} WHEN '*' THEN {0} <> '' ELSE toLower({0}) + '-' STARTS WITH toLower({1}) + '-' END",
    ),
}
_DATE_PARTS = ("year", "month", "day")
_TIME_PARTS = {"hours": "{}.hour", "minutes": "{}.minute", "seconds": "{}.second + {}.nanosecond / 1e9"}


class Functions:
    def __init__(self, speller: Speller) -> None:
        self._speller, self._readings = speller, Readings(speller.constant, speller.name)

    def call(self, function: str, arguments: Sequence[Term]) -> Term | None:
        """None for a function that is not one of these."""
        if function == "substr" and len(arguments) == 2:
            arguments = [*arguments, Term("1e9", _NUMBER, is_certain=True)]
        if function == "concat":
            return self._applied(_joined(len(arguments)), arguments)
        if function in _SIMPLE:
            return self._applied(_SIMPLE[function], arguments, may_fail=function == "/")
        if len(arguments) != 1:
            return None
        if function in (*_DATE_PARTS, *_TIME_PARTS):
            return Term(self._part(function, arguments[0]), _NUMBER)
        return self._cast(function, arguments[0])

    def instant(self, term: Term) -> str:
        """A timestamp that compares with any other. A load keeps a date before the year 1 as text."""
        return self._readings.instant(_as_value(term)).text

    def matches(self, text: Term, pattern: Term, flags: str) -> Term:
        whole = f"({{0}} =~ '(?s:.*?)' + {_regex('{1}', flags)} + '(?s:.*)')"
        return self._applied(_Function((_TEXT, _TEXT), _BOOLEAN, whole), [text, pattern])

    def replaced(self, text: Term, pattern: str, replacement: str, flags: str) -> Term:
        """Cypher can only test a whole text, so each place is tried as a match's start, then as its end."""
        if re.search(r"(?<!\\)\$\d", replacement) and "q" not in flags:
            raise QuestionError("cannot answer REPLACE with $1 in its replacement", advice="use STRAFTER")
        constant, (state, start, end) = self._speller.constant, map(self._speller.name, ("state", "at", "at"))
        by = constant(replacement if "q" in flags else re.sub(r"\\(.)", r"\1", replacement))
        head = f"{{0}} =~ '(?s:.{{{{' + {start} + '}}}})(?>' + {_regex(constant(pattern), flags)} + ')(?s:."
        last = (
            f"[{end} IN range({start}, size({{0}})) WHERE {head}{{{{' + (size({{0}}) - {end}) + '}}}})'][0]"
        )
        step = (
            f"CASE WHEN {start} < {state}[1] THEN {state} WHEN {head}*)' THEN [{state}[0] + {by}, {last}] "
            f"ELSE [{state}[0] + substring({{0}}, {start}, 1), 0] END"
        )
        template = f"reduce({state} = ['', 0], {start} IN range(0, size({{0}}) - 1) | {step})[0]"
        return self._applied(
            _Function((_TEXT,), _TEXT, f"CASE WHEN {{0}} IS NOT NULL THEN {template} END"), [text]
        )

    def _applied(self, function: _Function, arguments: Sequence[Term], *, may_fail: bool = False) -> Term:
        fitting = [self._speller.only(*pair) for pair in zip(arguments, function.takes, strict=True)]

        def spelt(texts: list[str]) -> str:
            if len(texts) == len(fitting):
                return function.template.format(*texts)
            term = fitting[len(texts)]
            body: Callable[[Term], str] = lambda own: spelt([*texts, own.text])  # noqa: E731
            return (
                self._speller.let(term, body)
                if function.template.count(f"{{{len(texts)}}}") > 1
                else body(term)
            )

        is_tagged = function.gives == _TEXT and any(a.kinds & (Kind.LABEL | Kind.UNKEPT) for a in arguments)
        is_certain = not may_fail and all(term.is_certain for term in fitting)
        return Term(spelt([]), function.gives | Kind.UNKEPT if is_tagged else function.gives, is_certain)

    def _part(self, function: str, term: Term) -> str:
        """A load stores an xsd:gYear as a whole number."""
        if function in _TIME_PARTS:
            part = f"CASE WHEN NOT {{}} IS :: DATE THEN {_TIME_PARTS[function]} END"
            return self._speller.by_kind(term, {Kind.DATE: part})

        def read(own: Term) -> str:
            part = f"({self._readings.date(_as_value(own)).text}).{function}"
            year = self._readings.year(_as_value(self._speller.only(own, _NUMBER))).text
            return f"coalesce({part}, {year})" if function == "year" else part

        return self._speller.let(term, read)

    def _cast(self, function: str, term: Term) -> Term | None:
        by_kind, constant = self._speller.by_kind, self._speller.constant
        if function in ("str", "xsd:string"):
            is_whole = "{} = round({}) AND abs({}) < 1e18"
            number = "CASE WHEN " + is_whole + " THEN toString(toInteger({})) ELSE toString({}) END"
            iri = f"CASE WHEN NOT {self._speller.is_blank(Term('{}', Kind.NODE))} THEN {{}}.uri END"
            templates = {Kind.RESOURCE: iri, _NUMBER: number, Kind.LITERAL: "toString({})"}
            return Term(by_kind(term, templates), _TEXT, term.is_certain and term.is_only(Kind.LITERAL))
        if function in ("xsd:integer", "xsd:int", "xsd:long"):
            text = "CASE WHEN {} =~ '[+-]?[0-9]+' THEN toIntegerOrNull({}) END"
            return Term(by_kind(term, {_TEXT: text, _NUMBER | _BOOLEAN: "toIntegerOrNull({})"}), _NUMBER)
        if function in ("xsd:decimal", "xsd:double", "xsd:float"):
            text = f"CASE WHEN {{}} =~ {constant(NUMBER_TEXT)} THEN toFloatOrNull({{}}) END"
            templates = {_TEXT: text, _NUMBER: "toFloat({})", _BOOLEAN: "toFloat(toInteger({}))"}
            return Term(by_kind(term, templates), _NUMBER, term.is_certain and term.is_only(_NUMBER))
        if function == "xsd:boolean":
            text = "CASE WHEN {} IN ['true', '1'] THEN true WHEN {} IN ['false', '0'] THEN false END"
            return Term(by_kind(term, {_TEXT: text, _NUMBER: "({} <> 0)", _BOOLEAN: "{}"}), _BOOLEAN)
        if function in ("xsd:date", "xsd:dateTime"):
            day = self._readings.let(self._readings.date(_as_value(term)), lambda own: f"date({own.text})")
            return Term(day if function == "xsd:date" else self.instant(term), Kind.DATE)
        if function in ("iri", "uri"):
            mapped = "CASE WHEN {} IS NOT NULL THEN {uri: {}%s} END"
            return Term(by_kind(term, {Kind.RESOURCE: mapped % ".uri", _TEXT: mapped % ""}), Kind.IRI)
        return None


def _joined(count: int) -> _Function:
    return _Function(
        (_TEXT,) * count, _TEXT, "(" + " + ".join(["''", *(f"{{{n}}}" for n in range(count))]) + ")"
    )


def _regex(pattern: str, flags: str) -> str:
    """Cypher for one group of a regular expression."""
    if unknown := set(flags) - {*"ismxq"}:
        raise QuestionError(
            f'no flag "{min(unknown)}" for a regular expression', advice="there are i, s, m, x, q"
        )
    quoted = rf"'\\Q' + replace({pattern}, '\\E', '\\E\\\\E\\Q') + '\\E'" if "q" in flags else pattern
    return f"'(?U{''.join(sorted(set(flags) - {'q'}))}:' + {quoted} + ')'"


def _as_value(term: Term) -> Value:
    meant = {Kind.DATE: Kinds.DATE, Kind.TEXT: Kinds.TEXT, Kind.NUMBER: Kinds.NUMBER}
    kinds = Kinds.NONE if term.is_only(Kind.DATE | _TEXT | _NUMBER) else Kinds.OTHER
    for kind in (kind for kind in meant if kind in term.kinds):
        kinds |= meant[kind]
    return Value(term.text, kinds, term.is_simple)
