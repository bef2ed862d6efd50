"""All that inference may know of a graph. It reads the evidence on a predicate when that is first needed."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from kgneo.inference.evidence import Evidence, Shape, Side
from kgneo.inference.names import Name, Names
from kgneo.profile.ontology import Properties
from kgneo.profile.traits import Trait
from kgneo.store.similarities import Similarities
from kgneo.store.steps import Step

Types = Collection[str] | None
"""Some main types, or None for any."""

_NEARLY_ALL = 0.8


class Stated(NamedTuple):
    """A trait that a user or a well-known vocabulary gives a predicate."""

    trait: Trait
    reason: str
    is_by_user: bool


@dataclass(frozen=True)
class Observations:
    edges: Mapping[str, int]
    """By predicate, for those that have any."""
    nodes: Callable[[str], int]
    """How many have a label. For UNTYPED, how many there are."""
    steps: Mapping[str, Mapping[Step, int]]
    """By label, the edges that leave its nodes along each step. Empty for a login that may not count them."""
    gather: Callable[[list[str]], Mapping[str, Evidence]]
    names: Names
    axioms: Properties
    stated: Mapping[str, Stated]
    similarities: Callable[[str], Similarities | None]
    _evidence: dict[str, Evidence] = field(default_factory=dict)
    _shapes: dict[tuple[str, frozenset[str] | None, frozenset[str] | None], Shape | None] = field(
        default_factory=dict
    )

    def name(self, step: Step) -> Name:
        return self.names.predicates[step.predicate]

    def prefetch(self, steps: Iterable[Step]) -> None:
        """Several predicates take less time together than one after another."""
        if (
            lacking := {step.predicate for step in steps if step.predicate in self.edges}
            - self._evidence.keys()
        ):
            self._evidence.update(self.gather(sorted(lacking)))

    def shape(self, step: Step, starts: Types = None, ends: Types = None) -> Shape | None:
        """The evidence on a step between some types. None if it has no such edges."""
        if step.predicate not in self.edges:
            return None
        tails, heads = (None if types is None else frozenset(types) for types in (starts, ends))
        key = (step.predicate, tails, heads) if step.forward else (step.predicate, heads, tails)
        if key not in self._shapes:
            self.prefetch([step])
            self._shapes[key] = self._evidence[step.predicate].shape(*key[1:])
        shape = self._shapes[key]
        return shape if step.forward or shape is None else shape.reversed()

    def steps_at(self, side: Side) -> set[Step]:
        """The steps that were seen at one end of some edges. At hubs, those that leave the same types."""
        found, degrees = {*side.tallies}, side.degrees
        for forward, read in ((True, degrees.read_out), (False, degrees.read_in)):
            if 2 * read < degrees.edges:
                found.update(
                    step for name in side.types for step in self.steps.get(name, ()) if step[1] == forward
                )
        return {step for step in found if step.predicate in self.edges}

    @cached_property
    def keys(self) -> set[Step]:
        """The steps that have about as many edges as a type has nodes, and so may be its keys."""
        return {
            step
            for name, steps in self.steps.items()
            for step, count in steps.items()
            if _NEARLY_ALL * self.nodes(name) <= count <= self.nodes(name)
        }

    def coverage(self, shape: Shape) -> float:
        """The share of the nodes of its types that a step leaves."""
        return min(1, shape.size / shape.start.degree / max(sum(map(self.nodes, shape.start.types)), 1))

    def sort_at(self, side: Side, sort: str) -> float:
        """The share of some edges whose node is of a sort, such as people, by the names of the types."""
        known = self.names.types
        return sum(share * known[name].sorts[sort] for name, share in side.types.items() if name in known)
