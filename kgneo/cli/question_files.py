"""Files with one question a line."""

import re
import sys
from collections.abc import Iterable, Iterator

from kgneo.errors import InputError
from kgneo.loading.text import read_text, utf8_blocks

# A spreadsheet quotes a cell that holds a comma or a quote, and pads each row with empty cells.
_CELL = re.compile(r'"((?:[^"]|"")*)"')
_PADDING = " \t,;\x1a"


def read_questions(path: str, encoding: str | None) -> Iterable[tuple[str, str]]:
    """Pairs of a place and a question. Standard input, "-", is read as it comes; a file at once."""
    if path == "-":
        chunks = iter(lambda: sys.stdin.buffer.read1(1 << 16), b"")  # type: ignore[union-attr]
        blocks = utf8_blocks(chunks, "standard input", encoding)
        lines = (line for block in blocks for line in block.decode().removesuffix("\n").split("\n"))
        return _questions("standard input", lines)
    return list(_questions(path, read_text(path, encoding).split("\n")))


def _questions(name: str, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    found = False
    for number, line in enumerate(lines, 1):
        text = line.rstrip().rstrip(_PADDING)
        if cell := _CELL.fullmatch(text.lstrip()):
            text = cell[1].replace('""', '"')
        if text.strip() and not text.lstrip().startswith(("//", "#")):
            found = True
            yield f"{name}, line {number}", text
    if not found:
        raise InputError(f"{name} holds no question; write one on each line")
