"""A table as the layouts see it, whichever kind of file it came from."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Mask
from kgneo.errors import InputError
from kgneo.loading.columns import TEXT, Array, as_mask, changed_where, composed, matching, only, present, text
from kgneo.loading.facts import MAX_KEY_BYTES
from kgneo.loading.source import Source
from kgneo.loading.summary import shown

MAX_COLUMNS = 10_000

# How data frames and spreadsheets rewrite ids that they took for numbers.
_REWRITTEN = r"\d+\.0+|\d(?:[.,]\d+)?E\+\d+"
_PADDING = " \t\n\r\0\x1a\u2009\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Rows:
    """A text file's cells are trimmed text, null where empty, and `delimiter` says what separated them.

    A Parquet file has no delimiter, and its columns keep their types.
    """

    source: Source
    header: list[str]
    columns: list[Array]
    line_of: Callable[[int], int]
    delimiter: str | None = None

    def __len__(self) -> int:
        return len(self.columns[0])

    def place(self, row: int) -> str:
        return f"{self.source.name}, {self._unit} {self.line_of(row)}"

    @property
    def _unit(self) -> str:
        return "line" if self.delimiter else "row"

    def without(self, bad: Mask, problem: Callable[[int], str]) -> "Rows":
        """Refuse the first of the bad rows, or with --skip-bad go on without them."""
        if not bad.any():
            return self
        for row in np.flatnonzero(bad).tolist():
            self.source.bad_line(self.line_of(row), problem(row), self._unit)
        return self.where(~bad)

    def where(self, wanted: Mask) -> "Rows":
        if wanted.all():
            return self
        kept = np.flatnonzero(wanted)
        columns = [column.filter(wanted) for column in self.columns]
        return Rows(
            self.source, self.header, columns, lambda row: self.line_of(int(kept[row])), self.delimiter
        )

    def with_keys(self, *places: int) -> "Rows":
        """Make ids or predicates of some columns: text, without angle brackets, in every row."""
        rows = self
        for place in places:
            rows = rows._with_key(place)
        return rows

    def _with_key(self, place: int) -> "Rows":
        keys, title = self.text(place), shown(self.header[place])
        keys = changed_where(keys, as_mask(pc.starts_with(keys, "<")), _without_brackets)
        columns = [keys if at == place else column for at, column in enumerate(self.columns)]

        if (
            len(keys)
            and re.fullmatch(_REWRITTEN, first := keys[0].as_py() or "")
            and matching(keys, _REWRITTEN).all()
        ):
            self.source.note(f"ids are text, so {shown(first)} in {title} is not the id of a whole number")

        def problem(row: int) -> str:
            if not keys[row].is_valid:
                return f"the column {title} is empty"
            return f"the cell in {title} spans lines, or is longer than the limit of {MAX_KEY_BYTES:,} bytes"

        bad = ~as_mask(pc.less_equal(pc.binary_length(keys), MAX_KEY_BYTES))
        bad |= as_mask(pc.match_substring(keys, "\n"))
        return Rows(self.source, self.header, columns, self.line_of, self.delimiter).without(bad, problem)

    def text(self, place: int) -> Array:
        """A column as trimmed text."""
        if self.delimiter:
            return self.columns[place]
        try:
            return trimmed(as_text(self.columns[place]))
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid) as error:
            raise InputError(
                f"{self.source.name}: the column {shown(self.header[place])} holds "
                f"{self.columns[place].type}, where text or whole numbers belong"
            ) from error

    def other_places(self, *used: int | None) -> list[int]:
        """The columns that have a header and are not among `used`."""
        places = [place for place in range(len(self.header)) if place not in used]
        for place in places:
            if not self.header[place] and present(self.columns[place]).any():
                self.source.note(f"column {place + 1} has no header, and is left out")
        places = [place for place in places if self.header[place]]
        for title, times in Counter(self.header[place] for place in places).items():
            if times > 1:
                raise InputError(
                    f"{self.source.name}: {times} columns are headed {shown(title)}; rename them"
                )
        return places


def as_title(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(cell.strip(_PADDING).split()))


def trimmed(cells: Array) -> Array:
    """Cells as they read: without padding, with plain spaces and whole accents, and null if empty."""
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = composed(pc.replace_substring(cells, "\xa0", " "))
    cells = pc.utf8_trim(cells, _PADDING)
    return only(cells, as_mask(pc.not_equal(cells, text(""))))


def as_text(column: Array) -> Array:
    """pandas turns whole numbers into floats as soon as one is missing; they are written whole again."""
    if pa.types.is_floating(column.type):
        column = only(column, as_mask(pc.is_finite(column)))
        if pc.all(pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**63))).as_py():
            column = column.cast(pa.int64(), safe=False)
    return column.cast(TEXT)


def _without_brackets(keys: Array) -> Array:
    return pc.replace_substring_regex(keys, r"^<([^<> ]+)>$", r"\1")
