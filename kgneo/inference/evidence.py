"""What a sample of one predicate's edges shows: counts of the other edges at their two ends.

The counts are kept for each pair of types that the predicate joins, so that any types can be judged alone.
"""

import io
import json
import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Floats, Ints, Mask
from kgneo.inference.model import trusted
from kgneo.store.steps import Step

UNTYPED = ""


class Use(NamedTuple):
    """The edges of a predicate between two main types."""

    tail: str
    head: str
    size: float
    """About how many the graph has."""
    example: tuple[str, str]


class Degrees(NamedTuple):
    """Sums over the sampled edges, about the node at one of their ends."""

    edges: float = 0
    log_degree: float = 0
    """Of how many edges of the predicate the node has at this end."""
    read_out: float = 0
    read_in: float = 0
    """The edges whose node had its outgoing or its incoming edges read. A hub's are not."""
    several: float = 0
    """Those, of the nodes that were read along the predicate, with more than one such edge."""
    others: float = 0
    """How many more."""


class Tally(NamedTuple):
    """Sums over the sampled edges, about one step from the node at one end. The other end is its partner."""

    having: float = 0
    links: float = 0
    """How many nodes have the step, and how often."""
    joins: float = 0
    """The step leads to the partner."""
    rivals: float = 0
    """How many nodes have it to another node of the partner's type."""
    hits: float = 0
    """Links to a node to which the partner has the predicate too, as when one is born in Ulm and Germany."""
    misses: float = 0
    """Links to a node of another type, where the partner has the predicate to others of that type."""
    chance: float = 0
    """The hits that the popularity of their targets would give."""
    both: float = 0
    common: float = 0
    """The partner has the step too, and has it to the same node."""


_NOTHING = Tally()


@dataclass(frozen=True)
class Side:
    """One end of a step's edges."""

    types: Mapping[str, float]
    """The share of the edges at each main type."""
    degrees: Degrees
    tallies: Mapping[Step, Tally]
    keys: Ints
    """A hash of the key of each edge's node."""

    def __getitem__(self, step: Step) -> Tally:
        return self.tallies.get(step, _NOTHING)

    @property
    def degree(self) -> float:
        """How many such edges the node has: a geometric mean, which no one hub sways."""
        return math.exp(self.degrees.log_degree / max(self.degrees.edges, 1))

    def read(self, step: Step) -> float:
        """On how many edges the step could have been seen."""
        return max(self.degrees.read_out if step.forward else self.degrees.read_in, self[step].having)

    def share(self, step: Step) -> float:
        return self[step].having / max(self.read(step), 1)

    def common_types(self, least: float) -> list[str]:
        """The types at which at least so many of the sampled edges lie."""
        return sorted(
            name for name, share in self.types.items() if name and share * self.degrees.edges >= least
        )

    @cached_property
    def shares(self) -> dict[Step, float]:
        return {step: self.share(step) for step in self.tallies}

    @cached_property
    def popularity(self) -> Counter[int]:
        return Counter(self.keys.tolist())


@dataclass(frozen=True)
class Shape:
    """The evidence on a step, on some of its uses."""

    step: Step
    start: Side
    end: Side
    uses: tuple[Use, ...]
    alike: float
    """The share of the edges whose ends have the same main type, or none."""

    @property
    def edges(self) -> float:
        """How many were sampled."""
        return self.start.degrees.edges

    @property
    def size(self) -> float:
        return sum(use.size for use in self.uses)

    def joined_by(self, step: Step) -> float:
        """How many of the sampled edges have their ends joined by another step too."""
        return max(self.start[step].joins, self.end[step.reverse()].joins)

    def meeting(self, steps: Collection[Step]) -> tuple[float, float]:
        """Of its sampled edges, how many some other steps state too, and how many start where those do."""
        joined = max(map(self.joined_by, steps))
        return joined, max(joined, *(self.start[step].having for step in steps))

    @property
    def convergence(self) -> float:
        """Above 0 if its edges fan in more widely than they fan out. It is a logarithm, cut at 2."""
        return min(max(math.log(self.end.degree / self.start.degree), -2), 2)

    @property
    def narrowness(self) -> float:
        """1 if it leads to few nodes, and near 0 in a dense network, where triangles say nothing."""
        return min(1, (2 / self.start.degree) ** 2)

    @property
    def is_typed(self) -> bool:
        return bool(self.start.common_types(1))

    @property
    def mirroring(self) -> float:
        """How many of its edges are stated both ways, of those whose end has the step at all."""
        mirrored = self.joined_by(self.step.reverse())
        return mirrored / (max(self.end[self.step].having, mirrored) + 3)

    @property
    def nesting(self) -> float:
        """How often a node's several edges lead to nodes within each other, as to a town and its country."""
        hits = max((tally.hits - tally.chance for tally in self.end.tallies.values()), default=0)
        return min(max(3 * hits / max(self.start.degrees.several, 1), 0), 1)

    @property
    def spread(self) -> float:
        """Above 0 if it leads to several nodes that lie side by side, as a sea does to its shores."""
        degrees = self.start.degrees
        if not degrees.several:
            return 0
        degree, single = math.exp(degrees.log_degree / degrees.several), degrees.edges - degrees.several
        share = degrees.several / (degrees.several + single * degree)
        beside = min(max(math.log(degree / (1 + 2 * self.nesting)), 0), 1)
        return trusted(self.edges) * max(0, (share - 0.7) / 0.3) * beside

    def beyond(self, steps: Collection[Step]) -> float:
        """About how many pairs it joins that some other steps do not."""
        return self.size * (1 - max(map(self.joined_by, steps)) / self.edges)

    def reversed(self) -> "Shape":
        return Shape(self.step.reverse(), self.end, self.start, self.uses, self.alike)


@dataclass(frozen=True)
class Evidence:
    predicate: str
    uses: tuple[Use, ...]
    steps: tuple[Step, ...]
    degrees: Floats
    """`Degrees`, by use and end. The tail is end 0."""
    places: Ints
    """For each row of `tallies`: its use, its end, and its place in `steps`."""
    tallies: Floats
    keys: Ints
    """For each sampled edge: its use, and the hashes of its two keys."""

    @property
    def types(self) -> set[str]:
        return {name for use in self.uses for name in use[:2]}

    def shape(self, tails: Collection[str] | None, heads: Collection[str] | None) -> Shape | None:
        """On the uses between some types, where None is any. None if there are no such uses."""
        own = [
            (tails is None or use.tail in tails) and (heads is None or use.head in heads) for use in self.uses
        ]
        if not any(own):
            return None
        chosen = np.array(own)
        uses = tuple(use for use, is_own in zip(self.uses, own, strict=True) if is_own)
        edges = self.degrees[chosen, 0, 0]
        alike = float(edges[[use.tail == use.head for use in uses]].sum() / edges.sum())
        return Shape(Step(self.predicate), self._side(chosen, 0), self._side(chosen, 1), uses, alike)

    def _side(self, chosen: Mask, end: int) -> Side:
        degrees, types = Degrees(*self.degrees[chosen, end].sum(axis=0).tolist()), dict[str, float]()
        for number in np.flatnonzero(chosen).tolist():
            name = self.uses[number].head if end else self.uses[number].tail
            types[name] = types.get(name, 0.0) + float(self.degrees[number, end, 0]) / degrees.edges
        rows = chosen[self.places[:, 0]] & (self.places[:, 1] == end)
        summed = np.zeros((len(self.steps), len(Tally._fields)))
        np.add.at(summed, self.places[rows, 2], self.tallies[rows])
        tallies = {step: Tally(*row) for step, row in zip(self.steps, summed.tolist(), strict=True) if row[0]}
        return Side(types, degrees, tallies, self.keys[chosen[self.keys[:, 0]], 1 + end])

    def packed(self) -> bytes:
        buffer = io.BytesIO()
        buffer.write(json.dumps([self.uses, [step[:2] for step in self.steps]]).encode() + b"\n")
        for part in (self.degrees, self.places, self.tallies, self.keys):
            np.save(buffer, part)
        return buffer.getvalue()

    @classmethod
    def unpacked(cls, predicate: str, data: bytes) -> "Evidence":
        uses, steps = json.loads((buffer := io.BytesIO(data)).readline())
        return cls(
            predicate,
            tuple(Use(tail, head, size, tuple(example)) for tail, head, size, example in uses),
            tuple(Step(*step) for step in steps),
            *(np.load(buffer) for _ in range(4)),
        )
