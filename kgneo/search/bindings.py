"""A table of the nodes that a question's variables stand for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from kgneo.arrays import Ints, Mask, first_rows, row_keys, run_starts
from kgneo.language.expressions import Expression
from kgneo.search.bound import BoundQuestion
from kgneo.search.evaluation import Evaluated, evaluate
from kgneo.values.requests import Request, Role, Untidy


@dataclass(frozen=True)
class Bindings:
    """A column of node ids for each variable but the anchors, which never vary."""

    columns: Mapping[str, Ints]
    inferred: Mask
    """Whether a row rests on an inferred type."""
    repeated: Mask
    """Whether Cypher would have several rows in its place."""

    @classmethod
    def of(cls, columns: Mapping[str, Ints]) -> "Bindings":
        """With no columns, the table has one row: nothing is bound yet."""
        unmarked = np.zeros(min(map(len, columns.values()), default=1), dtype=bool)
        return cls(columns, unmarked, unmarked)

    def __len__(self) -> int:
        return len(self.inferred)

    def take(self, rows: Ints | Mask) -> "Bindings":
        columns = {name: column[rows] for name, column in self.columns.items()}
        return Bindings(columns, self.inferred[rows], self.repeated[rows])

    def only(self, variables: Collection[str]) -> "Bindings":
        """Some columns of a table with distinct rows, which stay distinct."""
        kept = {name: column for name, column in self.columns.items() if name in variables}
        return self if len(kept) == len(self.columns) else replace(self, columns=kept).distinct()

    def distinct(self) -> "Bindings":
        """The distinct rows, sorted. One rests on inference only if all its copies do."""
        table = self.take(np.argsort(self.inferred, kind="stable")) if self.inferred.any() else self
        keys = row_keys([*table.columns.values()] or [np.zeros(len(table), dtype=np.int64)])
        order = np.argsort(keys, kind="stable")
        firsts = np.flatnonzero(run_starts(keys[order]))
        kept = table.take(order[firsts])
        return replace(kept, repeated=kept.repeated | (np.diff(firsts, append=len(order)) > 1))

    def with_few(self, variable: str, most: int) -> "Bindings":
        """Of the rows that differ in this variable alone, the first `most`."""
        others = [column for name, column in self.columns.items() if name != variable]
        return self.take(first_rows(others or [np.zeros(len(self), dtype=np.int64)], keep=most))

    def nodes(self, bound: BoundQuestion, variable: str) -> Ints:
        anchor = bound.anchors.get(variable)
        return self.columns[variable] if anchor is None else np.full(len(self), anchor)

    def evaluated(self, bound: BoundQuestion, request: Request) -> Evaluated:
        """An expression that reads no column is evaluated on any one node, for every row."""
        anchor = next(iter(bound.anchors), "")
        columns = self.columns or {anchor: self.nodes(bound, anchor)}
        found = evaluate(bound, request, columns)
        bound.untidy.note_differences(request.expressions, found.flags)
        return found

    def passing(self, bound: BoundQuestion, condition: Expression) -> "Bindings":
        """The rows for which one combination of values makes the whole condition true."""
        found = self.evaluated(bound, Request(Role.CONDITION, (condition,)))
        if (skipped := (found.flags & Untidy.SKIPPED.value) > 0).any():
            bound.untidy.note_skipped(
                condition, self.nodes(bound, min(condition.variables))[found.row[skipped]]
            )
        rows = found.row[found.columns[0].astype(bool)]
        return self.take(rows[run_starts(rows)])
