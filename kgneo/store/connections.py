"""What the graph connects to an entity or to a type's entities, and what those hold. Types are sampled."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from kgneo.arrays import Ints, ints
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, statement, unsized
from kgneo.store.steps import Step

_SAMPLE = 2000
_EDGES = 200_000
"""About as many are read of one entity, or of a type's sample."""


class Holding(NamedTuple):
    """Of an attribute, among a type's entities."""

    share: float
    is_number: bool
    is_date: bool


@dataclass(frozen=True)
class Connections:
    snapshot: Snapshot

    def steps(self, start: int | Type, labels: Collection[str] | None) -> Counter[Step]:
        """How many edges lead along each step from a node or a type to nodes with any of some labels."""

        def read() -> list[tuple[Step, list[str], int]]:
            nodes = ints([start]) if isinstance(start, int) else self._sample(start)
            limit = _EDGES // max(len(nodes), 1)
            records = self.snapshot.read(statement("words/around"), nodes=unsized(nodes), limit=limit)
            return [(Step(name, forward), own, count) for name, forward, own, count in records]

        counts = Counter[Step]()
        for step, own, count in self.snapshot.remember(("around", start), read):
            if step in self.snapshot.catalogue.steps and (labels is None or not {*own}.isdisjoint(labels)):
                counts[step] += count
        return counts

    def first_steps(self, type_: Type, anchor: int) -> Counter[Step]:
        """The same for the paths of two edges from a type to a node."""

        def read() -> Counter[Step]:
            nodes = unsized(self._sample(type_)[::4])
            records = self.snapshot.read(statement("words/towards"), nodes=nodes, anchor=anchor, limit=20)
            return Counter({Step(name): count for name, count in records})

        return self.snapshot.remember(("towards", type_, anchor), read)

    def attributes(self, owner: int | Type) -> dict[str, Holding]:
        def read() -> dict[str, Holding]:
            nodes = ints([owner]) if isinstance(owner, int) else self._sample(owner)
            records = self.snapshot.read(statement("words/attributes"), nodes=unsized(nodes))
            return {
                key: Holding(n / len(nodes), 2 * numbers > n, 2 * dates > n)
                for key, n, numbers, dates in records
            }

        return self.snapshot.remember(("attributes", owner), read)

    def _sample(self, type_: Type) -> Ints:
        members = self.snapshot.members([type_])
        return members[:: len(members) // _SAMPLE + 1]
