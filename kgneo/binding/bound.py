"""A statement with all that the graph says about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal

from kgneo.language import Column, Edge, Node, Question, Statement
from kgneo.language.expressions import Call, Variable
from kgneo.language.syntax import Entity, Match, NodePattern, Relationship
from kgneo.language.tokens import Span
from kgneo.search.bound import BoundQuestion, Meaning
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type

_NOWHERE = Span(0, 0)


@dataclass(frozen=True)
class Known:
    """What is known of a variable at one place in a statement."""

    kind: Literal["node", "relationship", "aggregate", "other"] = "other"
    node: Node = field(default_factory=lambda: Node((1, 1)))
    """For a node: its types as they were written, and its properties if it is an anchor."""
    types: frozenset[Type] = frozenset()
    anchor: int | None = None
    size: float = inf
    """At most how many nodes it can be."""
    is_outer: bool = False
    """Whether it belongs to a query around this subquery, so that no WITH drops it."""


Scope = Mapping[str, Known]


@dataclass(frozen=True)
class Reading:
    """One predicate of a relationship pattern, in one direction."""

    predicate: str
    rightward: bool
    meaning: Meaning


@dataclass(frozen=True)
class BoundEdge:
    """One predicate of a relationship pattern, with what is known of its ends."""

    edge: Edge
    meaning: Meaning
    tail: Known
    head: Known
    relationship: Relationship
    is_fixed: bool
    """Whether it is one edge between two nodes, and no part of a repeated or a shortest path."""


@dataclass(frozen=True)
class Found:
    """The nodes that a property map of constants matches."""

    nodes: tuple[int, ...]
    by_id: bool
    """Whether Neo4j would not find just these by the map, so that a rewrite has to name their ids."""
    are_resources: bool
    """Whether all that the map matches have the label by which loaded entities are indexed."""


@dataclass(frozen=True, eq=False)
class BoundStatement:
    statement: Statement
    parameters: Mapping[str, Any]
    snapshot: Snapshot
    columns: tuple[str, ...] = ()
    aggregated: tuple[str, ...] = ()
    """The columns that hold an aggregate."""
    orders_groups: bool = False
    """Whether its rows are groups without an ORDER BY, which then come in the order of their keys."""
    warnings: tuple[str, ...] = ()
    hidden_labels: tuple[str, ...] = ()
    """Those of the bookkeeping nodes, which a pattern without a type must not match."""
    edges: list[BoundEdge] = field(default_factory=list)
    readings: dict[Relationship, list[Reading]] = field(default_factory=dict)
    labels: dict[Span, Type] = field(default_factory=dict)
    """For any other name in a label expression: the labels or predicates that stand for it."""
    keys: dict[Span, str] = field(default_factory=dict)
    """By the span of an attribute or of a key in a map: the graph's name for it, where that differs."""
    owners: dict[Span, Known] = field(default_factory=dict)
    """By the span of an attribute or of a label test: what is known of its variable."""
    found: dict[NodePattern, Found] = field(default_factory=dict)
    scopes: dict[Match, tuple[Scope, Scope]] = field(default_factory=dict)
    """Before each MATCH, and within it."""
    fixed: set[Entity] = field(default_factory=set)
    """The relationships that any accepted pattern may stand for."""
    for_a_sample: "BoundStatement | None" = None
    """A simpler statement to estimate in its place, which has the same rows wherever a sample can tell."""

    def question_on(
        self, known: Scope, meanings: Mapping[Edge, Meaning], target: str, key: str | None = None
    ) -> BoundQuestion:
        """The plain question that counts one variable of some edges, without the statement's filters."""
        place = known[target].node.place
        columns = [Column(key, Variable(place, _NOWHERE, key))] if key else []
        columns.append(Column("count(*)", Call(place, _NOWHERE, "count", ())))
        nodes = {variable: facts.node for variable, facts in known.items()}
        return BoundQuestion(
            Question(nodes, tuple(meanings), (), target, tuple(columns)),
            self.snapshot,
            {variable: facts.types for variable, facts in known.items()},
            {v: facts.anchor for v, facts in known.items() if facts.anchor is not None and v != target},
            meanings,
        )
