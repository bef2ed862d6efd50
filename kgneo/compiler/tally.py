"""Carries the reaches of climbing edges through a query's clauses, to the one that counts its rows."""

from collections.abc import Sequence

from kgneo.compiler.nearest import nearest
from kgneo.compiler.writer import Writer
from kgneo.language.expressions import Expression, counts_rows, is_aggregate
from kgneo.language.syntax import CallSubquery, Clause, Projection, is_named
from kgneo.store.statements import plain_name


class Tally:
    """For one part of a query. If that `is_passed_on`, its RETURN hands the reaches on."""

    def __init__(self, writer: Writer, clauses: Sequence[Clause], *, is_passed_on: bool) -> None:
        self._writer, self.clauses, self.is_passed_on = writer, clauses, is_passed_on
        self.reaches: list[str] = []
        self.is_used = False

    def take_new(self) -> None:
        """Take over those that the latest clause has bound."""
        self.reaches += self._writer.reaches
        self.is_used |= bool(self.reaches)
        self._writer.reaches = []

    def flag_for(self, clause: Projection) -> str:
        """A variable to mark the rows that count, where other aggregates have to see all ends.

        Beside `*`, every end that an aggregate could read names a group, so dropping the rows does as well.
        """
        aggregates = (part for item in clause.items for part in item.expression.walk() if is_aggregate(part))
        sees_all = not all(map(counts_rows, aggregates)) and not clause.keeps_all
        return self._writer.name("counts") if self.reaches and sees_all else ""

    def count_before(self, clause: Projection, flag: str) -> None:
        """If a projection counts rows, choose each edge's end before it. Its items have been edited."""
        if not (clause.aggregates or clause.is_cut or (clause.returns and not self.is_passed_on)):
            return
        bound, number = self._writer.bound, self.clauses.index(clause)
        if not self.reaches:
            return
        scope, words = bound.after[self.clauses[number - 1]], bound.statement.words(clause.span)
        visible = sorted(v for v, known in scope.items() if is_named(v) and not known.is_outer)
        kept = [str(plain_name(variable)) for variable in visible if clause.keeps_all or variable in words]
        keys = [*kept] if clause.aggregates and clause.keeps_all else []
        for item in clause.items if clause.aggregates else ():
            if not any(map(is_aggregate, item.expression.walk())):
                keys.append(self._writer.edits.text(item.expression.span))
        self.count_after(number - 1, kept, keys, flag)

    def count_after(
        self, number: int, kept: Sequence[str] = (), keys: Sequence[str] = (), flag: str = ""
    ) -> None:
        is_ordered = any(map(_orders, self.clauses[: number + 1]))
        text = nearest(self._writer.name, self.reaches, kept, keys, flag=flag, is_ordered=is_ordered)
        self._writer.edits.append(self.clauses[number].span, f"\n{text}")
        self.reaches = []

    def pass_through(self, clause: Projection) -> None:
        if self.reaches and not clause.returns:
            _add_items(self._writer, clause, self.reaches)


def finish(writer: Writer, parts: Sequence[Tally]) -> None:
    """Count the rows of a query that has no RETURN, or hand on the reaches of all its parts from each."""
    reaches = [reach for part in parts if part.is_passed_on for reach in part.reaches]
    for part in parts:
        last = part.clauses[-1]
        if part.reaches and not part.is_passed_on:
            part.count_after(len(part.clauses) - 1)
        elif reaches and isinstance(last, Projection):
            others = [f"null AS {reach}" for reach in reaches if reach not in part.reaches]
            _add_items(writer, last, [*part.reaches, *others] if not last.keeps_all else [])
            if others and last.keeps_all:
                writer.edits.replace(
                    last.span, f"WITH *, {', '.join(others)}\n{writer.edits.text(last.span)}"
                )
    writer.reaches += reaches


def edit_aggregate(writer: Writer, aggregate: Expression, flag: str) -> None:
    """An aggregate passes over nulls, so it gets one in each row that does not count."""
    if aggregate.parts:
        span = aggregate.parts[0].span
        writer.edits.replace(span, f"CASE WHEN {flag} THEN {writer.edits.text(span)} END")
    else:
        writer.edits.replace(aggregate.span, f"count(CASE WHEN {flag} THEN 1 END)")


def _add_items(writer: Writer, clause: Projection, items: Sequence[str]) -> None:
    if items and not clause.keeps_all:
        first = clause.items[0].span
        writer.edits.replace(first, ", ".join([*items, writer.edits.text(first)]))


def _orders(clause: Clause) -> bool:
    if isinstance(clause, CallSubquery):
        return any(_orders(inner) for part in clause.query.parts for inner in part)
    return isinstance(clause, Projection) and bool(clause.order)
