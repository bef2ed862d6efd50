"""From clauses to a Question: parameters, the shape, the target, and all that a grammar cannot check."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from numbers import Integral, Real
from typing import Any

from kgneo.errors import QuestionError, suggest
from kgneo.language.expressions import (
    Attribute,
    Call,
    Expression,
    Literal,
    Parameter,
    Variable,
    is_aggregate,
)
from kgneo.language.parser import Clauses, NodeClause, parse
from kgneo.language.question import Column, Edge, Node, Question, is_named
from kgneo.language.values import COMPARISONS, OPERATIONS

MAX_EDGES = 16
MAX_COLUMNS = 100

Fill = Callable[[Expression], Expression]
_TESTS = {*COMPARISONS, "and", "or", "not", "is null", "starts", "ends", "contains", "coalesce"}


def read_question(text: str, parameters: Mapping[str, object] | None = None) -> Question:
    clauses = parse(text)

    def fill(expression: Expression) -> Expression:
        return expression.rewritten(lambda part: _constant_folded(part, parameters or {}))

    nodes, edges = _shape(clauses, fill)
    columns = _columns([Column(name, fill(expression)) for name, expression in clauses.items], nodes)
    conditions = [_condition(fill(condition), nodes) for condition in clauses.conditions]
    question = Question(
        nodes=nodes,
        edges=edges,
        conditions=_independent(conditions),
        target=_target(columns, nodes),
        columns=columns,
        distinct=clauses.distinct,
        skip=_count("SKIP", fill(clauses.skip)) if clauses.skip else 0,
        limit=_count("LIMIT", fill(clauses.limit)) if clauses.limit else None,
    )
    order = tuple((_sort_key(fill(key), question), descending) for key, descending in clauses.order)
    return replace(question, order=order)


def _constant_folded(part: Expression, parameters: Mapping[str, object]) -> Expression:
    if isinstance(part, Parameter):
        if part.name not in parameters:
            raise QuestionError(f"no value for ${part.name}", part.place, f"pass --param {part.name}=VALUE")
        return Literal(part.place, _plain(parameters[part.name], part))
    if not isinstance(part, Call) or is_aggregate(part):
        return part
    values = [argument.value for argument in part.arguments if isinstance(argument, Literal)]
    if part.function == "in" and isinstance(items := part.arguments[1], Literal) and items.value is not None:
        if not isinstance(items.value, tuple):
            raise QuestionError("IN needs a list", items.place, "write it like [1, 2]")
    elif part.function != "list" and any(isinstance(value, tuple) for value in values):
        raise QuestionError("a list can only follow IN", part.place)
    if len(values) < len(part.arguments):
        return part
    value = OPERATIONS[part.function].apply(*values)
    if part.function == "date" and value is None and values != [None]:
        raise QuestionError(f"{values[0]!r} is no date", part.place, "write it like date('2001-12-31')")
    return Literal(part.place, value)


def _plain(value: Any, parameter: Parameter, inside_list: bool = False) -> object:
    if isinstance(value, list | tuple | set | frozenset) and not inside_list:
        return tuple(_plain(item, parameter, inside_list=True) for item in value)
    if value is None or isinstance(value, bool | date):
        return value
    if isinstance(value, str) and not any("\ud800" <= character <= "\udfff" for character in value):
        return str(value)
    if isinstance(value, Integral) and abs(int(value)) < 2**63:
        return int(value)
    if isinstance(value, Real) and not isinstance(value, Integral):
        return float(value)
    advice = "pass UTF-8 text, a 64-bit number, a boolean, a date or a list of those"
    raise QuestionError(f"${parameter.name} cannot be this {type(value).__name__}", parameter.place, advice)


def _shape(clauses: Clauses, fill: Fill) -> tuple[dict[str, Node], tuple[Edge, ...]]:
    nodes: dict[str, Node] = {}
    edges = []
    for path in clauses.paths:
        variables = [_declare(clause, nodes, fill) for clause in path[::2]]
        for left, link, right in zip(variables, path[1::2], variables[1:], strict=False):
            if left == right:
                raise QuestionError(
                    f"an edge joins {left} to itself", link.predicate.place, "a path has no loops"
                )
            tail, head = (right, left) if link.leftward and not link.rightward else (left, right)
            edges.append(
                Edge(tail, link.predicate.text, head, link.leftward != link.rightward, link.predicate.place)
            )
    if len(edges) > MAX_EDGES:
        raise QuestionError(f"the question has {len(edges)} edges; the limit is {MAX_EDGES}", edges[-1].place)
    joined = {next(iter(nodes))}
    for _ in edges:
        joined.update(*(edge.ends for edge in edges if edge.ends & joined))
    for variable, node in nodes.items():
        if variable not in joined:
            raise QuestionError("this node is not joined to the rest", node.place, "share a variable with it")
    return nodes, tuple(edges)


def _declare(clause: NodeClause, nodes: dict[str, Node], fill: Fill) -> str:
    variable = clause.variable.text if clause.variable else f"\0{len(nodes)}"
    node = nodes.get(variable, Node(clause.place))
    properties = dict(node.properties)
    for key, expression in clause.properties:
        constant, attribute = fill(expression), Attribute(key.place, variable, key.text)
        if not isinstance(constant, Literal) or constant.value is None or isinstance(constant.value, tuple):
            raise QuestionError(f"{key.text} needs one constant value here", constant.place, "or use WHERE")
        if properties.setdefault(attribute, constant.value) != constant.value:
            raise QuestionError(f"{key.text} is given two values", key.place)
    types = {**node.types, **{label.text: label.place for label in clause.labels}}
    nodes[variable] = Node(node.place, types, properties)
    return variable


def _check(expression: Expression, nodes: Mapping[str, Node], *, whole_node: bool = False) -> None:
    """Refuse unknown variables and aggregates, and a bare variable unless it is the whole expression."""
    for part in expression.walk():
        if is_aggregate(part):
            raise QuestionError("an aggregate must be a whole column of RETURN", part.place)
        if isinstance(part, Attribute | Variable) and part.variable not in nodes:
            advice = (
                suggest(part.variable, filter(is_named, nodes))
                or "only nodes can be read, by their variables"
            )
            raise QuestionError(f'no node "{part.variable}"', part.place, advice)
        if isinstance(part, Variable) and not (whole_node and part is expression):
            advice = f"name an attribute, as in {part.variable}.name"
            raise QuestionError(f"{part.variable} is a node, not a value", part.place, advice)


def _condition(expression: Expression, nodes: Mapping[str, Node]) -> Expression:
    _check(expression, nodes)
    pending = [expression]
    while pending:
        part = pending.pop()
        if isinstance(part, Call) and part.function in ("and", "or", "not"):
            pending += part.arguments
        elif (isinstance(part, Call) and part.function not in _TESTS) or (
            isinstance(part, Literal) and not isinstance(part.value, bool | None)
        ):
            raise QuestionError("this is neither true nor false", part.place, "compare it with something")
    return expression


def _independent(conditions: Iterable[Expression]) -> tuple[Expression, ...]:
    """Split at AND, but keep together the parts that read one attribute: one value must pass them all."""
    pending = list(conditions)
    groups: list[tuple[set[Attribute], list[Expression]]] = []
    while pending:
        part = pending.pop()
        if isinstance(part, Call) and part.function == "and":
            pending += part.arguments
            continue
        attributes, parts = set(part.attributes), [part]
        for group in [group for group in groups if group[0] & attributes]:
            groups.remove(group)
            attributes, parts = attributes | group[0], parts + group[1]
        groups.insert(0, (attributes, parts))
    return tuple(
        parts[0] if len(parts) == 1 else Call(parts[0].place, "and", tuple(parts)) for _, parts in groups
    )


def _columns(columns: list[Column], nodes: Mapping[str, Node]) -> tuple[Column, ...]:
    if len(columns) > MAX_COLUMNS:
        raise QuestionError(f"the question has {len(columns)} columns; the limit is {MAX_COLUMNS}")
    for number, column in enumerate(columns):
        expression = column.expression
        if column.name in (earlier.name for earlier in columns[:number]):
            raise QuestionError(
                f'two columns are called "{column.name}"', expression.place, "rename one with AS"
            )
        if not isinstance(expression, Call) or not column.is_aggregate:
            _check(expression, nodes, whole_node=True)
            continue
        for argument in expression.arguments:
            _check(argument, nodes, whole_node=column.aggregate == "count")
            if not argument.variables:
                raise QuestionError(
                    f"{column.aggregate} reads no node", argument.place, "use count(*) to count"
                )
            if expression.distinct and argument.attributes:
                advice = "each answer counts once already; group by the value to see the distinct ones"
                raise QuestionError("DISTINCT values cannot be aggregated", expression.place, advice)
    return tuple(columns)


def _target(columns: tuple[Column, ...], nodes: Mapping[str, Node]) -> str:
    telling = [column for column in columns if column.is_aggregate] or columns
    place = telling[0].expression.place
    read = frozenset().union(*(column.expression.variables for column in telling))
    if len(read) > 1:
        verb = "aggregate" if telling[0].is_aggregate else "list"
        raise QuestionError(f"a question can {verb} one variable, not {' and '.join(sorted(read))}", place)
    free = [variable for variable, node in nodes.items() if not node.is_anchor]
    if not free or not read <= set(free):
        advice = "a node with {...} is an anchor; to filter the answers, use WHERE"
        raise QuestionError("an anchor is never an answer", place, advice)
    grouped = frozenset().union(*(column.expression.variables for column in columns))
    ungrouped = [variable for variable in free if variable not in grouped]
    for candidates in (read, free, ungrouped, [variable for variable in ungrouped if is_named(variable)]):
        if len(candidates) == 1:
            return next(iter(candidates))
    raise QuestionError("it is not clear which node is meant", place, "name it, as in count(x)")


def _sort_key(key: Expression, question: Question) -> Expression:
    by_alias = {column.name: column.expression for column in question.columns}
    key = key.rewritten(
        lambda part: by_alias.get(part.variable, part) if isinstance(part, Variable) else part
    )
    for column in question.columns:
        both_count = isinstance(key, Call) and key.function == "count" == column.aggregate
        counts_answers = both_count and not column.argument and not key.attributes
        if key == column.expression or (counts_answers and key.variables <= {question.target}):
            return column.expression
    if not question.is_listing or question.distinct or not key.variables <= {question.target}:
        raise QuestionError("ORDER BY needs one of the returned columns here", key.place)
    _check(key, question.nodes)
    return key


def _count(clause: str, expression: Expression) -> int:
    value = expression.value if isinstance(expression, Literal) else None
    if type(value) is not int or value < 0:
        raise QuestionError(f"{clause} needs a whole number, 0 or more", expression.place)
    return value
