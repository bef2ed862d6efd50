"""What a rule is asked, and what it answers."""

from dataclasses import dataclass

from kgneo.matching.patterns import Pattern


@dataclass(frozen=True)
class Relation:
    """One directed edge of a question. A node must have all the types of its end."""

    predicate: str
    tail_types: frozenset[str] = frozenset()
    head_types: frozenset[str] = frozenset()
    anchor: int | None = None
    anchor_is_head: bool = True


@dataclass(frozen=True)
class Judgement:
    """A pattern's score. Of the `pairs` that it joins in the evidence, `hits` bear it out."""

    pattern: Pattern
    score: float
    prior: float
    hits: int | None
    pairs: int | None
    reason: str


@dataclass(frozen=True)
class Matches:
    """The patterns that count as a relation, and the best of those that do not. Both best first."""

    accepted: tuple[Judgement, ...]
    near_misses: tuple[Judgement, ...]
    tau: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class End:
    """The types at one end of an edge. With `exact`, they are an anchor's: all that it has, or none."""

    types: frozenset[str] = frozenset()
    exact: bool = False

    @property
    def is_open(self) -> bool:
        """Whether any node at all may stand here."""
        return not self.types and not self.exact

    def admits(self, kind: frozenset[str]) -> bool:
        return kind == self.types if self.exact else kind >= self.types
