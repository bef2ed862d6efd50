"""Files of questions: one a line or, in a .cypher file, statements that each end in a semicolon."""

import re
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kgneo.errors import InputError
from kgneo.language import parse
from kgneo.language.syntax import Match, Projection, Statement, Unwind
from kgneo.loading.text import read_text, utf8_blocks
from kgneo.sparql import is_sparql

# A spreadsheet quotes a cell that holds a comma or a quote, and pads each row with empty cells.
_CELL = re.compile(r'"((?:[^"]|"")*)"')
_PADDING = " \t,;\x1a"
_NAME = re.compile(r"\s*//\s*name\s*:(.*)", re.IGNORECASE)
_NAME_BEHIND = re.compile(rf";{_NAME.pattern}", re.IGNORECASE)
_FILE_NAME = re.compile(r"\w[\w .()+-]{0,99}")
_PIECE = re.compile(
    r"""//[^\n]*|^[ \t]*\#[^\n]*|/\*.*?\*/  # comments
    |'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|`[^`]*+`|<\w+://[^\s<>]*>  # texts, names and IRIs
    |\w+|.""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)


class Question(NamedTuple):
    place: str
    text: str
    name: str = ""


def read_questions(path: str, encoding: str | None) -> Iterable[Question]:
    """Standard input, "-", is read as it comes; a file at once."""
    if path == "-":
        chunks = iter(lambda: sys.stdin.buffer.read1(1 << 16), b"")  # type: ignore[union-attr]
        blocks = utf8_blocks(chunks, "standard input", encoding)
        coming = (line for block in blocks for line in block.decode().removesuffix("\n").split("\n"))
        return _by_line("standard input", coming)
    text = read_text(path, encoding)
    lines = [*_by_line(path, text.split("\n"))]
    if not path.lower().endswith(".cypher") or all(_is_whole(each.text) for each in lines):
        return lines
    statements = _by_semicolon(path, text)
    if not statements:
        raise InputError(f"{path} holds no question")
    has_semicolon = any(piece[0] == ";" for piece in _PIECE.finditer(text))
    return statements if has_semicolon or _is_whole(statements[0].text) else lines


def check_names(questions: Iterable[Question]) -> None:
    """Each question's name, or else its number, has to name a file of its own on any system."""
    seen = set()
    for number, (place, _, name) in enumerate(questions, 1):
        if name and not _FILE_NAME.fullmatch(name):
            raise InputError(
                f"{place}: the name cannot be a file's; use up to 100 letters, digits, spaces and _.-"
            )
        if (own := (name or str(number)).casefold()) in seen:
            raise InputError(
                f'{place}: an earlier question is called "{own}" too; give each a name of its own'
            )
        seen.add(own)


def _question(path: str, line: int, text: str, name: str) -> Question:
    return Question(f"{path}, line {line}" + f" ({name})" * bool(name), text, name)


def _by_line(path: str, lines: Iterable[str]) -> Iterator[Question]:
    found, name = False, ""
    for number, line in enumerate(lines, 1):
        text = line.rstrip().rstrip(_PADDING)
        if cell := _CELL.fullmatch(text.lstrip()):
            text = cell[1].replace('""', '"')
        if named := _NAME.fullmatch(text):
            name = named[1].strip()
        elif text.strip() and not text.lstrip().startswith(("//", "#")):
            behind = _NAME_BEHIND.search(text)
            yield _question(path, number, text, behind[1].strip() if behind else name)
            found, name = True, ""
    if not found:
        raise InputError(f"{path} holds no question; write one on each line")


def _by_semicolon(path: str, text: str) -> list[Question]:
    """The last statement may lack its semicolon. A name stands above its statement, or at its end."""
    found, start, name, end = list[tuple[int, str, str]](), None, "", 0
    for piece in _PIECE.finditer((text := text.rstrip(" \t\n\x1a")) + "\n;"):
        if piece[0] == ";" and start is not None:
            own = text[start : piece.start()].rstrip()
            if not (is_sparql(own) and own.count("{") > own.count("}") and piece.start() < len(text)):
                found.append((text.count("\n", 0, start) + 1, own, name))
                start, name, end = None, "", piece.end()
        elif start is None and (named := _NAME.fullmatch(piece[0])):
            if found and "\n" not in text[end : piece.start()]:
                found[-1] = (*found[-1][:2], named[1].strip())
            else:
                name = named[1].strip()
        elif start is None and not (
            piece[0].isspace() or piece[0].lstrip().startswith((";", "//", "/*", "#"))
        ):
            start = piece.start()
    return [_question(path, *each) for each in found]


def _is_whole(text: str) -> bool:
    from kgneo.binding import parsed

    try:
        source = parsed(text, {})[0] if is_sparql(text) else parse(text)
    except InputError:
        return False
    if not isinstance(source, Statement):
        return True
    last = source.query.parts[-1][-1]
    return last.returns if isinstance(last, Projection) else not isinstance(last, Match | Unwind)
