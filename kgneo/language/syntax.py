"""A statement's syntax tree: its clauses and their patterns. Each part knows its span in the text."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from kgneo.language.expressions import Expression, Parameter, Variable, is_aggregate
from kgneo.language.tokens import Place, Span, Token


@dataclass(frozen=True, eq=False)
class Syntax:
    span: Span


@dataclass(frozen=True, eq=False)
class Labels(Syntax):
    """The types of a node or the predicates of a relationship, without the colon before them."""

    names: tuple[Token, ...]
    form: Literal["one", "colons", "all", "any", "other"]
    """A single name, A:B, A&B, A|B, or anything else."""
    colons: tuple[Span, ...]
    """The separators of the older spellings A:B and A|:B, which Cypher will not mix with the newer."""
    dynamic: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Entity(Syntax):
    """What a node pattern and a relationship pattern have in common."""

    place: Place
    variable: str
    """Where none is written, a name that starts with NUL, which no text can spell."""
    labels: Labels | None
    properties: tuple[tuple[Token, Expression], ...]
    where: Expression | None


@dataclass(frozen=True, eq=False)
class NodePattern(Entity):
    pass


@dataclass(frozen=True, eq=False)
class Relationship(Entity):
    leftward: bool
    rightward: bool
    """Both are false for a relationship without a direction."""
    length: Span | None
    """The `*1..3` inside its brackets."""
    quantifier: Span | None
    """The `{1,3}` after its arrow."""

    @property
    def repeats(self) -> bool:
        return bool(self.length or self.quantifier)


@dataclass(frozen=True, eq=False)
class Group(Syntax):
    """A path in brackets, which a quantifier may repeat."""

    path: "Path"
    where: Expression | None
    repeats: bool


@dataclass(frozen=True, eq=False)
class Path(Syntax):
    variable: str | None
    elements: tuple[NodePattern | Relationship | Group, ...]
    selects: Literal["every", "one", "some"] = "every"
    """Which of the paths between two nodes it keeps: shortestPath keeps one, and allShortestPaths some."""
    is_function: bool = False
    """Whether it is written with one of those two, and not with a keyword such as SHORTEST."""

    def entities(self) -> Iterator[Entity]:
        for element in self.elements:
            yield from element.path.entities() if isinstance(element, Group) else [element]


@dataclass(frozen=True, eq=False)
class Match(Syntax):
    paths: tuple[Path, ...]
    where: Expression | None
    optional: bool = False
    hinted: bool = False

    def entities(self) -> Iterator[Entity]:
        return (entity for path in self.paths for entity in path.entities())


@dataclass(frozen=True, eq=False)
class Item(Syntax):
    expression: Expression
    name: str
    """Its alias, else its variable, else its own text."""
    is_aliased: bool

    @property
    def variable(self) -> str | None:
        """The variable that it hands on unchanged, if it does."""
        return self.expression.variable if isinstance(self.expression, Variable) else None


class SortKey(NamedTuple):
    expression: Expression
    descending: bool


@dataclass(frozen=True, eq=False)
class Projection(Syntax):
    """WITH or RETURN. An ORDER BY, SKIP or LIMIT that stands alone is one that keeps every variable."""

    returns: bool
    distinct: bool
    keeps_all: bool
    items: tuple[Item, ...]
    order: tuple[SortKey, ...]
    skip: Expression | None
    limit: Expression | None
    where: Expression | None

    @property
    def aggregates(self) -> bool:
        return any(is_aggregate(part) for item in self.items for part in item.expression.walk())

    @property
    def is_cut(self) -> bool:
        return bool(self.skip or self.limit)


@dataclass(frozen=True, eq=False)
class Unwind(Syntax):
    expression: Expression
    variable: str


@dataclass(frozen=True, eq=False)
class CallSubquery(Syntax):
    query: "Query"
    imports: tuple[str, ...] | None
    """The variables in its brackets. None for `(*)`, and for no brackets."""
    is_scoped: bool
    optional: bool


@dataclass(frozen=True, eq=False)
class CallProcedure(Syntax):
    arguments: tuple[Expression, ...]
    yields: tuple[str, ...]
    where: Expression | None


@dataclass(frozen=True, eq=False)
class Finish(Syntax):
    pass


Clause = Match | Projection | Unwind | CallSubquery | CallProcedure | Finish


@dataclass(frozen=True, eq=False)
class Query(Syntax):
    parts: tuple[tuple[Clause, ...], ...]
    """The queries that UNION joins. There is one without it."""
    is_distinct: bool = False
    """Whether that is a UNION without ALL."""


@dataclass(frozen=True)
class LabelTest(Expression):
    subject: Expression
    labels: Labels = field(compare=False)
    spelling: str

    @property
    def parts(self) -> tuple[Expression, ...]:
        return (self.subject, *self.labels.dynamic)


@dataclass(frozen=True)
class Subquery(Expression):
    """EXISTS, COUNT or COLLECT, a pattern comprehension, or a shortest path as a value.

    A pattern that stands as a condition is an EXISTS.
    """

    kind: Literal["EXISTS", "COUNT", "COLLECT", "comprehension", "shortest"]
    query: Query = field(compare=False)
    spelling: str


@dataclass(frozen=True, eq=False)
class Statement:
    text: str
    tokens: tuple[Token, ...]
    query: Query
    options: Span
    """What stands before the query, such as `CYPHER runtime=slotted`."""
    predicates: tuple[Token, ...]
    parameters: tuple[Parameter, ...]
    functions: tuple[Token, ...]
    procedures: tuple[Token, ...]
    databases: tuple[Token, ...]
    """Those that USE names."""
    has_star: bool
    """Whether a WITH or RETURN has `*`."""

    def words(self, span: Span) -> list[str]:
        """The names in a span of the text. Every variable that it reads is among them."""
        first, last = (bisect_left(self.tokens, end, key=lambda token: token.span.start) for end in span)
        return [token.text for token in self.tokens[first:last] if token.kind in ("word", "quoted")]

    def mentions(self, variable: str, span: Span) -> list[Span]:
        """The places in a span of the text that may read a variable."""
        tokens = [token for token in self.tokens if span.start <= token.span.start < span.end]
        names = (token for before, token in pairwise(tokens) if before.key != "." and token.text == variable)
        return [
            name.span for name in names if name.kind in ("word", "quoted") and name not in self.predicates
        ]

    @property
    def unused_prefix(self) -> str:
        """Underscores that start none of its names and parameters, for the names that the compiler adds."""
        names = (token.text for token in self.tokens if token.kind in ("word", "quoted", "parameter"))
        return "_" * (1 + max((len(name) - len(name.lstrip("_")) for name in names), default=0))


def expressions_in(part: Clause | Path) -> Iterator[Expression]:
    """Those that stand directly in a clause or a path, and not in a subquery of it."""
    found: list[Expression | None] = []
    if isinstance(part, Path):
        for element in part.elements:
            if isinstance(element, Group):
                found += expressions_in(element.path)
            else:
                found += (value for _, value in element.properties)
                found += element.labels.dynamic if element.labels else ()
            found.append(element.where)
    elif isinstance(part, Match):
        found += (*(each for path in part.paths for each in expressions_in(path)), part.where)
    elif isinstance(part, Projection):
        found += (each.expression for each in part.items)
        found += (*(key.expression for key in part.order), part.skip, part.limit, part.where)
    elif isinstance(part, Unwind):
        found.append(part.expression)
    elif isinstance(part, CallProcedure):
        found += (*part.arguments, part.where)
    return filter(None, found)


def is_named(variable: str) -> bool:
    return not variable.startswith("\0")
