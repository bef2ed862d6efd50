"""Cuts the text of a table into rows and cells, wherever pyarrow could not be trusted to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

REMARKS = ("#", "```")


@dataclass(frozen=True)
class Dialect:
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


def records(text: str, dialect: Dialect) -> Iterator[tuple[int, list[str] | None]]:
    """Each row that is not empty, with its line. A row with a broken quote is None."""
    mark = re.escape(dialect.delimiter)
    quoted = rf""" *"({dialect.quoted_text("*+")})" *"""
    cell = re.compile(rf"(?:{quoted}|([^{mark}\n]*+))({mark}|\n|\Z)")
    position, line = 0, dialect.first_line
    while position < len(text):
        end = text.find("\n", position) + 1 or len(text)
        cells: list[str] | None = text[position:end].removesuffix("\n").split(dialect.delimiter)
        if '"' in text[position:end]:
            cells, end = _quoted_cells(text, position, cell, dialect)
        if cells != [""] or end - position > 1:
            yield line, cells
        position, line = end, line + text.count("\n", position, end)


def _quoted_cells(
    text: str, position: int, cell: re.Pattern[str], dialect: Dialect
) -> tuple[list[str] | None, int]:
    cells = []
    for found in cell.finditer(text, position):
        quoted, plain, after = found.groups()
        if plain and plain.lstrip().startswith('"') and plain.count('"') % 2 and dialect.delimiter != "\t":
            return None, text.find("\n", found.start()) + 1 or len(text)
        cells.append(plain if quoted is None else quoted.replace('""', '"'))
        if after != dialect.delimiter:
            break
    return cells, found.end()
