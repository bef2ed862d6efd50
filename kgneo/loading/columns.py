"""Small operations on Arrow columns."""

import unicodedata
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, Mask

Array: TypeAlias = pa.Array

# Offsets of 64 bits, so that one column may hold more than 2 GB of text.
TEXT = pa.large_string()


def texts(values: Iterable[str | None]) -> Array:
    return pa.array(list(values), TEXT)


def text(value: str | None) -> pa.Scalar:
    return pa.scalar(value, TEXT)


def one_text(data: bytes | memoryview) -> Array:
    """A column of one row that shares the memory of some valid UTF-8."""
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    return pa.Array.from_buffers(TEXT, 1, [None, offsets, pa.py_buffer(data)])


def whole(column: Array | pa.ChunkedArray) -> Array:
    """The column in one piece."""
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def as_ints(column: Array) -> Ints:
    return np.asarray(column.to_numpy(zero_copy_only=False), dtype=np.int64)


def as_mask(column: Array) -> Mask:
    """Null counts as false."""
    return np.asarray(column.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def present(column: Array) -> Mask:
    return as_mask(column.is_valid())


def matching(column: Array, pattern: str) -> Mask:
    """Where the whole text matches a regular expression."""
    return as_mask(pc.match_substring_regex(column, f"^(?:{pattern})$"))


def only(column: Array, wanted: Mask) -> Array:
    """The column with null in every other row."""
    return column if wanted.all() else pc.if_else(pa.array(wanted), column, pa.scalar(None, column.type))


def constant(value: str, length: int) -> pa.DictionaryArray:
    return pa.DictionaryArray.from_arrays(np.zeros(length, dtype=np.int8), texts([value]))


def each_distinct(column: Array, change: Callable[[str], str | None]) -> Array:
    """Apply a Python function to a column of text, once for each distinct value."""
    coded = column.dictionary_encode()
    return texts(map(change, coded.dictionary.to_pylist())).take(coded.indices)


def changed_where(column: Array, wanted: Mask, change: Callable[[Array], Array]) -> Array:
    """The column with `change` applied to just the wanted rows."""
    if not wanted.any():
        return column
    return pc.replace_with_mask(column, pa.array(wanted), change(column.filter(wanted)))


def composed(column: Array) -> Array:
    """Accents joined to their letters (NFC), as keyboards type them and macOS does not always save them."""
    accented = as_mask(pc.invert(pc.string_is_ascii(column)))
    return changed_where(
        column, accented, lambda some: each_distinct(some, partial(unicodedata.normalize, "NFC"))
    )


def scattered(values: Array, places: Ints, length: int) -> Array:
    """A column of the given length with the values at their places, and null elsewhere."""
    rows = np.full(length, -1)
    rows[places] = np.arange(len(places))
    return values.take(pa.array(rows, mask=rows < 0))


def grouped(values: Array, groups: Ints, length: int) -> pa.LargeListArray:
    """One list for each of `length` groups. The values are in the order of their groups."""
    offsets = np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=length))])
    return pa.LargeListArray.from_arrays(offsets, values)
