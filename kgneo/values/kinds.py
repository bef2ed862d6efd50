"""The kinds of value that the lenient rules tell apart."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from enum import Flag, auto
from functools import reduce
from operator import or_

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
    DATE = auto()
    """A day or a timestamp."""
    OTHER = auto()
    NO_YEAR = auto()
    """Among the numbers is one that would not pass for a year."""
    PROSE = auto()
    """All values are text, and most spell neither a number nor a date, as with titles."""
    LIST = auto()
    """The attribute may hold several values, of the other kinds."""

    NUMBER = FINITE | NOT_FINITE
    TEXT = NUMBER_TEXT | DATE_TEXT | OTHER_TEXT
    ANY = NUMBER | TEXT | DATE | OTHER | LIST


_TYPES = {
    "INTEGER": Kinds.FINITE,
    "FLOAT": Kinds.NUMBER,
    "STRING": Kinds.TEXT,
    "DATE": Kinds.DATE,
    "DATETIME": Kinds.DATE,
    "LIST": Kinds.LIST,
}


def united(kinds: Iterable[Kinds]) -> Kinds:
    return reduce(or_, kinds, Kinds.NONE)


def kinds_of_type(name: str) -> Kinds:
    """For a type as Neo4j's `valueType` names it, such as LIST<STRING NOT NULL> NOT NULL."""
    words = set(re.findall("[A-Z]+", name)) - {"NOT", "NULL", "NOTHING", "LOCAL", "ZONED"}
    return united(_TYPES.get(word, Kinds.OTHER) for word in words)


def tallied(counts: Mapping[int, int]) -> Kinds:
    """The kinds of many values, from how many there are of each."""
    kinds = united(map(Kinds, counts))
    is_prose = 2 * counts.get(Kinds.OTHER_TEXT.value, 0) > sum(
        count for kind, count in counts.items() if kind
    )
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
