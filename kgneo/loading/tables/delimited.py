"""CSV and its kin: find the header and the delimiter, and cut the lines into cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kgneo.errors import InputError
from kgneo.loading.columns import (
    TEXT,
    Array,
    as_mask,
    changed_where,
    matching,
    one_text,
    present,
    texts,
    whole,
)
from kgneo.loading.source import MAX_LINE_BYTES, Source
from kgneo.loading.summary import shown
from kgneo.loading.tables.layouts import EXPECTED, Layout, find_column, layout_of
from kgneo.loading.tables.rows import MAX_COLUMNS, Rows, as_title, trimmed

_DELIMITERS = ",\t;|"
_LINES_SEARCHED = 30
_ODD_QUOTING = {"quoted cells that span lines": r"\n", "cells that start with a lone quote": '^"[^"]*$'}
_REMARKS = ("#", "```")


@dataclass(frozen=True)
class _Shape:
    """How a file's rows are written, and where they start. Without a header, the titles are numbers."""

    delimiter: str
    header: list[str]
    start: int
    first_line: int
    has_header: bool = True

    def quoted_text(self, repeat: str) -> str:
        """A pattern for what may stand between a cell's quotes.

        Tab-separated files are mostly written without quoting, so two quotes in different rows and
        columns are just characters there.
        """
        barred = [""] if self.delimiter != "\t" else [r"\n", r"\t"] if self.has_header else [r"\n\t"]
        return "|".join(rf'''(?:[^"{marks}]|""){repeat}''' for marks in barred)


def read_delimited(source: Source, format: str | None, header_line: bytes = b"") -> tuple[Rows, bool]:
    """The file's rows, and whether it has a header. `header_line` is one that is kept in another file."""
    data = b"".join(source.blocks(by_line=True))
    shape = _shape(source, data, format, header_line)
    if len(shape.header) > MAX_COLUMNS:
        raise InputError(f"{source.name} has {len(shape.header):,} columns, and the limit is {MAX_COLUMNS:,}")
    body = memoryview(data)[shape.start :]
    has_quotes = data.find(b'"', shape.start) >= 0

    @cache
    def lines() -> list[int]:
        return [line for line, _ in _records(str(body, "utf-8"), shape)]

    if (columns := _regular_columns(body, shape, has_quotes)) is not None:
        rows = Rows(source, shape.header, columns, lambda row: lines()[row], shape.delimiter)
    else:
        rows = _irregular_rows(source, str(body, "utf-8"), shape)
    return _tidied(rows, has_quotes), shape.has_header


def _shape(source: Source, data: bytes, format: str | None, header_line: bytes) -> _Shape:
    chosen = source.options.delimiter or {"tsv": "\t"}.get(format or "")
    if header_line and (shape := _find_header(source, header_line, chosen or _DELIMITERS)):
        return _Shape(shape.delimiter, shape.header, 0, 1)
    if format not in ("triples", "paper") and (shape := _find_header(source, data, chosen or _DELIMITERS)):
        return shape
    lines = [line for line in _first_lines(data) if line[2].strip() and not line[2].startswith("```")]
    for delimiter in chosen or ("\t,;| " if format in ("triples", "paper") else "\t"):
        widths = [len(text.rstrip().split(delimiter)) for _, _, text in lines]
        usual = max((5, 3), key=widths.count)
        if widths.count(usual) >= max(len(widths) / 2, 1):
            # A title or a count may stand above the rows.
            first = next(place for place, width in enumerate(widths) if width > 1)
            number, start, _ = lines[first]
            if first:
                source.note(f"left out what stands above line {number}")
            return _Shape(
                delimiter, [f"column {n + 1}" for n in range(usual)], start, number, has_header=False
            )
    number, _, text = lines[0] if lines else (1, 0, "")
    raise InputError(
        f"{source.name}, line {number}: {shown(text)} is no header that kgneo knows; {EXPECTED}. Add one, "
        "or say what the file is with --format (triples: three columns without a header) or --delimiter"
    )


def _first_lines(data: bytes) -> Iterator[tuple[int, int, str]]:
    """The number, start and text of each."""
    for number, line in enumerate(islice(re.finditer(rb"(?m)^.*", data), _LINES_SEARCHED), 1):
        yield number, line.start(), line[0].decode()


def _find_header(source: Source, data: bytes, delimiters: str) -> _Shape | None:
    """The first line that is a known header under some delimiter. Titles and notes may stand above it."""
    above: list[str] = []
    lone_id = None
    for number, start, text in _first_lines(data):
        for delimiter in sorted(delimiters, key=text.count, reverse=True):
            shape = _header_at(data, start, number, delimiter)
            if shape is None or not layout_of(shape.header):
                continue
            width = sum(map(bool, shape.header))
            if delimiter == "\t" and width in (3, 5) and _is_a_row(shape, data, above):
                return None
            if width == 1:
                lone_id = lone_id or shape
                continue
            if above:
                source.note(f"left out what stands above the header in line {number}")
            return shape
        if text.strip(_DELIMITERS + ' "') and not text.lower().startswith((*_REMARKS, "sep=", '"sep=')):
            above.append(text)
    return lone_id


def _is_a_row(shape: _Shape, data: bytes, above: list[str]) -> bool:
    """In a file without a header, some entity may well be called "id". Then its line is like the others."""
    if layout_of(shape.header) is not Layout.NODES or find_column(shape.header, ["type", "name"]) is not None:
        return False
    middle = f"\t{shape.header[len(shape.header) // 2]}\t"
    others = [text for _, _, text in _first_lines(data) if text.split("\t") != shape.header]
    return any(middle in text for text in others) or any(text.strip().count("\t") >= 2 for text in above)


def _header_at(data: bytes, start: int, line: int, delimiter: str) -> _Shape | None:
    """A spreadsheet's header cell may be wrapped, and then the header takes several lines."""
    text = ""
    for end in islice(re.finditer(rb"\n|\Z", memoryview(data)[start:]), 10):
        text = data[start : start + end.end()].decode()
        if text.count('"') % 2 == 0:
            break
    _, cells = next(_records(text, _Shape(delimiter, [], start, line)), (0, None))
    if not cells or text.count('"') % 2:
        return None
    header = [as_title(cell) for cell in cells]
    header[0] = header[0].removeprefix("#").lstrip()
    return _Shape(delimiter, header, start + len(text.encode()), line + text.count("\n"))


def _regular_columns(body: memoryview, shape: _Shape, has_quotes: bool) -> list[Array] | None:
    """Read by pyarrow, unless a row is ragged or has a stray quote, at which pyarrow would swallow lines."""
    mark = f"\\x{ord(shape.delimiter):02x}"
    cell = rf"""(?:"(?:{shape.quoted_text("*")})"| *(?:[^" {mark}\n][^{mark}\n]*)?)"""
    if has_quotes and not matching(one_text(body), rf"{cell}(?:[{mark}\n]{cell})*")[0]:
        return None
    names = [str(place) for place in range(len(shape.header))]
    try:
        table = csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, block_size=2 * MAX_LINE_BYTES),
            csv.ParseOptions(delimiter=shape.delimiter, newlines_in_values=has_quotes),
            csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return [whole(column) for column in table.columns]


def _irregular_rows(source: Source, text: str, shape: _Shape) -> Rows:
    width = len(shape.header)
    # A delimiter at the end of the header adds no column that a row would have to fill.
    needed = max(place + 1 for place, title in enumerate(shape.header) if title)
    columns: list[list[str]] = [[] for _ in range(width)]
    lines = []
    for line, cells in _records(text, shape):
        if cells is None:
            source.bad_line(line, "a quote is opened and not closed where its cell ends")
        elif not "".join(cells).strip() or (len(cells) != width and cells[0].startswith(_REMARKS)):
            continue
        elif len(cells) < needed or "".join(cells[width:]).strip():
            source.bad_line(line, f"the row has {len(cells)} cell{'s' * (len(cells) > 1)}, not {needed}")
        else:
            lines.append(line)
            for column, cell in zip(columns, cells + [""] * (width - len(cells)), strict=False):
                column.append(cell)
    return Rows(
        source, shape.header, [texts(column) for column in columns], lines.__getitem__, shape.delimiter
    )


def _records(text: str, shape: _Shape) -> Iterator[tuple[int, list[str] | None]]:
    """Each row that is not empty, with its line. A row with a broken quote is None."""
    mark = re.escape(shape.delimiter)
    quoted = rf""" *"({shape.quoted_text("*+")})" *"""
    cell = re.compile(rf"(?:{quoted}|([^{mark}\n]*+))({mark}|\n|\Z)")
    position, line = 0, shape.first_line
    while position < len(text):
        end = text.find("\n", position) + 1 or len(text)
        cells: list[str] | None = text[position:end].removesuffix("\n").split(shape.delimiter)
        if '"' in text[position:end]:
            cells, end = _quoted_cells(text, position, cell, shape)
        if cells != [""] or end - position > 1:
            yield line, cells
        position, line = end, line + text.count("\n", position, end)


def _quoted_cells(
    text: str, position: int, cell: re.Pattern[str], shape: _Shape
) -> tuple[list[str] | None, int]:
    cells = []
    for found in cell.finditer(text, position):
        quoted, plain, after = found.groups()
        if plain and plain.lstrip().startswith('"') and plain.count('"') % 2 and shape.delimiter != "\t":
            return None, text.find("\n", found.start()) + 1 or len(text)
        cells.append(plain if quoted is None else quoted.replace('""', '"'))
        if after != shape.delimiter:
            break
    return cells, found.end()


def _tidied(rows: Rows, has_quotes: bool) -> Rows:
    """Trim the cells, and drop empty rows and repeats of the header."""
    columns = [trimmed(column) for column in rows.columns]
    if has_quotes:
        columns = [
            changed_where(column, as_mask(pc.starts_with(column, '="')), _unwrapped) for column in columns
        ]
        for title, column in zip(rows.header, columns, strict=True):
            for what, pattern in _ODD_QUOTING.items():
                if (odd := as_mask(pc.match_substring_regex(column, pattern))).any():
                    example = f"{shown(title)} in {rows.place(int(odd.argmax()))}"
                    rows.source.oddities.count(what, int(odd.sum()), example)
    filled, repeated = np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool)
    for title, column in zip(rows.header, columns, strict=True):
        filled |= present(column)
        if title and repeated.any():
            repeated &= as_mask(pc.equal(column, title))
    return Rows(rows.source, rows.header, columns, rows.line_of, rows.delimiter).where(filled & ~repeated)


def _unwrapped(cells: Array) -> Array:
    """="007" is how exports keep a spreadsheet from dropping the zeros."""
    return pc.replace_substring_regex(cells, r'^="([^"]+)"$', r"\1")
