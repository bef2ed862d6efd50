"""What all parts of one compilation share."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from kgneo.arrays import Ints
from kgneo.binding.bound import BoundStatement
from kgneo.compiler.arrows import Arrows
from kgneo.compiler.edits import Edits
from kgneo.language import Edge
from kgneo.language.syntax import Match, is_named
from kgneo.language.tokens import Span
from kgneo.rules.ruleset import fingerprint
from kgneo.store.same_as import SameAs
from kgneo.store.statements import NewNames


@dataclass(frozen=True)
class Context:
    """Where a clause stands."""

    is_pruned: bool = True
    """Whether Neo4j plans it as part of the main query. See `Loops`."""
    counts: bool = True
    """Whether the number of its rows matters."""
    bound: frozenset[str] = frozenset()
    """Variables that are bound before it, although the statement does not say so."""
    carried: tuple[str, ...] = ()
    """Variables that kgneo has added before it, and that later clauses need."""
    allows_aggregates: bool = True
    """Neo4j refuses them inside a list comprehension, even in a subquery."""


class Pairs(NamedTuple):
    """The nodes that an edge joins."""

    tails: Ints
    heads: Ints


class Writer:
    """An anchor is named by its id where the statement is not for people, which spares Neo4j a search."""

    def __init__(
        self,
        bound: BoundStatement,
        *,
        for_warnings: bool = True,
        names_anchors_by_id: bool = False,
        pairs: Mapping[Edge, Pairs] | None = None,
    ) -> None:
        self.bound, self.pairs = bound, pairs or {}
        self.variable: Callable[[str], str] = bound.spelt
        self.for_warnings, self.names_anchors_by_id = for_warnings, names_anchors_by_id
        self.edits, self.name = Edits(bound.statement.text), NewNames(bound.statement.unused_prefix)
        self.same_as = SameAs(bound.snapshot.same_as, self.name)
        self.arrows = Arrows(self.name, self.constant, self.same_as)
        self.counts_pairs = self.same_as.merges or bound.is_translated
        """Whether a pair has one row. Nodes that sameAs has merged may each state one and the same fact."""
        self.parameters: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.reads_values = False
        self.has_ids = bool(pairs)
        """Whether the text names a node by an id that an earlier statement gave."""
        self.reaches: list[str] = []
        """Those that the latest MATCH has bound, and that are still to be counted. See `nearest`."""
        self.starts: list[str] = []
        """Where each join starts, as a person would say it."""
        self._uses = Counter(bound.statement.words(bound.statement.query.span))

    def constant(self, value: object) -> str:
        """A parameter for a rule's value. It is named after that, so statements can be joined."""
        name = f"{self.bound.statement.unused_prefix}value_{fingerprint(value)}"
        self.parameters[name] = value
        return f"${name}"

    def seeding(self, variable: str, parameter: str) -> str:
        """A line that binds a variable to each node whose id is in a parameter.

        Without DISTINCT, Neo4j may plan it with the next MATCH and read all of an anchor's edges for each id.
        """
        node, each = self.variable(variable), self.name("id")
        found = f"UNWIND ${parameter}.list AS {each} MATCH ({node}) WHERE id({node}) = {each}"
        return f"{found} WITH DISTINCT {node}\n"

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
