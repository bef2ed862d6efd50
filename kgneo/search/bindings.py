"""A table of the nodes that a question's variables stand for, and expressions evaluated over it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from kgneo.arrays import Ints, Mask, Objects, distinct, first_rows, join, objects, run_starts
from kgneo.language.expressions import Attribute, Call, Expression, Literal, Variable
from kgneo.language.values import OPERATIONS, TEXT_ATTRIBUTES
from kgneo.search.paths import check_size
from kgneo.search.problem import Problem

Compiled = Callable[[Sequence[Any]], Any]
_REMEMBERED_VALUES = 1 << 14


@dataclass(frozen=True)
class Bindings:
    """A column of node ids for each variable but the anchors, which never vary."""

    columns: Mapping[str, Ints]
    inferred: Mask
    """Whether a row rests on an inferred type."""

    @classmethod
    def of(cls, columns: Mapping[str, Ints]) -> "Bindings":
        """With no columns, the table has one row: nothing is bound yet."""
        return cls(columns, np.zeros(min(map(len, columns.values()), default=1), dtype=bool))

    def __len__(self) -> int:
        return len(self.inferred)

    def take(self, rows: Ints | Mask) -> "Bindings":
        return Bindings({name: column[rows] for name, column in self.columns.items()}, self.inferred[rows])

    def only(self, variables: Collection[str]) -> "Bindings":
        """Some columns of a table with distinct rows, which stay distinct."""
        kept = {name: column for name, column in self.columns.items() if name in variables}
        return self if len(kept) == len(self.columns) else Bindings(kept, self.inferred).distinct()

    def distinct(self) -> "Bindings":
        """The distinct rows, sorted. One rests on inference only if all its copies do."""
        table = self.take(np.argsort(self.inferred, kind="stable")) if self.inferred.any() else self
        return table.take(first_rows([*table.columns.values()] or [np.zeros(len(table), dtype=np.int64)]))

    def nodes(self, problem: Problem, variable: str) -> Ints:
        anchor = problem.anchors.get(variable)
        return self.columns[variable] if anchor is None else np.full(len(self), anchor)


def evaluate(
    problem: Problem,
    bindings: Bindings,
    expressions: Sequence[Expression],
    finish: Callable[..., Any] | None = None,
    *,
    every_name: bool = False,
) -> tuple[Ints, Objects]:
    """Pairs of a row and a result, sorted by row: one for each combination of the row's attribute values.

    The result is `finish` of the expressions' values, or the value of the only expression.
    A bare variable evaluates to its node's id. An entity that sameAs makes of several nodes shows the
    name and uri of one, and only with `every_name` those of the others too.
    """
    inputs = [*dict.fromkeys(p for e in expressions for p in e.walk() if isinstance(p, Attribute | Variable))]
    rows, columns = np.arange(len(bindings)), list[Any]()
    for source in inputs:
        nodes = bindings.nodes(problem, source.variable)[rows]
        kept, values = (
            _values(problem, nodes, source, every_name) if isinstance(source, Attribute) else (..., nodes)
        )
        rows, columns = rows[kept], [*(column[kept] for column in columns), values]
    if finish is None and isinstance(expressions[0], Attribute):
        return rows, columns[0]
    parts = [_compiled(expression, inputs) for expression in expressions]

    # Typed, because 1, 1.0 and true are equal in Python and differ in Cypher.
    @lru_cache(maxsize=_REMEMBERED_VALUES, typed=True)
    def result(*values: Any) -> Any:
        return finish(*[part(values) for part in parts]) if finish else parts[0](values)

    results = [*map(result, *(column.tolist() for column in columns))] if columns else [result()] * len(rows)
    return rows, objects(results)


def passing(problem: Problem, bindings: Bindings, condition: Expression) -> Bindings:
    """The rows for which one combination of values makes the whole condition true."""
    rows, truths = evaluate(problem, bindings, [condition], lambda value: value is True, every_name=True)
    rows = rows[truths.astype(bool)]
    return bindings.take(rows[run_starts(rows)])


def _values(problem: Problem, nodes: Ints, attribute: Attribute, every_name: bool) -> tuple[Ints, Objects]:
    """Pairs of an index into `nodes` and a value, with one null for a node that has none."""
    known = distinct(nodes)
    snapshot = (
        problem.snapshot if every_name or attribute.key not in TEXT_ATTRIBUTES else problem.snapshot.stored
    )
    owners, values = snapshot.values(known, attribute.key)
    lacking = np.flatnonzero(np.bincount(owners, minlength=len(known)) == 0)
    if len(lacking):
        places = np.searchsorted(owners, lacking)
        owners, values = np.insert(owners, places, lacking), np.insert(values, places, np.array(None))
    places = np.arange(len(nodes)) if known is nodes else np.searchsorted(known, nodes)
    if len(owners) == len(known):
        return np.arange(len(nodes)), values[places]
    check_size(int(np.bincount(owners)[places].sum()))
    rows, taken = join(places, owners)
    return rows, values[taken]


def _compiled(expression: Expression, inputs: Sequence[Expression]) -> Compiled:
    if isinstance(expression, Literal):
        return lambda _: expression.value
    if not isinstance(expression, Call):
        return itemgetter(inputs.index(expression))
    apply = OPERATIONS[expression.function].apply
    parts = [_compiled(argument, inputs) for argument in expression.arguments]
    return lambda values: apply(*[part(values) for part in parts])
