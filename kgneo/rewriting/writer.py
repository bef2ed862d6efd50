"""What all parts of one rewrite share."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kgneo.binding.bound import BoundStatement
from kgneo.language.syntax import Match, is_named
from kgneo.language.tokens import Span
from kgneo.rewriting.edits import Edits
from kgneo.search.bound import BoundQuestion
from kgneo.store.same_as import SameAs
from kgneo.store.statements import NewNames, plain_name


@dataclass(frozen=True)
class Context:
    """Where a clause stands."""

    is_pruned: bool = True
    """Whether Neo4j plans it as part of the main query. See `Loops`."""
    counts: bool = True
    """Whether the number of its rows matters."""
    bound: frozenset[str] = frozenset()
    """Variables that are bound before it, although the statement does not say so."""
    inferred: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """By variable: nodes that may stand for it without having its types."""


class Condition(NamedTuple):
    text: str
    needs: frozenset[str]
    """The variables that must be bound before it."""


class Writer:
    def __init__(self, bound: BoundStatement, *, may_search: bool) -> None:
        self.bound, self.may_search = bound, may_search
        self.edits, self.name = Edits(bound.statement.text), NewNames(bound.statement.unused_prefix)
        self.same_as = SameAs(bound.snapshot.same_as, self.name)
        self.searches: dict[str, BoundQuestion] = {}
        """By parameter: the edges whose far ends the client is to find."""
        self.warnings: list[str] = []
        self._unnamed: dict[str, str] = {}
        self._uses = Counter(bound.statement.words(bound.statement.query.span))

    def variable(self, variable: str) -> str:
        """A variable as Cypher. One that has no name is given one."""
        if not is_named(variable) and variable not in self._unnamed:
            self._unnamed[variable] = self.name("it")
        return self._unnamed.get(variable) or plain_name(variable)

    def is_read(self, variable: str | None) -> bool:
        """Whether the statement may use a variable, beyond declaring it."""
        return (
            variable is not None
            and is_named(variable)
            and (self.bound.statement.has_star or self._uses[variable] > 1)
        )

    def reads(self, span: Span, match: Match) -> frozenset[str]:
        """The new variables of a MATCH that a span may read. A random test waits for all of them."""
        before, within = self.bound.scopes[match]
        words = {*self.bound.statement.words(span)}
        new = frozenset(filter(is_named, within.keys() - before.keys()))
        return new if "rand" in map(str.lower, words) else new & words
