"""The shape of a question: its nodes with what is known of them, and its edges with their patterns."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Literal

import numpy as np

from kgneo.arrays import Ints, Mask, distinct, ints
from kgneo.language import Edge, Node, expressions
from kgneo.language.syntax import Relationship
from kgneo.matching import Judgement
from kgneo.search.automaton import Automaton
from kgneo.search.meaning import Meaning
from kgneo.store.anchors import Degrees
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type


@dataclass(frozen=True)
class Known:
    """What is known of a variable at one place in a statement."""

    kind: Literal["node", "relationship", "aggregate", "other"] = "other"
    node: Node = field(default_factory=lambda: Node((1, 1)))
    """For a node: its types as they were written, and its properties if it is an anchor."""
    types: frozenset[Type] = frozenset()
    anchor: int | None = None
    degrees: Degrees | None = None
    """Those of an anchor."""
    size: float = inf
    """At most how many nodes it can be, apart from those whose type is inferred."""
    is_inferable: bool = False
    """Whether an entity with no type may stand for it, by the type that its predicates suggest."""
    is_outer: bool = False
    """Whether it belongs to a query around this subquery, so that no WITH drops it."""
    pattern: Relationship | None = None
    """For a relationship: the pattern that binds it."""

    @property
    def spoken(self) -> str:
        """A node as a person would point to it."""
        values = [value for value in self.node.properties.values() if isinstance(value, expressions.Literal)]
        return ", ".join(str(each.value) for each in values) or f"every {' '.join(self.node.types) or 'node'}"


Scope = Mapping[str, Known]


@dataclass(frozen=True)
class Frame:
    """Some edges that every row of a statement has, without its filters. The samplers draw its `target`."""

    snapshot: Snapshot
    nodes: Scope
    meanings: Mapping[Edge, Meaning]
    target: str

    @property
    def edges(self) -> tuple[Edge, ...]:
        return tuple(self.meanings)

    @cached_property
    def anchors(self) -> dict[str, int]:
        found = ((variable, known.anchor) for variable, known in self.nodes.items())
        return {variable: node for variable, node in found if node is not None and variable != self.target}

    def automaton(self, edge: Edge, start: str) -> Automaton:
        return self.meanings[edge].automaton(from_tail=start == edge.tail)

    def reading(self, edge: Edge, judgements: Iterable[Judgement]) -> "Frame":
        """The same frame, with one edge matched by other patterns."""
        return replace(self, meanings={**self.meanings, edge: self.meanings[edge].accepting(judgements)})

    def part(self, edges: Collection[Edge], target: str) -> "Frame":
        """Some of the edges and their ends, or without any, the target alone."""
        variables = sorted({target}.union(*(edge.ends for edge in edges)))
        nodes = {variable: self.nodes[variable] for variable in variables}
        return Frame(self.snapshot, nodes, {edge: self.meanings[edge] for edge in edges}, target)

    def untyped(self, variable: str) -> "Frame":
        """The same frame, where a node of any type may stand for a variable."""
        return replace(self, nodes={**self.nodes, variable: Known("node")})

    def population(self, variable: str) -> Ints:
        """Sorted nodes among which are all that may stand for the variable."""
        known, entities = self.nodes[variable], self.snapshot.entities
        if variable in self.anchors:
            return ints([self.anchors[variable]])
        members = entities.members(known.types)
        return distinct(np.append(members, entities.all_untyped())) if known.is_inferable else members

    def population_size(self, variable: str) -> int:
        """How many nodes it takes reading to list the population."""
        known = self.nodes[variable]
        if variable in self.anchors:
            return 1
        return self.snapshot.entities.count(() if known.is_inferable else known.types)

    def in_population(self, variable: str, nodes: Ints) -> Mask:
        """Which of some sorted nodes have the variable's types, or have none where those may be inferred."""
        known, entities = self.nodes[variable], self.snapshot.entities
        fits = entities.has_types(nodes, known.types)
        if known.is_inferable:
            fits[~fits] = entities.untyped(nodes[~fits])
        return fits
