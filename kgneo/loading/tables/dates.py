"""Dates as tables spell them."""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from kgneo.errors import InputError
from kgneo.loading.columns import Array, changed_where, each_distinct, matching, only, present
from kgneo.loading.summary import shown
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import Kind, parse

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = (
    r"(?:,?[T ] ?(?P<hour>\d\d?):(?P<rest>\d\d(?::\d\d(?:\.\d+)?)?)"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|[+-][\d:]+)?)?"
)
_SPELLINGS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
    r"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/](?P<year>\d{4})",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]{3,9})\.?,?[- ](?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
_PATTERNS = [re.compile(spelling + _TIME, re.IGNORECASE | re.ASCII) for spelling in _SPELLINGS]
_ANY_DATE = "(?i)" + re.sub(r"\?P<\w+>", "?:", f"(?:{'|'.join(_SPELLINGS)}){_TIME}")

_EITHER_ORDER = r"\d\d?[-/]\d\d?[-/]\d{4}.*"
_ORDER_SHOWN_BY = {
    "dmy": r"(?:1[3-9]|[23]\d)[-/]\d\d?[-/]\d{4}.*",
    "mdy": r"\d\d?[-/](?:1[3-9]|[23]\d)[-/]\d{4}.*",
}
SHORT_YEAR = r"\d\d?/\d\d?/\d\d|\d\d\.\d\d\.\d\d|\d\d?-[A-Z][a-z]{2}-\d\d"


def look_like_dates(cells: Array) -> int:
    return int(matching(cells, _ANY_DATE).sum())


def orders_shown(cells: Array) -> set[str]:
    """The orders of day and month that some cell proves, by a day over 12."""
    return {order for order, pattern in _ORDER_SHOWN_BY.items() if matching(cells, pattern).any()}


def dates_in_iso(rows: Rows, cells: Array, orders_in_file: set[str]) -> Array:
    """Spell a column's dates the ISO way. Refuse one whose day and month could be either way round."""
    order = rows.source.options.dates
    if order is None and (unclear := matching(cells, _EITHER_ORDER)).any():
        orders = orders_shown(cells) or orders_in_file
        if len(orders) != 1:
            row = int(unclear.argmax())
            raise InputError(
                f"{rows.place(row)}: the column with {shown(cells[row].as_py())} does not show whether "
                "the day or the month comes first; say so with --dates dmy or --dates mdy"
            )
        [order] = orders
    return each_distinct(cells, lambda cell: _in_iso(cell, order))


def _in_iso(cell: str, order: str | None) -> str | None:
    found = next(filter(None, (pattern.fullmatch(cell) for pattern in _PATTERNS)), None)
    if not found:
        return None
    parts = found.groupdict()
    if "first" in parts:
        parts["day"], parts["month"] = (parts["first"], parts["second"])[:: 1 if order == "dmy" else -1]
    month = parts["month"]
    if month.isalpha():
        month = str(next((n for n, name in enumerate(_MONTHS, 1) if name.startswith(month.lower())), 0))
    day = f"{parts['year']}-{month:0>2}-{parts['day']:0>2}"
    if parts["hour"] is None:
        return day
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].upper() == "PM")
    return f"{day}T{hour:02}:{parts['rest']}{(parts['zone'] or '').upper().replace('UTC', 'Z')}"


def iso_values(iso: Array, written: Array | None = None) -> Iterator[tuple[Kind, Array]]:
    """Share ISO text among the kinds. What is no valid date stays text, as it was `written`.

    Spreadsheets and data frames write a date as its midnight, so a column of midnights holds dates.
    """
    written = iso if written is None else written
    timed = matching(iso, r".{10}[T ].*")
    if (matching(iso, r".{10}[T ]00:00(?::00(?:\.0+)?)?") == timed).all():
        iso = changed_where(iso, timed, lambda some: pc.utf8_slice_codeunits(some, 0, 10))
    left = present(written)
    for kind in (Kind.DATE, Kind.LOCAL_DATETIME, Kind.DATETIME):
        values = parse(only(iso, left), kind)
        left &= ~present(values)
        yield kind, values
    yield Kind.TEXT, only(written, left)
