"""Where a MATCH stands in its statement, and so whether its rows are counted."""

from dataclasses import dataclass

from kgneo.language.expressions import (
    counts_rows,
)
from kgneo.language.syntax import (
    Clause,
    Finish,
    Projection,
)
from kgneo.language.tokens import Span


@dataclass(frozen=True)
class Position:
    earlier: tuple[Clause, ...]
    """The clauses before it, with those before each subquery that it is in."""
    later: tuple[Clause, ...]
    """The clauses after it in its own query."""
    is_listed: bool
    """Whether the rows that its query ends with are counted."""
    is_passed_on: bool
    """Whether those go on into the query around it, as a CALL's do."""
    whole: Span
    """The part of the statement in which its variables may be read."""
    passing: frozenset[Clause] = frozenset()
    """Clauses whose DISTINCT only drops the rows of parallel edges."""

    @property
    def ending(self) -> Projection | None:
        """The first later clause that counts the rows, or after which their number no longer matters."""
        projections = (
            clause for clause in self.later if isinstance(clause, Projection) and clause not in self.passing
        )
        return next((c for c in projections if c.aggregates or c.distinct or c.is_cut or c.returns), None)

    @property
    def is_counted(self) -> bool:
        if (ending := self.ending) is None:
            return self.is_listed and not any(isinstance(clause, Finish) for clause in self.later)
        if ending.aggregates:
            return any(counts_rows(part) for item in ending.items for part in item.expression.walk())
        return not ending.distinct and (ending.is_cut or self.is_listed)

    @property
    def between(self) -> tuple[Clause, ...]:
        return self.later[: self.later.index(self.ending)] if self.ending else self.later
