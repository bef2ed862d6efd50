"""From text to clauses, with errors that point at the place."""

import re
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, v_args
from lark.exceptions import VisitError
from lark.visitors import Transformer_NonRecursive

from kgneo.errors import QuestionError, suggest
from kgneo.language.expressions import (
    AGGREGATES,
    Attribute,
    Call,
    Expression,
    Literal,
    Parameter,
    Place,
    Variable,
)
from kgneo.language.refusals import refusal
from kgneo.language.values import DATE_PARTS, FUNCTIONS

MAX_LENGTH = 100_000
MAX_NESTING = 100

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[\s\S])")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", "'": "'", '"': '"', "\\": "\\"}
_UNSENDABLE = re.compile("[\0\ud800-\udfff]")


@dataclass(frozen=True)
class Name:
    text: str
    place: Place = field(compare=False)


@dataclass(frozen=True)
class NodeClause:
    place: Place
    variable: Name | None
    labels: list[Name]
    properties: list[tuple[Name, Expression]]


@dataclass(frozen=True)
class RelationshipClause:
    predicate: Name
    leftward: bool
    rightward: bool


@dataclass
class Clauses:
    """A question as it was written. A path alternates nodes and relationships."""

    paths: list[list[Any]] = field(default_factory=list)
    conditions: list[Expression] = field(default_factory=list)
    items: list[tuple[str, Expression]] = field(default_factory=list)
    distinct: bool = False
    order: list[tuple[Expression, bool]] = field(default_factory=list)
    skip: Expression | None = None
    limit: Expression | None = None


@lru_cache(maxsize=256)
def parse(text: str) -> Clauses:
    if len(text) > MAX_LENGTH:
        raise QuestionError(f"the question has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    if _UNSENDABLE.search(text):
        raise QuestionError("the question holds a NUL or bytes that are not UTF-8")
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise refusal(text, error) from None
    _check_nesting(tree)
    builder = _Builder(text)
    try:
        builder.transform(tree)
    except VisitError as error:
        raise error.orig_exc from None
    return builder.clauses


@cache
def _parser() -> Lark:
    return Lark.open_from_package(__package__, "grammar.lark", parser="lalr", propagate_positions=True)


def _check_nesting(tree: Tree[Token]) -> None:
    level = [tree]
    for _ in range(MAX_NESTING):
        level = [child for parent in level for child in parent.children if isinstance(child, Tree)]
    if level:
        raise QuestionError(f"the question nests more than {MAX_NESTING} levels deep", _place(level[0].meta))


def _place(at: Any) -> Place:
    return getattr(at, "line", 1), getattr(at, "column", 1)


def _unquoted(text: str) -> str:
    return text[1:-1].replace("``", "`") if text.startswith("`") else text


def _unescaped(token: Token) -> str:
    def character(escape: re.Match[str]) -> str:
        return chr(int(escape[1][1:], 16)) if len(escape[1]) > 1 else _ESCAPED.get(escape[1], escape[0])

    try:
        return _ESCAPE.sub(character, token[1:-1]).encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeError:
        raise QuestionError("the text has half of a surrogate pair", _place(token)) from None


@v_args(meta=True, inline=True)
class _Builder(Transformer_NonRecursive[Token, Any]):
    """One method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        super().__init__(visit_tokens=False)
        self.clauses = Clauses()
        self._text = text

    def match(self, _: Any, *parts: Any) -> None:
        *paths, condition = parts
        self.clauses.paths += paths
        self.clauses.conditions += [condition] if condition else []

    def path(self, _: Any, *parts: Any) -> Any:
        return [*parts]

    labels = properties = path

    def entry(self, _: Any, key: Name, value: Expression) -> tuple[Name, Expression]:
        return key, value

    def node(self, at: Any, _: Token, variable: Name | None, labels: Any, properties: Any) -> NodeClause:
        return NodeClause(_place(at), variable, labels, properties or [])

    def relationship(self, _: Any, left: Any, __: Any, predicate: Name, right: Any) -> RelationshipClause:
        return RelationshipClause(predicate, left is not None, right is not None)

    def returning(self, _: Any, distinct: Token | None, *items: tuple[str, Expression]) -> None:
        self.clauses.distinct, self.clauses.items = distinct is not None, [*items]

    def spelled(self, at: Any, expression: Expression) -> tuple[str, Expression]:
        return self._text[at.start_pos : at.end_pos], expression

    def item(self, _: Any, spelled: tuple[str, Expression], alias: Name | None) -> tuple[str, Expression]:
        return (alias.text, spelled[1]) if alias else spelled

    def sort_key(self, _: Any, expression: Expression, direction: Token | None) -> None:
        self.clauses.order.append((expression, direction is not None and direction.type == "DESC"))

    def skip(self, _: Any, expression: Expression) -> None:
        self.clauses.skip = expression

    def limit(self, _: Any, expression: Expression) -> None:
        self.clauses.limit = expression

    def disjunction(self, at: Any, *parts: Expression) -> Call:
        return Call(_place(at), "or", parts)

    def conjunction(self, at: Any, *parts: Expression) -> Call:
        return Call(_place(at), "and", parts)

    def negated(self, at: Any, part: Expression) -> Call:
        return Call(_place(at), "not", (part,))

    def comparison(self, at: Any, *parts: Any) -> Call:
        links = [self.binary(at, *parts[start : start + 3]) for start in range(0, len(parts) - 1, 2)]
        return links[0] if len(links) == 1 else Call(_place(at), "and", tuple(links))

    def member(self, at: Any, value: Expression, items: Expression) -> Call:
        return Call(_place(at), "in", (value, items))

    def is_null(self, at: Any, value: Expression, negated: Token | None) -> Call:
        test = Call(_place(at), "is null", (value,))
        return self.negated(at, test) if negated else test

    def binary(self, at: Any, left: Expression, operator: Token, right: Expression) -> Call:
        return Call(_place(at), operator.lower(), (left, right))

    text_test = binary

    def sign(self, at: Any, sign: Token, value: Expression) -> Expression:
        return Call(_place(at), "negate", (value,)) if sign == "-" else value

    def lookup(self, _: Any, owner: Expression, key: Name) -> Expression:
        if isinstance(owner, Variable):
            return Attribute(key.place, owner.variable, key.text)
        if key.text.lower() not in DATE_PARTS:
            raise QuestionError(f'a value has no "{key.text}"', key.place, "a date has year, month and day")
        return Call(key.place, key.text.lower(), (owner,))

    def number(self, at: Any, token: Token) -> Literal:
        whole = token.isdigit()
        if float(token) >= (2**63 if whole else float("inf")) and token != str(2**63 - 1):
            raise QuestionError("the number is too large", _place(at))
        if whole and len(token) > 1 and token.startswith("0"):
            raise QuestionError(
                f"the number {token[:20]} starts with 0", _place(at), "quote it if it is text"
            )
        return Literal(_place(at), int(token) if whole else float(token))

    def string(self, at: Any, token: Token) -> Literal:
        return Literal(_place(at), _unescaped(token))

    def parameter(self, at: Any, token: Token) -> Parameter:
        return Parameter(_place(at), _unquoted(token[1:]))

    def boolean(self, at: Any, token: Token) -> Literal:
        return Literal(_place(at), token.lower() == "true")

    def null(self, at: Any) -> Literal:
        return Literal(_place(at), None)

    def variable(self, _: Any, name: Name) -> Variable:
        return Variable(name.place, name.text)

    def count_all(self, _: Any, name: Name, *__: Token) -> Call:
        if name.text.lower() != "count":
            raise QuestionError(f"{name.text}(*) has no meaning", name.place, "only count takes *")
        return Call(name.place, "count", ())

    def call(self, _: Any, name: Name, __: Token, distinct: Token | None, *arguments: Expression) -> Call:
        function, known = name.text.lower(), [*AGGREGATES, *FUNCTIONS]
        if function not in known:
            advice = suggest(function, known) or f"there are {', '.join(known)}"
            raise QuestionError(f'no function "{name.text}"', name.place, advice)
        if not arguments or (len(arguments) > 1 and function != "coalesce"):
            raise QuestionError(f"{name.text} takes one argument, not {len(arguments)}", name.place)
        if distinct and function not in AGGREGATES:
            raise QuestionError(f"DISTINCT has no meaning in {name.text}", name.place)
        return Call(name.place, function, arguments, distinct is not None)

    def list_of(self, at: Any, *items: Expression) -> Call:
        return Call(_place(at), "list", items)

    def bracketed(self, _: Any, __: Token, inner: Expression) -> Expression:
        return inner

    def name(self, _: Any, token: Token) -> Name:
        return Name(_unquoted(str(token)), _place(token))
