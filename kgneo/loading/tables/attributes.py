"""The values in a table's columns: of the type that the header declares, or else of what the cells show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, Mask
from kgneo.loading.columns import Array, as_ints, matching, only, present
from kgneo.loading.summary import shown
from kgneo.loading.tables import dates, parquet
from kgneo.loading.tables.cells import typed_columns, without_missing
from kgneo.loading.tables.numbers import Numerals
from kgneo.loading.tables.rows import Rows, trimmed
from kgneo.loading.values import Kind, parse

KINDS = {
    **dict.fromkeys(("int", "long", "short", "byte"), Kind.INTEGER),
    **dict.fromkeys(("float", "double"), Kind.FLOAT),
    **dict.fromkeys(("string", "char", "point", "time", "localtime", "duration"), Kind.TEXT),
    **{kind.value: kind for kind in (Kind.BOOLEAN, Kind.DATE, Kind.LOCAL_DATETIME, Kind.DATETIME)},
    "bool": Kind.BOOLEAN,
}
"""By the name that a header gives it."""


@dataclass(frozen=True)
class Attribute:
    place: int
    name: str
    kind: Kind | None = None
    """None if the cells have to tell."""
    separator: str = ""
    """What stands between the items of a cell, if it holds a list."""


def attribute_values(
    rows: Rows, attributes: Sequence[Attribute], units: set[tuple[str, str]]
) -> Iterator[tuple[Ints, str, Array, Kind]]:
    """Columns of values, with the row of each. Pairs of an attribute and its unit are added to `units`."""
    if not rows.delimiter:
        for attribute in attributes:
            yield from _from_parquet(rows, attribute)
        return
    marks = _marks_shown(rows, attributes)
    for attribute in (each for each in attributes if each.kind):
        owners, cells, values = _declared(rows, attribute, marks)
        yield owners, attribute.name, values, attribute.kind or Kind.TEXT
        yield owners, attribute.name, only(cells, _infinite(cells, attribute)), Kind.TEXT
    lists = [[each] for each in attributes if not each.kind and each.separator]
    for some in ([each for each in attributes if not each.kind and not each.separator], *lists):
        owners, own = _items(rows, some[0]) if some else (np.arange(0), rows)
        for attribute, (typed, unit) in zip(
            some, typed_columns(own, [each.place for each in some]), strict=True
        ):
            units.update([(attribute.name, unit)] if unit else [])
            yield from ((owners, attribute.name, values, kind) for kind, values in typed)


def without_misfits(rows: Rows, attributes: Sequence[Attribute]) -> Rows:
    """Refuse a row with a cell that is not of its column's declared type."""
    marks = _marks_shown(rows, attributes)
    for attribute in (each for each in attributes if each.kind not in (None, Kind.TEXT) and rows.delimiter):
        rows = _without_misfits(rows, attribute, marks)
    return rows


def _without_misfits(rows: Rows, attribute: Attribute, marks: set[str]) -> Rows:
    owners, cells, values = _declared(rows, attribute, marks)
    bad = np.zeros(len(rows), dtype=bool)
    bad[owners[present(cells) & ~present(values) & ~_infinite(cells, attribute)]] = True
    column, title = rows.columns[attribute.place], shown(rows.header[attribute.place])
    return rows.without(bad, lambda row: f"{shown(column[row].as_py())} does not fit the column {title}")


def _from_parquet(rows: Rows, attribute: Attribute) -> Iterator[tuple[Ints, str, Array, Kind]]:
    try:
        owners, items = parquet.items(rows.columns[attribute.place])
        typed = list(parquet.typed_values(items))
    except pa.ArrowException:
        what = shown(str(rows.columns[attribute.place].type))
        rows.source.note(
            f"the column {shown(attribute.name)} holds {what}, which Neo4j cannot store, and is left out"
        )
        return
    yield from ((owners, attribute.name, values, kind) for kind, values in typed)


def _marks_shown(rows: Rows, attributes: Sequence[Attribute]) -> set[str]:
    """A typed file has a decimal point, unless a spreadsheet has saved it with semicolons."""
    floats = [each for each in attributes if each.kind is Kind.FLOAT and rows.delimiter]
    marks = {mark for each in floats for mark in Numerals.of(rows.columns[each.place]).marks_shown}
    return marks if marks or rows.delimiter == ";" else {"."}


def _infinite(cells: Array, attribute: Attribute) -> Mask:
    return matching(cells, r"(?i)[+-]?inf(?:inity)?") & (attribute.kind is Kind.FLOAT)


def _items(rows: Rows, attribute: Attribute) -> tuple[Ints, Rows]:
    """The row of each of a column's items, and a table that has an item a row in that column."""
    if not attribute.separator:
        return np.arange(len(rows)), rows
    lists = pc.split_pattern(rows.columns[attribute.place], attribute.separator)
    owners, items = as_ints(pc.list_parent_indices(lists)), trimmed(lists.flatten())
    columns = [items] * len(rows.columns)
    return owners, replace(rows, columns=columns, line_of=lambda item: rows.line_of(int(owners[item])))


def _declared(rows: Rows, attribute: Attribute, marks: set[str]) -> tuple[Ints, Array, Array]:
    """The row, the text and the value of each of a column's items."""
    owners, rows = _items(rows, attribute)
    cells, kind = rows.columns[attribute.place], attribute.kind or Kind.TEXT
    if kind is Kind.TEXT:
        return owners, cells, cells
    spelled = cells = without_missing(cells)
    if kind in (Kind.INTEGER, Kind.FLOAT):
        spelled = Numerals.of(cells).in_plain(rows, marks)
        if kind is Kind.INTEGER:
            spelled = pc.replace_substring_regex(spelled, r"\.0*$", "")
    elif kind is not Kind.BOOLEAN:
        spelled = _completed(
            dates.dates_in_iso(rows, pc.replace_substring_regex(cells, r"\[.*\]$", ""), set()), kind
        )
    return owners, cells, parse(spelled, kind)


def _completed(iso: Array, kind: Kind) -> Array:
    """As Neo4j reads them: a timestamp without a time is at midnight, and one without a zone in UTC."""
    if kind is Kind.DATE:
        return pc.replace_substring_regex(iso, r"T00:00(:00)?$", "")
    iso = pc.replace_substring_regex(iso, r"^(.{10})$", r"\1T00:00")
    return pc.replace_substring_regex(iso, r"(T[\d:.]+)$", r"\1Z") if kind is Kind.DATETIME else iso
