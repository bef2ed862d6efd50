"""Recognises the statements that are plain questions, which have rules of their own.

The subset must not grow: a statement outside it has Cypher's rules, and would change its result.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from kgneo.language.edges import Edge, Node, joined_to
from kgneo.language.expressions import (
    ARITHMETIC,
    COMPARISONS,
    DATE_PARTS,
    NUMERIC_FUNCTIONS,
    TEXT_TESTS,
    Attribute,
    Call,
    Expression,
    Literal,
    Parameter,
    Variable,
    conjuncts,
    is_aggregate,
)
from kgneo.language.patterns import MAX_RELATIONSHIPS
from kgneo.language.question import Column, Question
from kgneo.language.syntax import Item, Match, NodePattern, Projection, Relationship, Statement, is_named

MAX_COLUMNS = 100


_AGGREGATES = ("count", "sum", "avg", "min", "max")
_FUNCTIONS = {*NUMERIC_FUNCTIONS, "tointeger", "tofloat", "tolower", "toupper", "date"}
_CONNECTIVES = ("and", "or", "not")
_TESTS = {*COMPARISONS, *_CONNECTIVES, *TEXT_TESTS, "in", "is null", "coalesce"}
_OPERATORS = {*_TESTS, *ARITHMETIC, *DATE_PARTS, "list"}


class _NotPlainError(Exception):
    pass


def plain_question(statement: Statement, parameters: Mapping[str, Any]) -> Question | None:
    """The statement as a plain question, or None if it is not one."""
    try:
        return _Reader(parameters).question(statement)
    except _NotPlainError:
        return None


def _require(condition: object) -> None:
    if not condition:
        raise _NotPlainError


class _Reader:
    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._parameters = parameters
        self._nodes: dict[str, Node] = {}
        self._edges: list[Edge] = []
        self._relationships: set[str] = set()

    def question(self, statement: Statement) -> Question:
        (*clauses, last), *unions = statement.query.parts
        matches = [clause for clause in clauses if isinstance(clause, Match)]
        if unions or not isinstance(last, Projection) or not matches or len(matches) < len(clauses):
            raise _NotPlainError
        _require(last.returns and not last.keeps_all and len(last.items) <= MAX_COLUMNS)
        _require(not statement.databases and statement.options.start == statement.options.end)
        for match in matches:
            self._add(match)
        _require(len(self._edges) <= MAX_RELATIONSHIPS and self._is_connected())
        columns = tuple(
            self._column(_name(statement, item), self._filled(item.expression)) for item in last.items
        )
        _require(len({column.name for column in columns}) == len(columns))
        conditions = [self._condition(self._filled(match.where)) for match in matches if match.where]
        question = Question(
            nodes=self._nodes,
            edges=tuple(self._edges),
            conditions=_independent(conditions),
            target=_target(columns, self._nodes),
            columns=columns,
            distinct=last.distinct,
            skip=last.skip and self._constant(last.skip),
            limit=last.limit and self._constant(last.limit),
        )
        order = ((self._sort_key(self._filled(key), question), descending) for key, descending in last.order)
        return replace(question, order=tuple(order))

    def _add(self, match: Match) -> None:
        _require(not match.optional and not match.hinted)
        for path in match.paths:
            nodes = [element for element in path.elements[::2] if isinstance(element, NodePattern)]
            links = [element for element in path.elements[1::2] if isinstance(element, Relationship)]
            _require(len(path.elements) == len(nodes) + len(links) == 2 * len(links) + 1)
            _require(path.variable is None and path.selects == "every")
            for node in nodes:
                self._declare(node)
            for left, link, right in zip(nodes, links, nodes[1:], strict=False):
                if link.labels is None or link.labels.form != "one" or left.variable == right.variable:
                    raise _NotPlainError
                _require(not link.repeats and not link.properties and link.where is None)
                _require(link.variable not in self._relationships)
                self._relationships.add(link.variable)
                tail, head = (right, left) if link.leftward else (left, right)
                name, directed = link.labels.names[0], link.leftward or link.rightward
                self._edges.append(Edge(tail.variable, name.text, head.variable, directed, name.place))

    def _declare(self, pattern: NodePattern) -> None:
        _require(
            pattern.where is None and (pattern.labels is None or pattern.labels.form in ("one", "colons"))
        )
        node = self._nodes.get(pattern.variable, Node(pattern.place))
        properties = dict(node.properties)
        for key, expression in pattern.properties:
            value = self._constant(expression)
            _require(not isinstance(value, Literal) or not isinstance(value.value, tuple | None))
            _require(
                properties.setdefault(Attribute(key.place, key.span, pattern.variable, key.text), value)
                == value
            )
        types = {name.text: name.place for name in pattern.labels.names} if pattern.labels else {}
        self._nodes[pattern.variable] = Node(node.place, {**node.types, **types}, properties)

    def _is_connected(self) -> bool:
        return joined_to(next(iter(self._nodes)), self._edges) == self._nodes.keys()

    def _constant(self, expression: Expression) -> Expression:
        _require(not expression.variables and not any(map(is_aggregate, expression.walk())))
        return self._filled(expression)

    def _filled(self, expression: Expression) -> Expression:
        return expression.rewritten(self._part)

    def _part(self, part: Expression) -> Expression:
        """A part of an expression, with a parameter or a list of constants as a literal."""
        if isinstance(part, Parameter):
            value = self._parameters[part.name]
            items = value if isinstance(value, list) else [value]
            _require(all(isinstance(item, str | int | float | date | None) for item in items))
            return Literal(part.place, part.span, tuple(items) if isinstance(value, list) else value)
        if not isinstance(part, Call):
            _require(isinstance(part, Literal | Variable | Attribute))
            return part
        function, values = part.function, [a.value for a in part.arguments if isinstance(a, Literal)]
        if function.lower() in DATE_PARTS:
            return replace(part, function=function.lower())
        if function in _AGGREGATES:
            _require(len(part.arguments) == 1 or (function == "count" and not part.arguments))
            return part
        _require(not part.distinct and (part.arguments or function == "list"))
        _require(function in _OPERATORS or (function in _FUNCTIONS and len(part.arguments) == 1))
        if function == "in":
            listed = part.arguments[1]
            _require(not isinstance(listed, Literal) or isinstance(listed.value, tuple | None))
        else:
            _require(not any(isinstance(value, tuple) for value in values))
        if function == "list" and len(values) == len(part.arguments):
            return Literal(part.place, part.span, tuple(values))
        if (
            function == "negate"
            and values
            and isinstance(number := values[0], int | float)
            and not isinstance(number, bool)
        ):
            return Literal(part.place, part.span, -number)
        return part

    def _check(self, expression: Expression, *, whole_node: bool = False) -> None:
        """Only nodes' attributes are read, and a bare node only where it may be the whole expression."""
        for part in expression.walk():
            _require(
                not is_aggregate(part)
                and (not isinstance(part, Variable) or (whole_node and part is expression))
            )
        _require(expression.variables <= self._nodes.keys())

    def _condition(self, expression: Expression) -> Expression:
        self._check(expression)
        pending = [expression]
        while pending:
            part = pending.pop()
            if isinstance(part, Call):
                _require(part.function in _TESTS)
                pending += part.arguments if part.function in _CONNECTIVES else ()
            elif isinstance(part, Literal):
                _require(isinstance(part.value, bool | None))
        return expression

    def _column(self, name: str, expression: Expression) -> Column:
        if not isinstance(expression, Call) or not is_aggregate(expression):
            self._check(expression, whole_node=True)
            return Column(name, expression)
        for argument in expression.arguments:
            self._check(argument, whole_node=expression.function == "count")
            _require(argument.variables and not (expression.distinct and argument.attributes))
        return Column(name, expression)

    def _sort_key(self, key: Expression, question: Question) -> Expression:
        by_alias = {column.name: column.expression for column in question.columns}
        key = key.rewritten(
            lambda part: by_alias.get(part.variable, part) if isinstance(part, Variable) else part
        )
        for column in question.columns:
            both_count = isinstance(key, Call) and key.function == "count" == column.aggregate
            counts_answers = both_count and not column.argument and not key.attributes
            if key == column.expression or (counts_answers and key.variables <= {question.target}):
                return column.expression
        _require(question.is_listing and not question.distinct and key.variables <= {question.target})
        self._check(key)
        return key


def _name(statement: Statement, item: Item) -> str:
    return item.name if item.is_aliased else statement.text[slice(*item.span)]


def _independent(conditions: Iterable[Expression]) -> tuple[Expression, ...]:
    """Split at AND, but keep together the parts that read one attribute: one value must pass them all."""
    groups: list[tuple[set[Attribute], list[Expression]]] = []
    for part in reversed([part for condition in conditions for part in conjuncts(condition)]):
        attributes, parts = set(part.attributes), [part]
        for group in [group for group in groups if group[0] & attributes]:
            groups.remove(group)
            attributes, parts = attributes | group[0], parts + group[1]
        groups.insert(0, (attributes, parts))
    return tuple(
        parts[0] if len(parts) == 1 else Call(parts[0].place, parts[0].span, "and", tuple(parts))
        for _, parts in groups
    )


def _target(columns: Sequence[Column], nodes: Mapping[str, Node]) -> str:
    """The one variable that is aggregated or listed. For `count(*)`, the only one that can be meant."""
    telling = [column for column in columns if column.is_aggregate] or columns
    read = frozenset().union(*(column.expression.variables for column in telling))
    free = [variable for variable, node in nodes.items() if not node.is_anchor]
    _require(len(read) <= 1 and read <= set(free))
    grouped = frozenset().union(*(column.expression.variables for column in columns))
    ungrouped = [variable for variable in free if variable not in grouped]
    for candidates in (read, free, ungrouped, [variable for variable in ungrouped if is_named(variable)]):
        if len(candidates) == 1:
            return next(iter(candidates))
    raise _NotPlainError
