"""A group of wordings as one relation, with their evidence and their traits pooled."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from kgneo.inference.candidates import ENOUGH
from kgneo.inference.evidence import Shape, Side, Tally
from kgneo.inference.levels import level_of
from kgneo.inference.model import Features, Model
from kgneo.inference.observations import Observations, Types
from kgneo.inference.traits import Odds, Traits
from kgneo.store.steps import Step

_USUAL = 0.03
"""The least share of a relation's edges that must end at a type for that to be of its level."""


@dataclass(frozen=True)
class Relation:
    steps: Sequence[Step]
    """The leader comes first."""
    seen: Observations
    model: Model
    traits: Traits
    _odds: dict[str | None, Odds] = field(default_factory=dict)

    def reversed(self) -> "Relation":
        return Relation([step.reverse() for step in self.steps], self.seen, self.model, self.traits)

    def shapes(self, ends: Types = None) -> list[Shape]:
        return [shape for step in self.steps if (shape := self.seen.shape(step, None, ends))]

    def odds(self, end: str | None = None) -> Odds:
        """On its edges to one type if there are enough, else on all. A user's word on any wording holds."""
        if end not in self._odds:
            is_common = end is not None and sum(shape.edges for shape in self.shapes([end])) >= ENOUGH
            self._odds[end] = (
                self._pooled(None) if end is None else self._pooled([end]) if is_common else self.odds()
            )
        return self._odds[end]

    def _pooled(self, ends: Types) -> Odds:
        stated = self.seen.stated
        for step in self.steps:
            if step.predicate in stated and stated[step.predicate].is_by_user:
                return self.traits.by_name(step)
        shapes = self.shapes(ends)
        if not shapes:
            return self.traits.by_name(self.steps[0])
        return Odds.pooled(
            (math.sqrt(shape.size), self.traits.of(shape.step, None, ends)) for shape in shapes
        )

    def tally(self, step: Step, ends: Types = None) -> Tally:
        """Of a step from the nodes at which it ends."""
        return Tally(*map(sum, zip(Tally(), *(shape.end[step] for shape in self.shapes(ends)), strict=True)))

    def share_at(self, side: Side) -> float:
        """How many of some nodes have it."""
        return min(1, sum(side.share(step) for step in self.steps))

    @cached_property
    def size(self) -> float:
        return sum(shape.size for shape in self.shapes())

    @cached_property
    def _alike(self) -> float:
        return sum(each.size * each.alike for each in self.shapes()) / max(self.size, 1)

    def strays(self, shape: Shape) -> Features:
        """What is an instance of a kind is no subclass of it."""
        share = self.odds()["kinds"] * self._alike * (1 - shape.alike)
        return {"the predicate stays among kinds, and the step starts at other things": -share}

    def spread_from(self, side: Side) -> float:
        """How far it leads from the types of some nodes to several places side by side."""
        shapes = (self.seen.shape(step, side.types) for step in self.steps)
        return max((shape.spread for shape in shapes if shape), default=0) * self.odds()["places"]

    @cached_property
    def level(self) -> float:
        """The probability that it names the level of its objects."""
        levels = (shape.size * level_of(self.seen, self.model, shape.step) for shape in self.shapes())
        return sum(levels) / max(self.size, 1)

    @cached_property
    def end_types(self) -> set[str]:
        sizes = defaultdict[str, float](float)
        for shape in self.shapes():
            for use in shape.uses:
                sizes[use.head if shape.step.forward else use.tail] += use.size
        return {name for name, size in sizes.items() if name and size >= _USUAL * self.size}
