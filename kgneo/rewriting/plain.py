"""A plain question with its own rules spelt out: a DISTINCT on the target, and lenient values."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kgneo.arrays import distinct
from kgneo.binding.bound import BoundStatement
from kgneo.language import Column
from kgneo.language.expressions import Attribute, Expression, Variable
from kgneo.language.syntax import Match
from kgneo.rewriting.statement import Rewriter
from kgneo.rewriting.writer import Context
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join
from kgneo.store.same_as import SameAs
from kgneo.store.statements import literal, plain_name
from kgneo.values.kinds import Kinds
from kgneo.values.readings import Readings, Value, each_value
from kgneo.values.requests import Request, Role
from kgneo.values.rules import Rules, reads_dates
from kgneo.values.stored import stored_kinds


def spelt_out(bound: BoundQuestion, statement: BoundStatement) -> str:
    """`statement` is the same text, bound as any statement is. Only its patterns are taken."""
    return "\n".join(_Speller(bound, statement).lines())


class _Speller:
    """The rules are spelt out only for the kinds of value that an attribute has."""

    def __init__(self, bound: BoundQuestion, statement: BoundStatement) -> None:
        # A plain question's edge is judged by the types of all its clauses, also of the later ones.
        readings = {
            each.relationship: [
                replace(statement.readings[each.relationship][0], meaning=bound.meanings[each.edge])
            ]
            for each in statement.edges
            if each.edge.directed
        }
        statement = replace(statement, readings=statement.readings | readings)
        self._bound, self._statement = bound, statement
        self._rewriter = Rewriter(statement, inlines=True)
        self._name, self._variable = self._rewriter.name, self._rewriter.writer.variable
        self._request = Request(Role.VALUE, ())
        self._unwound: dict[Attribute, str] = {}

    def lines(self) -> Iterator[str]:
        question, inferred = self._bound.question, self._inferred()
        target = self._variable(question.target)
        for clause in self._statement.statement.query.parts[0]:
            if isinstance(clause, Match):
                yield self._rewriter.patterns(clause, Context(counts=False, inferred=inferred))
        if conditions := [*map(self._condition, question.conditions)]:
            yield "WITH * WHERE " + "\n  AND ".join(conditions)
        yield from self._listing(target) if question.is_listing else self._aggregates(target)
        if question.window.start:
            yield f"SKIP {question.window.start}"
        if question.window.stop is not None:
            yield f"LIMIT {question.window.stop - question.window.start}"

    def one_value(self, attribute: Attribute) -> Value:
        stored = self.stored(attribute)
        if not stored.may_be(Kinds.LIST):
            return stored
        return Value(self._unwound.setdefault(attribute, self._name("value")), stored.kinds, is_simple=True)

    def stored(self, attribute: Attribute) -> Value:
        bound, snapshot = self._bound, self._bound.snapshot
        twins = SameAs(snapshot.same_as if self._request.reads_every_name(attribute) else (), self._name)
        is_untyped = snapshot.same_as or attribute.variable in bound.inferable
        kinds = stored_kinds(snapshot, attribute.key, () if is_untyped else bound.types[attribute.variable])
        text = twins.value(self._variable(attribute.variable), attribute.key)
        return Value(text, kinds | Kinds.LIST if twins.merges else kinds, is_simple=not twins.merges)

    def _inferred(self) -> dict[str, list[int]]:
        bound, found = self._bound, {}
        for variable in sorted(bound.inferable):
            end = next(iter(bound.anchors), bound.question.target)
            nodes = distinct(Join(bound).from_end(end, [variable]).columns[variable])
            if untyped := nodes[~bound.snapshot.has_types(nodes, bound.types[variable])].tolist():
                found[variable] = untyped
        return found

    def _spelt(
        self, role: Role, expressions: Sequence[Expression], kinds: Kinds = Kinds.NONE
    ) -> tuple[str, list[Value]]:
        """The clauses that give a row for each combination of the listed values, and then each expression."""
        self._request, self._unwound = Request(role, (), kinds), {}
        rules = Rules(Readings(literal, self._name), self)
        values = [
            Value(self._variable(e.variable), Kinds.OTHER)
            if isinstance(e, Variable)
            else self._request.spelt(rules, e)
            for e in expressions
        ]
        clauses = (
            f"UNWIND {each_value(self.stored(at).text)} AS {name} " for at, name in self._unwound.items()
        )
        return "".join(clauses), values

    def _condition(self, condition: Expression) -> str:
        unwound, (test,) = self._spelt(Role.CONDITION, [condition])
        return f"EXISTS {{ {unwound}WITH * WHERE {test.text} RETURN 1 AS one }}" if unwound else test.text

    def _aggregates(self, target: str) -> Iterator[str]:
        question = self._bound.question
        names = {key: self._name("key") for key in dict.fromkeys(question.keys)}
        unwound, keys = self._spelt(Role.KEY, [*names])
        named = (f"{key.text} AS {name}" for key, name in zip(keys, names.values(), strict=True))
        yield f"{unwound}WITH DISTINCT {', '.join([target, *named])}"
        items = []
        for column in question.columns:
            if not column.is_aggregate:
                items.append(names[column.expression])
                continue
            value, suffix = self._measured(column) if column.argument else (target, "")
            if "{" in value:  # Neo4j allows no aggregate inside another, even in a subquery.
                name = self._name("measure")
                yield f"WITH *, {value} AS {name}"
                value = name
            items.append(f"{column.aggregate}({value}){suffix}")
        yield self._returning(items)
        aliases = {column.expression: plain_name(column.name) for column in question.columns}
        order = [_directed(aliases[key], descending) for key, descending in question.order]
        if order := [*order, *(aliases[key] for key in names if key not in dict(question.order))]:
            yield f"ORDER BY {', '.join(order)}"

    def _measured(self, column: Column) -> tuple[str, str]:
        """What one answer gives to an aggregate, and what picks the result out of that aggregate."""
        assert column.argument is not None
        unwound, (value,) = self._spelt(Role.VALUE, [column.argument])
        function, suffix = "max", ""
        if column.aggregate in ("min", "max"):
            function, suffix = column.aggregate, "[2]" if reads_dates(value.kinds) else ""
            unwound, (value,) = self._spelt(Role.RANK, [column.argument], value.kinds)
        elif column.aggregate != "count":
            function, (unwound, (value,)) = "avg", self._spelt(Role.NUMBER, [column.argument])
        return f"COLLECT {{ {unwound}RETURN {function}({value.text}) }}[0]" if unwound else value.text, suffix

    def _listing(self, target: str) -> Iterator[str]:
        question = self._bound.question
        yield f"WITH DISTINCT {target}"
        order = [_directed(self._listed(key, Role.KEY), descending) for key, descending in question.order]
        if order or question.skip or question.limit:
            yield f"ORDER BY {', '.join([*order, f'id({target})'])}"
        yield self._returning([self._listed(column.expression, Role.VALUE) for column in question.columns])

    def _listed(self, expression: Expression, role: Role) -> str:
        if isinstance(expression, Variable):
            return f"properties({self._variable(expression.variable)})"
        unwound, (value,) = self._spelt(role, [expression])
        if isinstance(expression, Attribute) and role is Role.VALUE:
            return self.stored(expression).text
        values = f"COLLECT {{ {unwound}RETURN {value.text} }}"
        return f"CASE size({values}) WHEN 1 THEN {values}[0] ELSE {values} END" if unwound else value.text

    def _returning(self, items: Sequence[str]) -> str:
        question = self._bound.question
        columns = zip(items, question.columns, strict=True)
        spelt = (
            item if item == column.name else f"{item} AS {plain_name(column.name)}"
            for item, column in columns
        )
        return f"RETURN {'DISTINCT ' if question.distinct else ''}{', '.join(spelt)}"


def _directed(key: str, descending: bool) -> str:
    return f"{key} DESC" if descending else key
