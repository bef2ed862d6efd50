"""Parquet files, whose columns come with their types."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from kgneo.arrays import Ints
from kgneo.errors import InputError
from kgneo.loading.columns import TEXT, Array, as_ints, as_mask, only, present, whole
from kgneo.loading.source import Source
from kgneo.loading.summary import shown
from kgneo.loading.tables.dates import iso_values
from kgneo.loading.tables.rows import MAX_COLUMNS, Rows, as_title, trimmed
from kgneo.loading.values import Kind, parse

# What pandas adds for an index without a name.
_ROW_NUMBERS = "__index_level_0__"


def read_parquet(source: Source) -> Rows:
    try:
        table = pq.ParquetFile(pa.BufferReader(b"".join(source.chunks()))).read()
        table.validate(full=True)
        while any(pa.types.is_struct(field.type) for field in table.schema):
            table = table.flatten()
        titles = [as_title(title) for title in table.column_names]
        columns = [_plain(column) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError) as error:
        reason = shown(str(error))
        raise InputError(f"{source.name} is no Parquet file, or is damaged or cut short: {reason}") from error
    if not 0 < len(titles) <= MAX_COLUMNS:
        raise InputError(f"{source.name} has {len(titles):,} columns, and the limit is {MAX_COLUMNS:,}")
    kept = [place for place, title in enumerate(titles) if title != _ROW_NUMBERS] or [0]
    rows = Rows(source, [titles[at] for at in kept], [columns[at] for at in kept], lambda row: row + 1)
    return rows.where(np.logical_or.reduce([present(column) for column in rows.columns]))


def _plain(column: pa.ChunkedArray) -> Array:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_string(column.type) or pa.types.is_string_view(column.type):
        column = column.cast(TEXT)
    return whole(column)


def is_list(column: Array) -> bool:
    kind = column.type
    return bool(pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind))


def items(column: Array) -> tuple[Ints, Array]:
    """The items of a column of lists, and the row of each. Any other column has one item a row."""
    rows = np.arange(len(column))
    while is_list(column):
        rows = np.repeat(rows, as_ints(pc.list_value_length(column).fill_null(0)))
        column = _plain(pa.chunked_array([column.flatten()]))
    return rows, column


def typed_values(column: Array) -> Iterator[tuple[Kind, Array]]:
    """Share a column among the kinds, each null where another has the value. NaN is a missing value.

    Raises ArrowException for a type that Neo4j has no use for.
    """
    kind = column.type
    if pa.types.is_boolean(kind):
        yield Kind.BOOLEAN, column
    elif pa.types.is_integer(kind) and kind != pa.uint64():
        yield Kind.INTEGER, column.cast(pa.int64())
    elif kind == pa.float64():
        yield Kind.FLOAT, only(column, as_mask(pc.is_finite(column)))
        yield Kind.TEXT, only(column, as_mask(pc.is_inf(column))).cast(TEXT)
    elif pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # By way of text, a 32-bit 0.1 stays 0.1, and a number beyond 64 bits keeps its digits.
        digits = column.cast(TEXT)
        is_whole = pa.types.is_integer(kind) or getattr(kind, "scale", None) == 0
        numbers = parse(digits, number := Kind.INTEGER if is_whole else Kind.FLOAT)
        yield number, numbers
        yield Kind.TEXT, only(digits, ~present(numbers) & as_mask(pc.not_equal(digits, "nan")))
    elif pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        yield from iso_values(column.cast(TEXT))
    else:
        yield Kind.TEXT, trimmed(column.cast(TEXT))
