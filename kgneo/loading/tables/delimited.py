"""CSV and its kin: the cells of a text table, however it was quoted."""

import re
from functools import cache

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
    each_distinct,
    matching,
    one_text,
    present,
    whole,
)
from kgneo.loading.source import MAX_LINE_BYTES, Source
from kgneo.loading.summary import shown
from kgneo.loading.tables.headers import HeaderHints, find_dialect
from kgneo.loading.tables.ragged import ragged_rows
from kgneo.loading.tables.records import Dialect, records
from kgneo.loading.tables.rows import MAX_COLUMNS, Rows, trimmed

_ODD_QUOTING = {"quoted cells that span lines": r"\n", "cells that start with a lone quote": '^"[^"]*$'}
_SWAPPED_BYTES, _SWAPPED = bytes.maketrans(b"'\"", b"\"'"), str.maketrans("'\"", "\"'")
_SAMPLE_BYTES = 2**20


def read_delimited(source: Source, format: str | None, hints: HeaderHints) -> tuple[Rows, bool]:
    """The file's rows, and whether it has a header.

    A file in single quotes is read with the two kinds of quote swapped, and its cells are swapped back.
    """
    data = b"".join(source.blocks(by_line=True))
    if swaps := (source.options.quote or _quote_of(source, data)) == "'":
        data = data.translate(_SWAPPED_BYTES)
    dialect = find_dialect(source, data, format, hints)
    if len(dialect.header) > MAX_COLUMNS:
        raise InputError(
            f"{source.name} has {len(dialect.header):,} columns, and the limit is {MAX_COLUMNS:,}"
        )
    body = memoryview(data)[dialect.start :]
    has_quotes = data.find(b'"', dialect.start) >= 0
    is_regular = not has_quotes or _is_well_quoted(body, dialect)
    if not is_regular and b'\\"' in data and _is_well_quoted(unescaped := _unescaped(body), dialect):
        source.note("a backslash was read as escaping a quote, as MySQL writes it")
        body, is_regular = unescaped, True

    @cache
    def lines() -> list[int]:
        return [line for line, _ in records(str(body, "utf-8"), dialect)]

    header = [title.translate(_SWAPPED) for title in dialect.header] if swaps else dialect.header
    if is_regular and (columns := _regular_columns(body, dialect, has_quotes)) is not None:
        rows = Rows(source, header, columns, lambda row: lines()[row], dialect.delimiter)
    else:
        rows = ragged_rows(source, str(body, "utf-8"), dialect)
    if swaps:
        columns = [each_distinct(column, lambda cell: cell.translate(_SWAPPED)) for column in rows.columns]
        rows = Rows(source, header, columns, rows.line_of, rows.delimiter)
    return _tidied(rows, has_quotes), dialect.has_header


def _quote_of(source: Source, data: bytes) -> str:
    """The single quote, if many cells stand between two of those, and no other starts with a quote."""
    sample = data[: data.rfind(b"\n", 0, _SAMPLE_BYTES) + 1] if len(data) > _SAMPLE_BYTES else data
    if b"'" not in sample:
        return '"'
    rest, quoted = re.subn(rb"(?m)(?:^|(?<=[,;|\t])) ?'(?:[^'\n]|''|\\')*+'(?=[,;|\t]|$)", b"", sample)
    # A few titles in quotes among many cells without are just text.
    if 2 * quoted < sample.count(b"\n") - 1 or not quoted or re.search(rb"""(?m)(?:^|[,;|\t])["']""", rest):
        return '"'
    source.note("its cells were read as quoted with '; if that is part of them, use --quote '\"'")
    return "'"


def _is_well_quoted(body: memoryview, dialect: Dialect) -> bool:
    """At a stray quote, pyarrow would swallow lines."""
    mark = f"\\x{ord(dialect.delimiter):02x}"
    cell = rf"""(?:"(?:{dialect.quoted_text("*")})"| *(?:[^" {mark}\n][^{mark}\n]*)?)"""
    return bool(matching(one_text(body), rf"{cell}(?:[{mark}\n]{cell})*")[0])


def _unescaped(body: memoryview) -> memoryview:
    return memoryview(re.sub(rb'\\(["\\])', lambda found: found[1].replace(b'"', b'""'), body))


def _regular_columns(body: memoryview, dialect: Dialect, has_quotes: bool) -> list[Array] | None:
    """Read by pyarrow, unless a row is ragged."""
    names = [str(place) for place in range(len(dialect.header))]
    try:
        table = csv.read_csv(
            pa.BufferReader(body),
            csv.ReadOptions(column_names=names, block_size=2 * MAX_LINE_BYTES),
            csv.ParseOptions(delimiter=dialect.delimiter, newlines_in_values=has_quotes),
            csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return [whole(column) for column in table.columns]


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
