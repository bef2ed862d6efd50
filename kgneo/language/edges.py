"""The nodes and edges of a pattern, by their variables."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from kgneo.language.expressions import Attribute, Expression
from kgneo.language.tokens import Place


@dataclass(frozen=True)
class Node:
    """`types` maps to where each was written, for errors. The values of `properties` are constants."""

    place: Place
    types: Mapping[str, Place] = field(default_factory=dict)
    properties: Mapping[Attribute, Expression] = field(default_factory=dict)

    @property
    def is_anchor(self) -> bool:
        return bool(self.properties)


@dataclass(frozen=True)
class Edge:
    tail: str
    predicate: str
    head: str
    directed: bool
    place: Place

    @property
    def ends(self) -> frozenset[str]:
        return frozenset((self.tail, self.head))

    def other(self, end: str) -> str:
        return self.head if end == self.tail else self.tail


def joined_to(variable: str, edges: Collection[Edge]) -> set[str]:
    """The variable, and all that a chain of the edges joins to it."""
    joined = {variable}
    for _ in edges:
        joined.update(*(edge.ends for edge in edges if edge.ends & joined))
    return joined
