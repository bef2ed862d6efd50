"""A question, read and checked, with its parameters filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from kgneo.language.expressions import Attribute, Call, Expression, Place, is_aggregate

Resolver = Callable[[Literal["type", "predicate", "attribute"], str, Place], str]


@dataclass(frozen=True)
class Node:
    """`types` and `properties` map to where each was written, for errors."""

    place: Place
    types: Mapping[str, Place] = field(default_factory=dict)
    properties: Mapping[Attribute, object] = field(default_factory=dict)

    @property
    def is_anchor(self) -> bool:
        return bool(self.properties)


@dataclass(frozen=True)
class Edge:
    tail: str
    predicate: str
    head: str
    directed: bool
    place: Place

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.tail, self.head))

    def other(self, end: str) -> str:
        return self.head if end == self.tail else self.tail


@dataclass(frozen=True)
class Column:
    name: str
    expression: Expression

    @property
    def aggregate(self) -> str | None:
        """count, sum, avg, min or max; None for a group's key or a listed value."""
        return self.expression.function if isinstance(self.expression, Call) and self.is_aggregate else None

    @property
    def is_aggregate(self) -> bool:
        return is_aggregate(self.expression)

    @property
    def argument(self) -> Expression | None:
        """What an aggregate reads from each answer; None where it counts the answers themselves."""
        arguments = self.expression.arguments if isinstance(self.expression, Call) else ()
        return arguments[0] if self.is_aggregate and arguments and arguments[0].attributes else None


@dataclass(frozen=True)
class Question:
    nodes: Mapping[str, Node]
    """By variable. A node that has none goes by a name that starts with NUL, which no text can spell."""
    edges: tuple[Edge, ...]
    conditions: tuple[Expression, ...]
    """The parts of WHERE that share no attribute, each of which must hold."""
    target: str
    columns: tuple[Column, ...]
    distinct: bool = False
    order: tuple[tuple[Expression, bool], ...] = ()
    """Sort keys, each with whether it descends. With aggregates, each is a column's expression."""
    skip: int = 0
    limit: int | None = None

    @property
    def is_listing(self) -> bool:
        return not any(column.is_aggregate for column in self.columns)

    @property
    def keys(self) -> tuple[Expression, ...]:
        """What the answers are grouped by."""
        return () if self.is_listing else tuple(c.expression for c in self.columns if not c.is_aggregate)

    def resolved(self, resolve: Resolver) -> "Question":
        """The question with each name replaced by the graph's own spelling of it."""

        def attribute(part: Attribute) -> Attribute:
            return replace(part, key=resolve("attribute", part.key, part.place))

        def rewritten(expression: Expression) -> Expression:
            return expression.rewritten(lambda part: attribute(part) if isinstance(part, Attribute) else part)

        return replace(
            self,
            nodes={
                variable: replace(
                    node, types={resolve("type", *entry): entry[1] for entry in node.types.items()}
                )
                for variable, node in self.nodes.items()
            },
            edges=tuple(replace(e, predicate=resolve("predicate", e.predicate, e.place)) for e in self.edges),
            conditions=tuple(map(rewritten, self.conditions)),
            columns=tuple(
                replace(column, expression=rewritten(column.expression)) for column in self.columns
            ),
            order=tuple((rewritten(key), descending) for key, descending in self.order),
        )


def is_named(variable: str) -> bool:
    return not variable.startswith("\0")
