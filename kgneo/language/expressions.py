"""Expressions as trees. Two are equal when they say the same, wherever they stand in the text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

Place = tuple[int, int]
"""A line and a column, from 1."""

AGGREGATES = ("count", "sum", "avg", "min", "max")


@dataclass(frozen=True)
class Expression:
    place: Place = field(compare=False)

    def walk(self) -> Iterator["Expression"]:
        """This expression and all inside it, without recursion."""
        pending = [self]
        while pending:
            expression = pending.pop()
            yield expression
            if isinstance(expression, Call):
                pending.extend(reversed(expression.arguments))

    @property
    def attributes(self) -> tuple["Attribute", ...]:
        return tuple(dict.fromkeys(part for part in self.walk() if isinstance(part, Attribute)))

    @property
    def variables(self) -> frozenset[str]:
        return frozenset(part.variable for part in self.walk() if isinstance(part, Attribute | Variable))

    def rewritten(self, rule: Callable[["Expression"], "Expression"]) -> "Expression":
        """The expression with `rule` applied to each part, innermost first."""
        if isinstance(self, Call):
            return rule(replace(self, arguments=tuple(part.rewritten(rule) for part in self.arguments)))
        return rule(self)


@dataclass(frozen=True)
class Literal(Expression):
    value: object


@dataclass(frozen=True)
class Parameter(Expression):
    name: str


@dataclass(frozen=True)
class Variable(Expression):
    variable: str


@dataclass(frozen=True)
class Attribute(Expression):
    variable: str
    key: str


@dataclass(frozen=True)
class Call(Expression):
    """An operator, a function or an aggregate. `count(*)` has no arguments."""

    function: str
    arguments: tuple[Expression, ...]
    distinct: bool = False


def is_aggregate(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.function in AGGREGATES
