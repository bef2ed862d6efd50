"""A statement with all that the graph says about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from kgneo.binding.climbs import Climb
from kgneo.binding.frames import Frame, Known, Scope
from kgneo.binding.scripts import Columns, Core, Script
from kgneo.language import Edge, Statement
from kgneo.language.syntax import Clause, Entity, Match, NodePattern, Relationship, is_named
from kgneo.language.tokens import Span
from kgneo.matching import MatchOptions
from kgneo.search.meaning import Meaning
from kgneo.store.anchors import Degrees
from kgneo.store.returned import for_users
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, plain_name

Run = Callable[[Script, Mapping[str, Any]], list[Any]]
"""Compiles a script, runs it with some parameters beside the statement's own, and returns its rows."""


class Variant(NamedTuple):
    """A reading that departs from the laws, to tell a user what it would give."""

    climbs: bool = True
    keys: tuple[tuple[str, ...], ...] = ()
    """An edge of a later wording also counts if it has another value for one of these properties."""
    keeps_lowest: bool = False
    """An edge is passed over if its subject has another wording to a node below its end."""


@dataclass(frozen=True)
class Reading:
    """One predicate of a relationship pattern, in one direction."""

    predicate: str
    rightward: bool
    meaning: Meaning
    variant: Variant = field(default_factory=Variant)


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
    """Whether Neo4j would not find just these by the map, so that the compiler has to name their ids."""
    are_resources: bool
    """Whether all that the map matches have the label by which loaded entities are indexed."""
    degrees: Degrees


class Retry(NamedTuple):
    """What to do once Neo4j has failed on a value."""

    faults: tuple[str, ...]
    """The ends of the error codes that an untidy value may cause."""
    lenient: Callable[["BoundStatement", Run, bool], "BoundStatement"]
    """Gives the statement that reads untidy values, for which it may survey them.

    The flag tells whether that survey sees every row that the statement is going to meet.
    """


@dataclass(frozen=True, eq=False)
class BoundStatement:
    statement: Statement
    parameters: Mapping[str, Any]
    snapshot: Snapshot
    script: Script = ()
    """The exact answer."""
    columns: tuple[str, ...] = ()
    aggregated: tuple[str, ...] = ()
    """The columns that hold an aggregate."""
    finite: tuple[str, ...] = ()
    """Those of them that take in only finite numbers, so that an infinite result has overflowed."""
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
    is_translated: bool = False
    """Whether it stands for a SPARQL query. A pair is then one triple, however many edges join it."""
    after: dict[Clause, Scope] = field(default_factory=dict)
    counted: set[Match] = field(default_factory=set)
    """Those for which the number of rows matters."""
    climbs: dict[Relationship, Climb] = field(default_factory=dict)
    properties_read: dict[Relationship, set[str]] = field(default_factory=dict)
    for_a_sample: "BoundStatement | None" = None
    """A simpler statement to estimate in its place, which has the same rows wherever a sample can tell."""

    core: Core | None = None
    """It lets a sample answer the statement."""
    unsampled: str = ""
    """Why there is no core."""
    explained: tuple[Core, ...] = ()
    """The answers by which patterns and doubts are told: the statement's, or else each edge's own."""
    ranked: Script = ()
    """For `top` and `why`: the rows of some seeds, each with its rank."""
    retry: Retry | None = None
    reads_quantities: bool = False
    """Whether the numbers in the user's own expressions are read leniently."""
    sample_warnings: Callable[[Run], list[str]] = lambda _: []
    """What there is to say about the untidy values in the rows that `Run` sees."""
    shown: Callable[[Any], Any] = for_users
    """A value as the user gets it."""
    matching: MatchOptions = field(default_factory=MatchOptions)
    """The options by which its edges were read, in the graph's own names."""

    @cached_property
    def own(self) -> Columns:
        return Columns.after(self.statement.unused_prefix)

    def spelt(self, variable: str) -> str:
        """A variable as Cypher. One that has no name is given one."""
        return plain_name(variable) if is_named(variable) else self._unnamed[variable]

    def varied(self, edge: Relationship, variant: Variant) -> "BoundStatement":
        """The same statement, where one relationship pattern is read otherwise."""
        readings = [replace(reading, variant=variant) for reading in self.readings[edge]]
        return replace(self, readings={**self.readings, edge: readings}, for_a_sample=None)

    def within(self, frame: Frame) -> "BoundStatement":
        """The same statement, where some edges have the patterns that they have in a frame."""
        readings = {**self.readings}
        for each in self.edges:
            if (meaning := frame.meanings.get(each.edge, each.meaning)) is not each.meaning:
                readings[each.relationship] = [
                    Reading(each.edge.predicate, not each.relationship.leftward, meaning)
                ]
        return replace(self, readings=readings)

    @cached_property
    def _unnamed(self) -> dict[str, str]:
        entities = (entity for match in self.scopes for entity in match.entities())
        ordered = sorted(entities, key=lambda entity: (not isinstance(entity, NodePattern), entity.span))
        variables = dict.fromkeys(entity.variable for entity in ordered if not is_named(entity.variable))
        return {name: f"{self.statement.unused_prefix}it{number}" for number, name in enumerate(variables, 1)}
