"""What operators and functions do to single values: Cypher's rules, and text that is a number.

None is null. Arithmetic on text that is no number gives null, where Cypher would fail.
"""

import math
import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import partial
from typing import Any

NUMBER_TEXT = r"\s*([+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)\s*(\^\^.*)?"
CODE_TEXT = r"\s*(\+|0[0-9]).*"
TEXT_ATTRIBUTES = ("name", "uri")
"""As a group's key these stay text, whatever they spell."""

_NUMBER, _CODE = re.compile(NUMBER_TEXT, re.ASCII), re.compile(CODE_TEXT, re.ASCII)
_LONGEST_INTEGER = 19


def is_number(value: object) -> bool:
    return type(value) in (int, float)


def as_number(value: Any) -> Any:
    """The number that a text such as "17" or "17^^type" spells. Any other value as it is."""
    if type(value) is str and (found := _NUMBER.fullmatch(value)):
        digits = found[1].lstrip("+-")
        return int(found[1]) if digits.isdigit() and len(digits) <= _LONGEST_INTEGER else float(found[1])
    return value


def as_key(value: Any) -> Any:
    """A group's key: "17" joins 17, but codes such as "007" and "+49" stay text, and NaN is null."""
    value = value if type(value) is str and _CODE.match(value) else as_number(value)
    return None if value != value else value


def as_date(value: Any) -> Any:
    """The date that an ISO text spells. Any other value as it is."""
    if type(value) is str:
        text = value.partition("^^")[0]
        with suppress(ValueError):
            return (
                date.fromisoformat(text) if len(text) == len("2000-01-01") else datetime.fromisoformat(text)
            )
    return value


def _instant(day: date) -> datetime:
    moment = day if isinstance(day, datetime) else datetime(day.year, day.month, day.day)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def sort_key(value: Any) -> tuple[int, Any]:
    """Cypher's order of values: lists, dates, text, booleans, numbers, NaN, null."""
    if isinstance(value, dict):
        return 0, str(value)
    if isinstance(value, list | tuple):
        return 1, [sort_key(item) for item in value]
    if isinstance(value, date):
        return 2, _instant(value)
    if value is None or value != value:
        return 6 + (value is None), 0
    return {str: 3, bool: 4}.get(type(value), 5), value


def _comparable(left: Any, right: Any) -> tuple[Any, Any] | None:
    if is_number(left) or is_number(right):
        left, right = as_number(left), as_number(right)
        return (left, right) if is_number(left) and is_number(right) else None
    if isinstance(left, date) or isinstance(right, date):
        left, right = as_date(left), as_date(right)
        return (
            (_instant(left), _instant(right)) if isinstance(left, date) and isinstance(right, date) else None
        )
    return (left, right) if type(left) is type(right) and not isinstance(left, tuple) else None


def _equal(left: Any, right: Any) -> bool | None:
    if left is None or right is None:
        return None
    pair = _comparable(left, right)
    return pair is not None and bool(pair[0] == pair[1])


def _ordered(test: Callable[[Any, Any], bool], left: Any, right: Any) -> bool | None:
    if (
        type(left) is str
        and type(right) is str
        and is_number(as_number(left))
        and is_number(as_number(right))
    ):
        return test(as_number(left), as_number(right))
    pair = None if left is None else _comparable(left, right)
    return test(*pair) if pair else None


def _not(value: Any) -> bool | None:
    return not value if type(value) is bool else None


def _connective(decisive: bool, *values: Any) -> bool | None:
    if any(value is decisive for value in values):
        return decisive
    return not decisive if all(value is (not decisive) for value in values) else None


def _member(value: Any, items: Any) -> bool | None:
    if items is None:
        return None
    return _connective(True, *(_equal(value, item) for item in (items if type(items) is tuple else [items])))


def _arithmetic(function: Callable[..., Any], *values: Any) -> Any:
    numbers = [as_number(value) for value in values]
    if not all(map(is_number, numbers)):
        return None
    try:
        result = function(*numbers)
    except (ArithmeticError, ValueError):
        return math.nan
    return float(result) if type(result) is int and abs(result) >= 2**63 else result


def _add(left: Any, right: Any) -> Any:
    texts = type(as_number(left)) is str and type(as_number(right)) is str
    return left + right if texts else _arithmetic(operator.add, left, right)


def _divide(left: Any, right: Any) -> Any:
    if type(left) is int and type(right) is int:
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return left / right if right else left * math.copysign(math.inf, right)


def _remainder(left: Any, right: Any) -> Any:
    whole = type(left) is int and type(right) is int
    return left - _divide(left, right) * right if whole else math.fmod(left, right)


def _converted(kind: type, value: Any) -> Any:
    number = as_number(value)
    return kind(number) if is_number(number) and math.isfinite(number) else None


def _on_text(function: Callable[..., Any], *values: Any) -> Any:
    return function(*values) if all(type(value) is str for value in values) else None


def _date_part(part: str, value: Any) -> int | None:
    """A year that is stored as a number is its own year."""
    if part == "year" and type(as_number(value)) is int:
        return int(as_number(value))
    day = as_date(value)
    return getattr(day, part) if isinstance(day, date) else None


def _date(value: Any) -> date | None:
    day = as_date(value)
    return date(day.year, day.month, day.day) if isinstance(day, date) else None


@dataclass(frozen=True)
class Operation:
    apply: Callable[..., Any]
    cypher: str
    """The same in Cypher: a template for the arguments, or the text between any number of them."""
    arity: int | None = 2
    numeric: bool = False
    """Whether its arguments are read as numbers."""


def _numeric(function: Callable[..., Any], cypher: str, arity: int = 1) -> Operation:
    return Operation(partial(_arithmetic, function), cypher, arity, numeric=True)


COMPARISONS = {
    "=": Operation(_equal, "({} = {})"),
    "<>": Operation(lambda left, right: _not(_equal(left, right)), "({} <> {})"),
    "<": Operation(partial(_ordered, operator.lt), "({} < {})"),
    "<=": Operation(partial(_ordered, operator.le), "({} <= {})"),
    ">": Operation(partial(_ordered, operator.gt), "({} > {})"),
    ">=": Operation(partial(_ordered, operator.ge), "({} >= {})"),
    "in": Operation(_member, "({} IN {})"),
}
DATE_PARTS = {
    part: Operation(partial(_date_part, part), f"{{}}.{part}", 1) for part in ("year", "month", "day")
}
FUNCTIONS = {
    "abs": _numeric(abs, "abs({})"),
    "ceil": _numeric(lambda x: float(math.ceil(x)), "ceil({})"),
    "floor": _numeric(lambda x: float(math.floor(x)), "floor({})"),
    "round": _numeric(lambda x: float(math.floor(x + 0.5)), "round({})"),
    "sqrt": _numeric(math.sqrt, "sqrt({})"),
    "log": _numeric(math.log, "log({})"),
    "log10": _numeric(math.log10, "log10({})"),
    "tointeger": Operation(partial(_converted, int), "toIntegerOrNull({})", 1, numeric=True),
    "tofloat": Operation(partial(_converted, float), "toFloatOrNull({})", 1, numeric=True),
    "tolower": Operation(partial(_on_text, str.lower), "toLower({})", 1),
    "toupper": Operation(partial(_on_text, str.upper), "toUpper({})", 1),
    "date": Operation(_date, "date({})", 1),
    "coalesce": Operation(
        lambda *values: next((v for v in values if v is not None), None), "coalesce({})", None
    ),
}
OPERATIONS = {
    **COMPARISONS,
    **DATE_PARTS,
    **FUNCTIONS,
    "and": Operation(partial(_connective, False), " AND ", None),
    "or": Operation(partial(_connective, True), " OR ", None),
    "not": Operation(_not, "(NOT {})", 1),
    "is null": Operation(lambda value: value is None, "({} IS NULL)", 1),
    "starts": Operation(partial(_on_text, str.startswith), "({} STARTS WITH {})"),
    "ends": Operation(partial(_on_text, str.endswith), "({} ENDS WITH {})"),
    "contains": Operation(partial(_on_text, operator.contains), "({} CONTAINS {})"),
    "list": Operation(lambda *values: values, "[{}]", None),
    "+": Operation(_add, "({} + {})", numeric=True),
    "-": _numeric(operator.sub, "({} - {})", 2),
    "*": _numeric(operator.mul, "({} * {})", 2),
    "/": _numeric(_divide, "({} / {})", 2),
    "%": _numeric(_remainder, "({} % {})", 2),
    "^": _numeric(math.pow, "({} ^ {})", 2),
    "negate": _numeric(operator.neg, "(-{})"),
}
