"""A table with rows that are too short or too long. Those are mended where there is one way to do so."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from kgneo.loading.columns import texts
from kgneo.loading.source import Source
from kgneo.loading.tables.cells import MISSING
from kgneo.loading.tables.records import REMARKS, Dialect, records
from kgneo.loading.tables.rows import Rows

_NUMBER = re.compile(r"[-+$€£(]*\d[\d.,]*[ %€)]*")
_COMPARED_ROWS = 1000


def ragged_rows(source: Source, text: str, dialect: Dialect) -> Rows:
    width = len(dialect.header)
    # A delimiter at the end of the header adds no column that a row would have to fill.
    needed = max(place + 1 for place, title in enumerate(dialect.header) if title)
    found = [
        (line, cells)
        for line, cells in records(text, dialect)
        if cells is None
        or ("".join(cells).strip() and (len(cells) == width or not cells[0].startswith(REMARKS)))
    ]
    whole = [
        cells for _, cells in found if cells and len(cells) >= needed and not "".join(cells[width:]).strip()
    ]
    fits = _fitting(whole[:_COMPARED_ROWS])
    is_padded = any(cell.startswith(" ") for cells in whole[:_COMPARED_ROWS] for cell in cells)
    # Were the last row alone too short, and the file without a last line end, it would have been cut off.
    may_be_cut = not text.endswith("\n") and all(len(cells or ()) >= needed for _, cells in found[:-1])

    rows, lines = [], []
    for line, cells in found:
        if cells is None:
            source.bad_line(line, "a quote is opened and not closed where its cell ends")
            continue
        mended, what = cells, ""
        if len(cells) < needed:
            is_trimmed = dialect.has_header and len(cells) > 1 and not may_be_cut
            mended, what = cells * is_trimmed, "rows without their last cells, which were taken as empty"
        elif "".join(cells[width:]).strip():
            mended = _rejoined(cells, dialect.delimiter)
            mended *= len(mended) == width and not is_padded
            what = "rows with an unquoted delimiter before a space, which was taken as text"
        if what and not (mended and fits(mended)):
            source.bad_line(line, f"the row has {len(cells)} cell{'s' * (len(cells) > 1)}, not {needed}")
            continue
        if what:
            source.oddities.count(what, 1, f"{source.name}, line {line}")
        rows.append(mended[:width] + [""] * (width - len(mended)))
        lines.append(line)
    columns = [texts(row[place] for row in rows) for place in range(width)]
    return Rows(source, dialect.header, columns, lines.__getitem__, dialect.delimiter)


def _rejoined(cells: Sequence[str], delimiter: str) -> list[str]:
    """As the address "24, place Kléber" was before a program wrote it without quotes."""
    joined = [cells[0]]
    for cell in cells[1:]:
        if cell.startswith(" "):
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined


def _fitting(whole: Sequence[Sequence[str]]) -> Callable[[Sequence[str]], bool]:
    """A test for a mended row: it has numbers and text only in columns where the whole rows have them."""

    def kind(cell: str) -> bool | None:
        return None if cell.strip() in ("", *MISSING) else bool(_NUMBER.fullmatch(cell.strip()))

    @cache
    def kinds(place: int) -> set[bool | None]:
        return {kind(row[place]) for row in whole if place < len(row)} - {None}

    return lambda cells: all(
        kind(cell) in (None, *kinds(place)) or not kinds(place) for place, cell in enumerate(cells) if place
    )
