"""What is left of a MATCH's paths once the relationships that need a subquery are cut out."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from kgneo.language.syntax import Entity, Group, NodePattern, Path, Relationship
from kgneo.language.tokens import Span


@dataclass(frozen=True, eq=False)
class Fragment:
    """A stretch of a path that Neo4j can match as it stands."""

    path: Path
    elements: tuple[NodePattern | Relationship | Group, ...]

    @property
    def is_whole(self) -> bool:
        return len(self.elements) == len(self.path.elements)

    @property
    def span(self) -> Span:
        return (
            self.path.span if self.is_whole else Span(self.elements[0].span.start, self.elements[-1].span.end)
        )

    @property
    def entities(self) -> list[Entity]:
        return [*Path(self.span, None, self.elements).entities()]

    @property
    def variables(self) -> set[str]:
        own = {self.path.variable} if self.path.variable and self.is_whole else set()
        return own | {entity.variable for entity in self.entities}

    @property
    def node(self) -> NodePattern | None:
        """Its only element, if that is a node."""
        first, *others = self.elements
        return first if isinstance(first, NodePattern) and not others else None


def fragments(path: Path, cut: Collection[Relationship]) -> Iterator[Fragment]:
    places = [number for number, element in enumerate(path.elements) if element in cut]
    for start, end in pairwise([-1, *places, len(path.elements)]):
        yield Fragment(path, path.elements[start + 1 : end])


def connected(fragments: Sequence[Fragment]) -> list[list[Fragment]]:
    """Fragments that share a variable stay in one MATCH, whose order Neo4j chooses."""
    groups: list[list[Fragment]] = []
    for fragment in fragments:
        touching = [group for group in groups if any(fragment.variables & other.variables for other in group)]
        groups = [group for group in groups if group not in touching]
        groups.append([*(other for group in touching for other in group), fragment])
    return groups
