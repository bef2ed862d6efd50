"""Expressions as trees. Two are equal when they say the same, wherever they stand in the text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from kgneo.language.tokens import Place, Span

AGGREGATES = frozenset(
    {"count", "sum", "avg", "min", "max", "collect", "stdev", "stdevp", "percentilecont", "percentiledisc"}
)
ORDERINGS = ("<", "<=", ">", ">=")
COMPARISONS = ("=", "<>", *ORDERINGS)
ARITHMETIC = ("+", "-", "*", "/", "%", "^", "negate")
NUMERIC_FUNCTIONS = ("abs", "ceil", "floor", "round", "sqrt", "log", "log10")
DATE_PARTS = (".year", ".month", ".day")
TEXT_TESTS = ("starts", "ends", "contains")


@dataclass(frozen=True)
class Expression:
    place: Place = field(compare=False)
    span: Span = field(compare=False)
    height: int = field(default=1, compare=False, kw_only=True)
    """How many levels the tree has."""

    @property
    def parts(self) -> tuple["Expression", ...]:
        """The expressions directly inside this one. A subquery's are not among them."""
        return ()

    def walk(self) -> Iterator["Expression"]:
        """This expression and all inside it, without recursion."""
        pending = [self]
        while pending:
            expression = pending.pop()
            yield expression
            pending.extend(reversed(expression.parts))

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
    value: object = field(compare=False)
    spelling: str = field(init=False, repr=False)
    """What is compared, because Python takes 2 for 2.0, and 1 for true."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "spelling", repr(self.value))


@dataclass(frozen=True)
class Parameter(Expression):
    name: str


@dataclass(frozen=True)
class Variable(Expression):
    variable: str


@dataclass(frozen=True)
class Attribute(Expression):
    """A variable's property. Its place is that of the key."""

    variable: str
    key: str


@dataclass(frozen=True)
class Call(Expression):
    """An operator, a function or any other construct, by its name in lower case.

    `count(*)` has no arguments, and the key of a value that is no variable is called ".key".
    """

    function: str
    arguments: tuple[Expression, ...]
    distinct: bool = False

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.arguments


@dataclass(frozen=True)
class Lambda(Expression):
    """The part of a comprehension, a quantifier or `reduce` in which its own variables are known."""

    names: tuple[str, ...]
    body: tuple[Expression, ...]

    @property
    def parts(self) -> tuple[Expression, ...]:
        return self.body


def is_aggregate(expression: Expression) -> bool:
    return isinstance(expression, Call) and expression.function in AGGREGATES


def counts_rows(expression: Expression) -> bool:
    """Whether it is an aggregate that a repeated row would change."""
    if not (isinstance(expression, Call) and is_aggregate(expression)):
        return False
    return not expression.distinct and expression.function not in ("min", "max")


def conjuncts(condition: Expression | None) -> list[Expression]:
    """The parts of a condition that must all hold."""
    if isinstance(condition, Call) and condition.function == "and":
        return [part for argument in condition.arguments for part in conjuncts(argument)]
    return [condition] if condition else []
