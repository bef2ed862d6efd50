"""Expressions as Cypher. The rules for lists and numbers as text are spelt out only where they apply."""

from collections.abc import Mapping, Sequence
from datetime import date

from kgneo.execution.translation.entities import Entities
from kgneo.language import Column
from kgneo.language.expressions import Attribute, Call, Expression, Literal, Variable
from kgneo.language.values import (
    CODE_TEXT,
    COMPARISONS,
    DATE_PARTS,
    NUMBER_TEXT,
    OPERATIONS,
    TEXT_ATTRIBUTES,
    as_date,
    as_number,
    is_number,
)
from kgneo.search.problem import Problem
from kgneo.store.statements import literal, plain_name

_NUMBERS = {"number", "number as text"}


class Translator:
    def __init__(self, problem: Problem, entities: Entities, names: Mapping[str, str], prefix: str) -> None:
        """`names` gives each variable's name in the statement. No user's name starts with `prefix`."""
        self._problem = problem
        self._entities = entities
        self._names = names
        self._in_condition = False
        self._prefix = prefix
        self._singles: dict[Attribute, str] = {}

    def unwound(self, expressions: Sequence[Expression]) -> list[str]:
        """The clauses that give a row for each combination of the expressions' listed values."""
        clauses = []
        for attribute in dict.fromkeys(a for expression in expressions for a in expression.attributes):
            if "list" in self._kinds(attribute):
                stored = self._stored(attribute)
                values = f"CASE WHEN size([] + {stored}) > 0 THEN [] + {stored} ELSE [null] END"
                clauses.append(f"UNWIND {values} AS {self._text(attribute)}")
        return clauses

    def condition(self, expression: Expression) -> str:
        self._in_condition = True
        unwound, text = " ".join(self.unwound([expression])), self._text(expression)
        self._in_condition = False
        return f"EXISTS {{ {unwound} WITH * WHERE {text} RETURN 1 AS one }}" if unwound else text

    def key(self, expression: Expression) -> str:
        """A group's key, once its attributes are unwound."""
        text = self._text(expression)
        if isinstance(expression, Attribute) and expression.key in TEXT_ATTRIBUTES:
            return text
        kinds = {kind for attribute in expression.attributes for kind in self._kinds(attribute)}
        if "number as text" in kinds:
            text = f"CASE WHEN {text} =~ {literal(CODE_TEXT)} THEN {text} ELSE {_as_number(text)} END"
        return f"CASE WHEN {text} = {text} THEN {text} END" if "other" in kinds else text

    def listed(self, expression: Expression, *, as_key: bool = False) -> str:
        if isinstance(expression, Variable):
            return f"properties({self._text(expression)})"
        text = self.key(expression) if as_key else self._text(expression)
        if unwound := " ".join(self.unwound([expression])):
            values = f"COLLECT {{ {unwound} RETURN {text} }}"
            return f"CASE size({values}) WHEN 1 THEN {values}[0] ELSE {values} END"
        return text

    def measured(self, column: Column) -> str:
        """What one answer gives to an aggregate."""
        argument, function = column.argument, column.aggregate
        if argument is None:
            return self._names[self._problem.question.target]
        text, unwound = self._text(argument), " ".join(self.unwound([argument]))
        plain = [{"number"}, set(), *([{"date"}] if function in ("min", "max") else [])]
        if function != "count" and not (
            isinstance(argument, Attribute) and self._kinds(argument) - {"list"} in plain
        ):
            value = self._prefix + "number"
            text = f"[{value} IN [{self._number(argument)}] WHERE abs({value}) < Infinity][0]"
        if unwound:
            one = "avg" if function == "sum" else "max" if function == "count" else function
            text = f"COLLECT {{ {unwound} RETURN {one}({text}) }}[0]"
        return text

    def _kinds(self, expression: Expression) -> frozenset[str]:
        if isinstance(expression, Attribute):
            is_merged = self._is_merged(expression)
            is_untyped = self._entities.are_merged or expression.variable in self._problem.inferable
            types = () if is_untyped else self._problem.types[expression.variable]
            kinds = self._problem.snapshot.entities.value_kinds(expression.key, types, NUMBER_TEXT)
            return kinds | {"list"} if is_merged else kinds
        if isinstance(expression, Literal):
            return frozenset(
                map(_kind, expression.value if isinstance(expression.value, tuple) else [expression.value])
            )
        if not isinstance(expression, Call):
            return frozenset()
        if expression.function == "date":
            return frozenset(["date"])
        inner = frozenset().union(*map(self._kinds, expression.arguments))
        joins_text = expression.function == "+" and all(
            "text" in self._kinds(a) for a in expression.arguments
        )
        numeric = OPERATIONS[expression.function].numeric or expression.function in DATE_PARTS
        return frozenset(["number"]) if numeric and not joins_text else inner

    def _is_merged(self, attribute: Attribute) -> bool:
        """An entity of several nodes has the values of all. It shows one name, but passes a test by any."""
        return self._entities.are_merged and (self._in_condition or attribute.key not in TEXT_ATTRIBUTES)

    def _stored(self, attribute: Attribute) -> str:
        if self._is_merged(attribute):
            return self._entities.values(self._names[attribute.variable], attribute.key)
        return f"{self._names[attribute.variable]}.{plain_name(attribute.key)}"

    def _text(self, expression: Expression) -> str:
        if isinstance(expression, Literal):
            return literal(expression.value)
        if isinstance(expression, Variable):
            return self._names[expression.variable]
        if isinstance(expression, Attribute):
            if "list" not in self._kinds(expression):
                return self._stored(expression)
            return self._singles.setdefault(expression, f"{self._prefix}value{len(self._singles)}")
        assert isinstance(expression, Call)
        operation, arguments = OPERATIONS[expression.function], self._arguments(expression)
        if expression.function in DATE_PARTS:
            day = f"{self._date(expression.arguments[0])}.{expression.function}"
            numbered = expression.function == "year" and self._kinds(expression.arguments[0]) & _NUMBERS
            return f"coalesce({self._number(expression.arguments[0])}, {day})" if numbered else day
        if operation.arity:
            return operation.cypher.format(*arguments)
        if "{}" in operation.cypher:
            return operation.cypher.format(", ".join(arguments))
        return f"({operation.cypher.join(arguments)})"

    def _arguments(self, call: Call) -> list[str]:
        kinds = [self._kinds(argument) for argument in call.arguments]
        if OPERATIONS[call.function].numeric and self._kinds(call) == {"number"}:
            return [*map(self._number, call.arguments)]
        if call.function in COMPARISONS:
            ordering = call.function not in ("=", "<>", "in") and all(
                "number as text" in kind for kind in kinds
            )
            if any("date" in kind for kind in kinds):
                return [*map(self._date, call.arguments)]
            if ordering or any("number" in kind for kind in kinds):
                return [*map(self._numbered, call.arguments)]
        return [*map(self._text, call.arguments)]

    def _numbered(self, expression: Expression) -> str:
        """With a number as text read as the number, and anything else as it is."""
        if isinstance(expression, Literal):
            value = expression.value
            return literal([*map(as_number, value)] if isinstance(value, tuple) else as_number(value))
        text = self._text(expression)
        return _as_number(text) if "number as text" in self._kinds(expression) else text

    def _number(self, expression: Expression) -> str:
        """A number or null."""
        text, value = self._numbered(expression), self._prefix + "any"
        if self._kinds(expression) <= {"list", *_NUMBERS}:
            return text
        return f"[{value} IN [{text}] WHERE ({value} IS :: INTEGER | FLOAT)][0]"

    def _date(self, expression: Expression) -> str:
        """A date or null, from a date, a date and time, or their ISO text."""
        if isinstance(expression, Literal):
            value = expression.value
            return literal([*map(as_date, value)] if isinstance(value, tuple) else as_date(value))
        text = self._text(expression)
        if self._kinds(expression) <= {"date", "list"}:
            return text
        spelt = f"toStringOrNull({text})"
        return f"(CASE WHEN {spelt} =~ '[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}.*' THEN date(left({spelt}, 10)) END)"


def _kind(value: object) -> str:
    if isinstance(value, str):
        return "number as text" if is_number(as_number(value)) else "text"
    return "number" if is_number(value) else "date" if isinstance(value, date) else "other"


def _as_number(text: str) -> str:
    digits = f"trim(split(toStringOrNull({text}), '^^')[0])"
    number = f"CASE WHEN {digits} =~ '[+-]?[0-9]{{1,18}}' THEN toInteger({digits}) ELSE toFloat({digits}) END"
    return f"CASE WHEN {text} =~ {literal(NUMBER_TEXT)} THEN {number} ELSE {text} END"
