"""A SPARQL query as a tree, and which variables each part of it binds."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass

AGGREGATES = frozenset({"count", "sum", "avg", "min", "max", "sample", "group_concat"})


@dataclass(frozen=True)
class Variable:
    name: str
    """That of a blank node, or of a node inside a path, starts with a space."""

    @property
    def is_named(self) -> bool:
        return not self.name.startswith(" ")


@dataclass(frozen=True)
class Iri:
    text: str
    prefix: str | None = None
    """One that the query does not declare. `text` is then the local name."""


@dataclass(frozen=True)
class Literal:
    text: str
    datatype: str = ""
    language: str = ""


@dataclass(frozen=True)
class Call:
    """An operator, or a function by its name in lower case. A cast is called as xsd:integer is."""

    function: str
    arguments: tuple["Expression", ...] = ()
    distinct: bool = False


@dataclass(frozen=True)
class Exists:
    group: "Group"


Constant = Iri | Literal
Place = Variable | Constant
"""What may stand at an end of a triple pattern."""
Expression = Place | Call | Exists


@dataclass(frozen=True)
class Path:
    operator: str
    """One of / | ^ * + ? !"""
    parts: tuple["Iri | Path", ...]


@dataclass(frozen=True)
class Triple:
    subject: Place
    predicate: Variable | Iri | Path
    object: Place


@dataclass(frozen=True)
class LeftJoin:
    """OPTIONAL."""

    group: "Group"


@dataclass(frozen=True)
class Minus:
    group: "Group"


@dataclass(frozen=True)
class Union:
    groups: tuple["Group", ...]


@dataclass(frozen=True)
class Bind:
    variable: Variable
    expression: Expression


@dataclass(frozen=True)
class Values:
    variables: tuple[Variable, ...]
    rows: tuple[tuple[Constant | None, ...], ...]


@dataclass(frozen=True)
class Group:
    elements: tuple["Element", ...] = ()
    filters: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class Select:
    """Each column and key is a variable with what it stands for, which may be that variable."""

    columns: tuple[Bind, ...]
    where: Group
    distinct: bool = False
    keys: tuple[Bind, ...] = ()
    having: tuple[Expression, ...] = ()
    order: tuple[tuple[Expression, bool], ...] = ()
    """Sort keys, each with whether it descends."""
    offset: int = 0
    limit: int | None = None
    is_ask: bool = False

    @property
    def aggregates(self) -> bool:
        outputs = (self.columns, self.order)
        calls = (part for part in walk(outputs, into_groups=False) if isinstance(part, Call))
        return bool(self.keys or self.having) or any(call.function in AGGREGATES for call in calls)


Element = Triple | LeftJoin | Minus | Union | Bind | Values | Group | Select


def walk(part: object, *, into_groups: bool = True) -> Iterator[object]:
    """A part of a query, or a tuple of them, and all that is inside, in the order of the text."""
    yield part
    if isinstance(part, tuple):
        for item in part:
            yield from walk(item, into_groups=into_groups)
    elif is_dataclass(part) and (into_groups or not isinstance(part, Group)):
        for field in fields(part):
            yield from walk(getattr(part, field.name), into_groups=into_groups)


def mentioned(part: object) -> list[Variable]:
    return [*dict.fromkeys(each for each in walk(part) if isinstance(each, Variable))]


def in_scope(element: Element) -> list[Variable]:
    """The variables that it may bind."""
    match element:
        case Group(parts) | Union(parts):
            return [*dict.fromkeys(variable for part in parts for variable in in_scope(part))]
        case LeftJoin(group):
            return in_scope(group)
        case Select(columns):
            return [column.variable for column in columns]
        case Bind(variable):
            return [variable]
    return [] if isinstance(element, Minus) else mentioned(element)


def certain(element: Element) -> set[Variable]:
    """The variables that each of its solutions binds."""
    match element:
        case Group(parts):
            return set[Variable]().union(*map(certain, parts))
        case Union(groups):
            return set.intersection(*map(certain, groups))
        case Select(columns, where):
            return {c.variable for c in columns if c.expression == c.variable} & certain(where)
        case Values(variables, rows):
            return {v for place, v in enumerate(variables) if all(row[place] for row in rows)}
    return {*mentioned(element)} if isinstance(element, Triple) else set()
