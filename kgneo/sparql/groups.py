"""Group patterns as clauses.

SPARQL evaluates each group on its own and joins the results, while a Cypher clause sees the rows before it.
The two agree except for a variable that a group reads before it has surely bound it. Such a variable is
hidden from the group, and compared afterwards.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from kgneo.errors import QuestionError
from kgneo.sparql.expressions import Expressions
from kgneo.sparql.labels import Labels
from kgneo.sparql.names import Names
from kgneo.sparql.projections import Projection
from kgneo.sparql.rows import Rows, language_of
from kgneo.sparql.syntax import (
    Bind,
    Call,
    Element,
    Exists,
    Group,
    LeftJoin,
    Minus,
    Place,
    Select,
    Triple,
    Union,
    Values,
    Variable,
    certain,
    in_scope,
    mentioned,
)
from kgneo.sparql.terms import UNBOUND, Kind, Speller, Term, united
from kgneo.sparql.triples import Triples

_IN_ORDER = LeftJoin | Minus | Bind
"""What depends on the elements before it. All others are joined, in any order."""


class Translator:
    def __init__(self, names: Names, labels: Labels, speller: Speller) -> None:
        self._names, self._labels, self._speller = names, labels, speller

    def statement(self, query: Select, *, for_a_sample: bool = False) -> str:
        rows = Rows(self._speller, {})
        self._group(rows, query.where)
        return Projection(query, rows, self._speller, self._expressions, for_a_sample).statement()

    def _group(self, rows: Rows, group: Group, *, sees_all: bool = False) -> None:
        """The pattern of an EXISTS `sees_all`: the row's terms stand for its variables everywhere."""
        unsure = () if sees_all else {each for v in _read_unbound(group) for each in (v, language_of(v))}
        hidden = {variable: rows.bound.pop(variable) for variable in [*rows.bound] if variable in unsure}
        joinable: list[Element] = []
        for number, element in enumerate(group.elements):
            if isinstance(element, _IN_ORDER):
                self._joined(rows, joinable)
                self._following(rows, element, Group(group.elements[:number]))
                joinable = []
            else:
                joinable.append(element)
        self._joined(rows, joinable)
        for condition in group.filters:
            rows.where(self._expressions(rows).truth(condition))
        found = {variable: rows.bound.pop(variable) for variable in hidden if variable in rows.bound}
        rows.bound |= hidden
        for variable, term in found.items():
            rows.bind(variable, term)

    def _joined(self, rows: Rows, elements: Sequence[Element]) -> None:
        """A subquery runs for each row before it. So it leads, as VALUES do, and one of one row foremost."""
        leading = [element for element in elements if isinstance(element, Values | Select)]
        for part in sorted(leading, key=lambda part: (not _has_one_row(part), isinstance(part, Values))):
            if isinstance(part, Values):
                self._values(rows, part)
            else:
                self._subquery(rows, part)
        if triples := [element for element in elements if isinstance(element, Triple)]:
            self._basic(rows, triples)
        for element in elements:
            if isinstance(element, Group):
                self._group(rows, element)
            elif isinstance(element, Union):
                branches = [self._branch(rows, group) for group in element.groups]
                rows.call(branches, in_scope(element))
                rows.are_distinct = False

    def _following(self, rows: Rows, element: Element, before: Group) -> None:
        if isinstance(element, Bind):
            rows.bind(element.variable, self._expressions(rows).term(element.expression))
        elif isinstance(element, LeftJoin):
            inner = self._branch(rows, replace(element.group, filters=()))
            for condition in element.group.filters:
                inner.where(self._expressions(inner).truth(condition))
            rows.call([inner], in_scope(element), "OPTIONAL")
            rows.are_distinct = False
        elif isinstance(element, Minus):
            self._minus(rows, element.group, [v for v in in_scope(element.group) if v in in_scope(before)])

    def _minus(self, rows: Rows, group: Group, shared: Sequence[Variable]) -> None:
        """A row goes if a solution shares a bound variable with it, and agrees with it on all such."""
        sure = [variable for variable in shared if variable in certain(group) and rows.is_certain(variable)]
        inner = rows.inner(sure)
        with self._names.optional():
            self._group(inner, group)
        pairs = ((rows.bound.get(v, UNBOUND), inner.bound.get(v, UNBOUND)) for v in shared if v not in sure)
        tests = [f"({self._speller.same(*pair)})" for pair in pairs]
        for test in tests:
            inner.where(f"coalesce({test}, true)")
        if shared:
            inner.where("true" if sure else " OR ".join(tests))
            rows.where(f"NOT {inner.exists()}")

    def _branch(self, rows: Rows, group: Group, *, sees_all: bool = False) -> Rows:
        inner = rows.inner()
        with self._names.optional():
            self._group(inner, group, sees_all=sees_all)
        return inner

    def _basic(self, rows: Rows, triples: Sequence[Triple]) -> None:
        """Its DISTINCT must not merge the rows before it, so if those may repeat it is a subquery."""
        inner = rows if rows.are_distinct else rows.inner()
        self._triples(inner).join(triples)
        if inner is not rows:
            rows.call([inner], mentioned(tuple(triples)))

    def _values(self, rows: Rows, values: Values) -> None:
        if len(values.rows) == 1 and rows.are_distinct:
            for variable, constant in zip(values.variables, values.rows[0], strict=True):
                if constant:
                    self._triples(rows).bind(variable, constant)
            return
        table = [[self._triples(rows).term(cell) if cell else UNBOUND for cell in row] for row in values.rows]
        listed = ", ".join(f"[{', '.join(term.text for term in (*row, UNBOUND))}]" for row in table)
        row = rows.unwound(Term(f"[{listed}]", Kind.NONE), "row").text
        for place, variable in enumerate(values.variables):
            column = [each[place] for each in table]
            rows.bind(variable, Term(f"{row}[{place}]", united(column), all(t.is_certain for t in column)))
        rows.are_distinct &= len(set(values.rows)) == len(table) and certain(values) == {*values.variables}

    def _subquery(self, rows: Rows, query: Select) -> None:
        """It may start at a row's terms where that leaves its groups and its LIMIT as they are."""
        is_whole = query.limit is None and not query.offset
        keys = {key.variable for key in query.keys if key.expression == key.variable}
        passed = certain(query) & keys if query.aggregates else certain(query)
        inner = rows.inner([*filter(rows.is_certain, passed)] if is_whole else ())
        self._group(inner, query.where)
        text, returned = Projection(query, inner, self._speller, self._expressions).subquery()
        rows.add_subquery(text, returned.values())
        for variable, term in returned.items():
            rows.bind(variable, term)
        rows.are_distinct = False

    def _expressions(self, rows: Rows) -> Expressions:
        return Expressions(partial(self._operand, rows), self._speller, self._labels)

    def _operand(self, rows: Rows, part: Place | Exists | Call) -> Term:
        if isinstance(part, Call):
            where = "SELECT, HAVING or ORDER BY, and in no other aggregate"
            raise QuestionError(f"{part.function.upper()} can stand only in {where}")
        if isinstance(part, Exists):
            return Term(self._branch(rows, part.group, sees_all=True).exists(), Kind.BOOLEAN, is_certain=True)
        return self._triples(rows).term(part)

    def _triples(self, rows: Rows) -> Triples:
        return Triples(rows, self._names, self._labels, self._speller)


def _read_unbound(group: Group) -> Iterator[Variable]:
    """The variables that a group reads where it has not surely bound them."""
    sure: set[Variable] = set()
    for element in group.elements:
        if isinstance(element, _IN_ORDER):
            yield from (variable for variable in mentioned(element) if variable not in sure)
        sure |= certain(element)
    yield from (variable for variable in mentioned(group.filters) if variable not in sure)


def _has_one_row(part: Values | Select) -> bool:
    return len(part.rows) <= 1 if isinstance(part, Values) else part.aggregates and not part.keys
