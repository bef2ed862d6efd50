"""The kinds of value that the lenient rules tell apart."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from enum import Flag, auto
from functools import reduce
from operator import or_
from typing import Any

NUMBER_TEXT = r"\s*([+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?)\s*(\^\^.*)?"
"""Such as "17", or "17^^type" as neosemantics stores a literal of an unknown type."""

CODE_TEXT = r"\s*(\+|0[0-9]).*"
"""Digits that are no number, such as "007" and "+49"."""

# Neo4j fails on a day that does not exist, so only those that do may match.
_MONTH = "(0[1-9]|1[0-2])"
_LEAP_YEAR = "([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)"
_MONTH_AND_DAY = f"({_MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
_DAY = f"([0-9]{{4}}-{_MONTH_AND_DAY}|{_LEAP_YEAR}-02-29)"
_TIME = r"([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9](\.[0-9]{1,9})?)?(Z|[+-](0[0-9]|1[0-4]):?[0-5][0-9])?"
DATE_TEXT = rf"-?([0-9]{{4}}-{_MONTH}|{_DAY}([T ]{_TIME})?)(\^\^.*)?"
"""A month, a day or a timestamp in ISO 8601, also before the year 1."""

TEXT_ATTRIBUTES = ("name", "uri")
"""As a group's key these stay text, whatever they spell."""


class Kinds(Flag):
    """What a value may be. A rule is spelt out only for the kinds that it can meet."""

    NONE = 0
    FINITE = auto()
    NOT_FINITE = auto()
    NUMBER_TEXT = auto()
    DATE_TEXT = auto()
    OTHER_TEXT = auto()
    DAY = auto()
    LOCAL_TIMESTAMP = auto()
    ZONED_TIMESTAMP = auto()
    DURATION = auto()
    TIME_OR_POINT = auto()
    OTHER = auto()
    NO_YEAR = auto()
    """Among the numbers is one that would not pass for a year."""
    PROSE = auto()
    """All values are text, and most spell neither a number nor a date, as with titles."""
    LIST = auto()
    """The attribute may hold several values, of the other kinds."""

    NUMBER = FINITE | NOT_FINITE
    TEXT = NUMBER_TEXT | DATE_TEXT | OTHER_TEXT
    DATE = DAY | LOCAL_TIMESTAMP | ZONED_TIMESTAMP
    ANY = NUMBER | TEXT | DATE | DURATION | TIME_OR_POINT | OTHER | LIST


TYPE_NAMES = {
    Kinds.NUMBER: ("INTEGER", "FLOAT"),
    Kinds.TEXT: ("STRING",),
    Kinds.DAY: ("DATE",),
    Kinds.LOCAL_TIMESTAMP: ("LOCAL DATETIME",),
    Kinds.ZONED_TIMESTAMP: ("ZONED DATETIME",),
    Kinds.DURATION: ("DURATION",),
    Kinds.TIME_OR_POINT: ("LOCAL TIME", "ZONED TIME", "POINT"),
}
"""Cypher's names for the types that the kinds stand for. Any other type is of the kind OTHER."""

_BY_TYPE = {name: kinds for kinds, names in TYPE_NAMES.items() for name in names}
_BY_TYPE |= {"INTEGER": Kinds.FINITE, "LIST": Kinds.LIST, "NOTHING": Kinds.NONE, "NULL": Kinds.NONE}


def united(kinds: Iterable[Kinds]) -> Kinds:
    return reduce(or_, kinds, Kinds.NONE)


def mixes_dates(kinds: Kinds) -> bool:
    return len(kinds & Kinds.DATE) > 1


def kinds_of_type(name: str) -> Kinds:
    """For a type as Neo4j's `valueType` names it, such as LIST<STRING NOT NULL> NOT NULL."""
    names = re.findall("[A-Z]+(?: [A-Z]+)?", name.replace(" NOT NULL", ""))
    return united(_BY_TYPE.get(own, Kinds.OTHER) for own in names)


def expected_kinds(first: Sequence[Any]) -> Kinds:
    """What an attribute is taken to hold, from the rows of `Entities.first_value`. A statement checks it."""
    if not first:
        return Kinds.FINITE
    type_, text = first[0]
    kinds = kinds_of_type(type_) if text is None else kinds_of(text)
    return kinds & ~(Kinds.LIST | Kinds.NOT_FINITE) or Kinds.FINITE


def tallied(counts: Mapping[Kinds, int]) -> Kinds:
    """The kinds of many values, from how many there are of each."""
    kinds = united(counts)
    is_prose = 2 * counts.get(Kinds.OTHER_TEXT, 0) > sum(count for kind, count in counts.items() if kind)
    return kinds | Kinds.PROSE if is_prose and not kinds & (Kinds.NUMBER | Kinds.DATE) else kinds


def kinds_of(value: object) -> Kinds:
    """For a constant, or the items of a list of constants."""
    if isinstance(value, tuple):
        return united(map(kinds_of, value))
    if isinstance(value, str):
        if re.fullmatch(NUMBER_TEXT, value, re.ASCII):
            return Kinds.NUMBER_TEXT
        return Kinds.DATE_TEXT if re.fullmatch(DATE_TEXT, value) else Kinds.OTHER_TEXT
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Kinds.FINITE if math.isfinite(value) else Kinds.NOT_FINITE
    return Kinds.NONE if value is None else Kinds.DATE if isinstance(value, date) else Kinds.OTHER


def ranked_kinds(kinds: Kinds) -> Kinds:
    """Which values MIN and MAX compare, given the kinds that their argument has among all answers.

    That is dates if there are any and all numbers among them pass for years. Else it is numbers, then
    durations, times and points, then text. Among prose, a title such as "300" is text.
    """
    if kinds in (Kinds.DAY, Kinds.LOCAL_TIMESTAMP, Kinds.ZONED_TIMESTAMP):
        return kinds
    if kinds & (Kinds.DATE | Kinds.DATE_TEXT) and not kinds & (Kinds.NO_YEAR | Kinds.PROSE):
        return Kinds.DATE
    if kinds & (Kinds.NUMBER | Kinds.NUMBER_TEXT) and Kinds.PROSE not in kinds:
        return Kinds.NUMBER
    for ranks in (Kinds.DURATION, Kinds.TIME_OR_POINT, Kinds.TEXT):
        if kinds & ranks:
            return ranks
    return Kinds.OTHER


def summed_kinds(kinds: Kinds) -> Kinds:
    """SUM and AVG take durations where there is no number."""
    has_numbers = kinds & (Kinds.FINITE | Kinds.NUMBER_TEXT)
    return Kinds.DURATION if Kinds.DURATION in kinds and not has_numbers else Kinds.NUMBER
