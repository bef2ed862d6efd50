"""Splits a statement into tokens. Each keeps its place in the user's text."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

from kgneo.errors import QuestionError

MAX_LENGTH = 100_000

Place = tuple[int, int]
"""A line and a column, from 1."""


class Span(NamedTuple):
    """The characters from `start` up to `end` in the user's text."""

    start: int
    end: int


class Token(NamedTuple):
    kind: str
    """word, quoted, string, number, parameter, symbol, or end."""
    text: str
    """Without its quotes and escapes."""
    key: str
    """What the parser looks for: a word in capitals, or a symbol. Empty for any other token."""
    span: Span
    place: Place


# Cypher takes these in place of the ASCII characters of an arrow.
_ARROW_PARTS = {
    **dict.fromkeys("\u00ad\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe58\ufe63\uff0d", "-"),
    **dict.fromkeys("\u27e8\u3008\ufe64\uff1c", "<"),
    **dict.fromkeys("\u27e9\u3009\ufe65\uff1e", ">"),
}
_WORD_PART = rf"(?:[\w$]|[^\x00-\x7f\s‘’“”{''.join(_ARROW_PARTS)}])"
_TOKEN = re.compile(
    rf"""(?P<space>\s+|//[^\r\n]*|/\*.*?\*/)
    |(?P<number>(?:[0-9][0-9_]*(?:\.[0-9][0-9_]*)?|\.[0-9][0-9_]*)(?:[eE][+-]?[0-9_]+)?\w*)
    |(?P<word>[^\W\d]{_WORD_PART}*)
    |(?P<quoted>`(?:[^`]|``)*+`)
    |(?P<string>'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")
    |(?P<parameter>\$(?:{_WORD_PART}+|`(?:[^`]|``)*+`))
    |(?P<unclosed>/\*|['"`])
    |(?P<symbol>\.\.|::|<=|>=|<>|!=|=~|\|\||.)""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)", re.DOTALL)
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", "'": "'", '"': '"', "\\": "\\"}
_UNSENDABLE = re.compile("[\0\ud800-\udfff]")


def check_text(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise QuestionError(f"the question has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    if _UNSENDABLE.search(text):
        raise QuestionError("the question holds a NUL or bytes that are not UTF-8")


def tokenize(text: str) -> list[Token]:
    """The tokens, and one of kind "end" after them."""
    resolved, offset = _with_characters(text)
    line_starts = [0, *(newline.end() for newline in re.finditer("\n", text))]

    def place(at: int) -> Place:
        line = bisect_right(line_starts, at)
        return line, at - line_starts[line - 1] + 1

    tokens = []
    for found in _TOKEN.finditer(resolved):
        kind, span = str(found.lastgroup), Span(offset(found.start()), offset(found.end()))
        if kind == "unclosed":
            what = "comment" if found[0] == "/*" else "quote"
            raise QuestionError(f'cannot read "{found[0]}"', place(span.start), f"the {what} is never closed")
        if kind != "space":
            content = _content(kind, found[0], place(span.start))
            key = content.upper() if kind in ("word", "symbol") else ""
            tokens.append(Token(kind, content, key, span, place(span.start)))
    end = len(text.rstrip())
    return [*tokens, Token("end", "", "", Span(end, end), place(end))]


def _with_characters(text: str) -> tuple[str, Callable[[int], int]]:
    """The text with each \\uXXXX as its character, and a function from offsets in that to those in `text`.

    Neo4j resolves these escapes before it reads anything, so a keyword can hide behind them.
    """
    starts: list[int] = []

    def character(escape: re.Match[str]) -> str:
        if len(escape[1]) == 1:
            return escape[0]
        starts.append(escape.start() - 5 * len(starts))
        return chr(int(escape[1][1:], 16))

    return _ESCAPE.sub(character, text), lambda at: at + 5 * bisect_left(starts, at)


def _content(kind: str, spelling: str, place: Place) -> str:
    text = spelling.removeprefix("$") if kind == "parameter" else spelling
    if kind == "symbol":
        return _ARROW_PARTS.get(text, text)
    if kind == "string":
        text = re.sub(
            r"\\(.)", lambda escape: _ESCAPED.get(escape[1], escape[0]), text[1:-1], flags=re.DOTALL
        )
    elif text.startswith("`"):
        text = text[1:-1].replace("``", "`")
    if kind != "string" and (not text or "\0" in text):
        raise QuestionError("a name cannot be empty or hold a NUL", place)
    try:
        return text.encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        raise QuestionError("the text has half of a surrogate pair", place) from None
