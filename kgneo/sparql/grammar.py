"""From text to rdflib's parse tree. It forgives common slips, and gives the place of any other mistake."""

import re
import threading
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pyparsing import ParseBaseException, ParserElement
from rdflib.plugins.sparql import parser

from kgneo.errors import QuestionError
from kgneo.language.cursor import UnfinishedError
from kgneo.language.tokens import check_text

TOO_DEEP = "the question nests too deep, or has too many triple patterns"

_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY", "WITH")
_NO_GRAPHS = "a load merges named graphs, and keeps no names"
_REFUSALS = {
    **dict.fromkeys(_UPDATES, "a question never writes, so it is no update"),
    **dict.fromkeys(("CONSTRUCT", "DESCRIBE"), "only SELECT and ASK are answered"),
    **dict.fromkeys(("GRAPH", "FROM"), _NO_GRAPHS),
    "SERVICE": "a question fetches nothing, so the only one is wikibase:label",
}
_TOKEN = re.compile(
    r"""\#[^\r\n]*|<[^<>"{}|^`\\\s]*>|'''(?:[^\\]|\\.)*?'''|\"\"\"(?:[^\\]|\\.)*?\"\"\"
    |'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+"|[?$@]?[\w:](?:[\w:%-]|\\.|\.(?=\w))*|\S""",
    re.VERBOSE | re.DOTALL,
)
_MODIFIERS = ("DISTINCT", "REDUCED")
_LABEL_SERVICE = ("wikibase:label", "<http://wikiba.se/ontology#label>")
_GRAMMAR = parser.Query.copy().parse_with_tabs()
_ONE_AT_A_TIME = threading.Lock()
"""pyparsing keeps state in the grammar."""

Token = re.Match[str]


def parse_tree(text: str) -> tuple[Any, dict[str, str]]:
    """The tree, and for each column that had no name, the variable that it was given and its text."""
    check_text(text)
    tokens = [token for token in _TOKEN.finditer(text) if not token[0].startswith("#")]
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        is_label_service = following and following[0] in _LABEL_SERVICE
        if (word := token[0].upper()) in _REFUSALS and not is_label_service:
            raise QuestionError(f"cannot answer {word}", _place(text, token.start()), _REFUSALS[word])
    text = text[: tokens[-1].start()] if tokens[-1][0] == ";" else text
    mended, titles = _with_named_columns(text, tokens)
    with _ONE_AT_A_TIME:
        try:
            return _GRAMMAR.parse_string(parser.expandUnicodeEscapes(mended), parse_all=True), titles
        except RecursionError:
            raise QuestionError(TOO_DEEP) from None
        except ValueError as error:
            raise QuestionError(f"cannot read the question: {error}") from None
        except ParseBaseException:
            at = _farthest_failure(mended)
    # What was added to the columns moves only the places after it.
    wrong = next((token for token in tokens if token.end() > at - len(mended) + len(text)), None)
    if wrong is None:
        raise UnfinishedError("the question ends too soon", _place(text, len(text.rstrip())))
    raise QuestionError(f'cannot read "{wrong[0][:40]}"', _place(text, wrong.start()))


def _with_named_columns(text: str, tokens: list[Token]) -> tuple[str, dict[str, str]]:
    """As Virtuoso does, it takes SELECT COUNT(?x), COUNT(?x) AS ?n without brackets, and commas."""
    titles: dict[str, str] = {}
    for column in reversed([*_columns(tokens)]):
        words, start, end = [token[0].upper() for token in column], column[0].start(), column[-1].end()
        if words == [","]:
            text = f"{text[:start]} {text[end:]}"
        if words == [","] or (words[0] == "(" and "AS" in words[-3:]):
            continue
        own = text[start:end]
        if words[-2] != "AS":
            titles[name := f"kgneo_column_{len(titles)}"] = own
            own += f" AS ?{name}"
        text = f"{text[:start]}({own}){text[end:]}"
    return text, titles


def _columns(tokens: list[Token]) -> Iterator[list[Token]]:
    """The columns of each SELECT that are more than a variable, and any commas between them."""
    column: list[Token] = []
    is_selecting, depth = False, 0
    for token, following in pairwise(tokens):
        word = token[0].upper()
        if not column and (not is_selecting or word in ("WHERE", "{")):
            is_selecting = word == "SELECT"
        elif not column and word == ",":
            yield [token]
        elif column or word == "(" or (following[0] == "(" and word[0].isalpha() and word not in _MODIFIERS):
            column.append(token)
            depth += (word == "(") - (word == ")")
            if not depth and len(column) > 1 and "AS" not in (word, following[0].upper()):
                yield column
                column = []


def _farthest_failure(text: str) -> int:
    """pyparsing reports where the last alternative began, which may be many lines before the mistake."""
    places, leaves, pending = [0], set[int](), [_GRAMMAR]
    watched: list[ParserElement] = []
    while pending:
        if id(element := pending.pop()) not in leaves:
            leaves.add(id(element))
            pending += element.recurse()
            watched += [] if element.recurse() else [element]
    try:
        for element in watched:
            element.set_fail_action(lambda _, __, ___, error: places.append(getattr(error, "loc", 0)))
        _GRAMMAR.parse_string(text, parse_all=True)
    except ParseBaseException as error:
        places.append(error.loc)
    finally:
        for element in watched:
            element.set_fail_action(None)  # type: ignore[arg-type]
    return max(places)


def _place(text: str, at: int) -> tuple[int, int]:
    return text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
