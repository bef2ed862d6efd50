"""A plain question: edges, filters and simple aggregates of one variable, with its parameters filled in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from kgneo.language.edges import Edge, Node
from kgneo.language.expressions import Call, Expression, is_aggregate


def window_of(skip: int | None, limit: int | None) -> slice:
    return slice(skip or 0, None if limit is None else (skip or 0) + limit)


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
    skip: Expression | None = None
    limit: Expression | None = None

    @property
    def is_listing(self) -> bool:
        return not any(column.is_aggregate for column in self.columns)

    @property
    def keys(self) -> tuple[Expression, ...]:
        """What the answers are grouped by."""
        return () if self.is_listing else tuple(c.expression for c in self.columns if not c.is_aggregate)

    @property
    def counts_rows(self) -> bool:
        """Whether Cypher's result would change if an answer had several rows."""
        calls = (column.expression for column in self.columns if column.aggregate in ("count", "sum", "avg"))
        return (
            not self.distinct
            if self.is_listing
            else any(isinstance(c, Call) and not c.distinct for c in calls)
        )

    @property
    def window(self) -> slice:
        """The rows that SKIP and LIMIT leave, once those are bound to whole numbers."""
        return window_of(*(getattr(count, "value", None) for count in (self.skip, self.limit)))

    def rewritten(self, rule: Callable[[Expression], Expression]) -> "Question":
        """The question with `rule` applied to each part of its expressions, innermost first."""
        return replace(
            self,
            nodes={
                variable: replace(
                    node, properties={at: v.rewritten(rule) for at, v in node.properties.items()}
                )
                for variable, node in self.nodes.items()
            },
            conditions=tuple(condition.rewritten(rule) for condition in self.conditions),
            columns=tuple(replace(c, expression=c.expression.rewritten(rule)) for c in self.columns),
            order=tuple((key.rewritten(rule), descending) for key, descending in self.order),
            skip=self.skip and self.skip.rewritten(rule),
            limit=self.limit and self.limit.rewritten(rule),
        )
