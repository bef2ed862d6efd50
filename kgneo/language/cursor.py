"""A position among a statement's tokens, and what to tell someone whose text goes wrong there."""

from collections.abc import Iterator
from contextlib import contextmanager

from kgneo.errors import QuestionError, suggest
from kgneo.language.tokens import Place, Span, Token, check_text, tokenize

MAX_NESTING = 100
MAX_SUBQUERIES = 10
"""Inside one another. Each further level doubles the time that Neo4j takes to plan."""

_EXAMPLE = "MATCH (car:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(car)"
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ADVICE = {
    "GROUP": "what RETURN lists beside an aggregate is the group",
    "HAVING": "filter on an aggregate with WITH ... WHERE",
    "!=": "Cypher writes <>",
    **dict.fromkeys("‘’“”", "use straight quotes"),
}


class UnfinishedError(QuestionError):
    """The text could still become a statement."""


class Cursor:
    def __init__(self, text: str) -> None:
        self.text = text
        check_text(text)
        self.tokens = tokenize(text)
        self.at = 0
        self._closers = _closers(self.tokens)
        self._depth = self._subqueries = 0

    @property
    def token(self) -> Token:
        return self.tokens[self.at]

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.at + ahead, len(self.tokens) - 1)]

    def sees(self, *keys: str, ahead: int = 0) -> bool:
        """Whether the next tokens are these words or symbols."""
        return all(self.peek(ahead + number).key == key for number, key in enumerate(keys))

    def sees_name(self, ahead: int = 0) -> bool:
        return self.peek(ahead).kind in ("word", "quoted")

    def past(self, ahead: int = 0) -> int:
        """How far ahead the token after this one is, where an opening bracket runs to its closing one."""
        return self._closers.get(self.at + ahead, self.at + ahead) - self.at + 1

    def take(self) -> Token:
        if self.token.kind == "end":
            raise self.unexpected()
        self.at += 1
        return self.tokens[self.at - 1]

    def accept(self, *keys: str) -> bool:
        """Step over these words or symbols, if they come next."""
        if found := self.sees(*keys):
            self.at += len(keys)
        return found

    def accept_any(self, *keys: str) -> str:
        return self.take().key if self.token.key in keys else ""

    def expect(self, *keys: str) -> None:
        for key in keys:
            if not self.accept(key):
                raise self.unexpected(key if key.isalpha() else f'"{key}"')

    def name(self) -> Token:
        if not self.sees_name():
            raise self.unexpected("a name")
        return self.take()

    def since(self, first: Token) -> Span:
        """From a token to the last one that was taken."""
        return Span(first.span.start, max(first.span.start, self.tokens[self.at - 1].span.end))

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        check_nesting(self._depth, self.token.place)
        yield
        self._depth -= 1

    @contextmanager
    def in_subquery(self) -> Iterator[None]:
        self._subqueries += 1
        if self._subqueries > MAX_SUBQUERIES:
            raise QuestionError(f"subqueries nest more than {MAX_SUBQUERIES} levels deep", self.token.place)
        yield
        self._subqueries -= 1

    def unexpected(self, *wanted: str) -> QuestionError:
        token, expecting = self.token, f"expected {' or '.join(wanted)}" if wanted else ""
        if len(self.tokens) == 1:
            return QuestionError("the question is empty", advice=f"write one like {_EXAMPLE}")
        if token.kind == "end":
            return UnfinishedError("the question ends too soon", token.place, expecting)
        keywords = [word for word in wanted if word.isupper()]
        return self.refusal(_ADVICE.get(token.key) or suggest(token.key, keywords) or expecting)

    def refusal(self, advice: str, kind: type[QuestionError] = QuestionError) -> QuestionError:
        return kind(f'cannot read "{self.text[slice(*self.token.span)][:40]}"', self.token.place, advice)


def check_nesting(depth: int, place: Place) -> None:
    if depth > MAX_NESTING:
        raise QuestionError(f"the question nests more than {MAX_NESTING} levels deep", place)


def _closers(tokens: list[Token]) -> dict[int, int]:
    """For each opening bracket that is closed, the number of the token that closes it."""
    closers, opened = {}, []
    for number, token in enumerate(tokens):
        if token.key in _CLOSING:
            opened.append(number)
        elif opened and token.key == _CLOSING[tokens[opened[-1]].key]:
            closers[opened.pop()] = number
    return closers
