"""Telling what the columns of a text table hold."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from kgneo.loading.columns import Array, as_mask, matching, only, present, texts
from kgneo.loading.summary import shown
from kgneo.loading.tables import dates
from kgneo.loading.tables.numbers import Numerals
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import INTEGER, Kind, parse

Typed = list[tuple[Kind, Array]]

# What programs write for a missing value. Among text, most of these are words: NA is Namibia.
MISSING = ("NA", "NULL", "null", "NaN", "nan", "None", "#N/A", "<NA>", "NaT", "\\N")
# What people write. These stay as text, but do not make their column one of text.
_EXCUSES = r"(?i)n/?a|n\.a\.|unknown|none|tb[ad]|[-–—?.]+|#[A-Z/0]+[!?]?"


def without_missing(cells: Array) -> Array:
    return only(cells, ~as_mask(pc.is_in(cells, texts(MISSING))))


def typed_columns(rows: Rows, places: Sequence[int]) -> Iterator[tuple[Typed, str]]:
    """Share each column among the kinds, each null where another has the value, and name any unit.

    A column holds numbers or dates if most of its cells do, and its other cells stay text. A column
    that leaves its decimal mark or its order of day and month open follows the rest of the file.
    """
    cells = {place: without_missing(rows.columns[place]) for place in places}
    numerals: dict[int, Numerals] = {}
    dated = []
    for place, column in cells.items():
        telling = int((present(column) & ~matching(column, _EXCUSES)).sum())
        if (found := Numerals.of(column)).count > telling / 2 and not found.are_codes:
            numerals[place] = found
        elif dates.look_like_dates(column) > telling / 2:
            dated.append(place)
    marks = {mark for found in numerals.values() for mark in found.marks_shown}
    orders = {order for place in dated for order in dates.orders_shown(cells[place])}

    for place, column in cells.items():
        if place in numerals:
            typed = _numbers(rows, place, column, numerals[place], marks)
        elif place in dated:
            typed = list(dates.iso_values(dates.dates_in_iso(rows, column, orders), column))
        else:
            yield _booleans_or_text(rows, place, column), ""
            continue
        if (left := present(typed[-1][1])).any():
            row = int(left.argmax())
            example = f"{shown(column[row].as_py())} in {rows.place(row)}"
            rows.source.oddities.count(
                "cells among numbers or dates that stay text", int(left.sum()), example
            )
        units = numerals[place].units if place in numerals else []
        yield typed, units[0] if len(units) == 1 else ""


def _numbers(rows: Rows, place: int, cells: Array, numerals: Numerals, marks: set[str]) -> Typed:
    title = shown(rows.header[place])
    if len(numerals.units) > 1:
        rows.source.note(f"the column {title} mixes {' and '.join(numerals.units)}, so it stays text")
        return [(Kind.TEXT, cells)]
    if numerals.units:
        rows.source.note(f"the numbers in the column {title} are stored without their {numerals.units[0]}")
    plain = numerals.in_plain(rows, marks)
    kind = Kind.INTEGER if (matching(plain, INTEGER) == present(plain)).all() else Kind.FLOAT
    numbers = parse(plain, kind)
    return [(kind, numbers), (Kind.TEXT, only(cells, ~present(numbers)))]


def _booleans_or_text(rows: Rows, place: int, cells: Array) -> Typed:
    if present(cells).any() and (matching(cells, "(?i)true|false") == present(cells)).all():
        return [(Kind.BOOLEAN, cells.cast(pa.bool_()))]
    if matching(cells, dates.SHORT_YEAR).sum() > present(cells).sum() / 2:
        title = shown(rows.header[place])
        rows.source.note(
            f"the column {title} stays text; if it holds dates, write their years with four digits"
        )
    written = rows.columns[place]
    return [(Kind.TEXT, only(written, as_mask(pc.not_equal(written, "\\N"))))]
