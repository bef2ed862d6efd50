"""What the profile measures on the graph: as it was kept, else anew."""

import json
from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cached_property

from kgneo.profile.containment import find_containment
from kgneo.store import kept
from kgneo.store.catalogue import RESOURCE
from kgneo.store.kept import Gathered
from kgneo.store.shapes import Shape, Side, measure_shapes
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

CONTAINMENT = "containment"


def shape_subject(predicate: str) -> str:
    return f"shape of {predicate}"


class Measures:
    def __init__(self, snapshot: Snapshot, inward: Collection[Step]) -> None:
        self._snapshot = snapshot
        self._inward = inward
        self._shapes: dict[str, Shape | None] = {}

    def shape(self, predicate: str) -> Shape | None:
        self.prefetch([predicate])
        return self._shapes[predicate]

    def prefetch(self, predicates: Iterable[str]) -> None:
        """Measuring several shapes at once takes less time than one after another."""
        missing = {shape_subject(name): name for name in predicates if name not in self._shapes}
        used = [subject for subject, name in missing.items() if name in self._snapshot.catalogue.predicates]
        found = kept.recalled(
            self._snapshot, used, lambda lacking: self.shapes_now(map(missing.__getitem__, lacking))
        )
        self._shapes |= {name: _unpacked(found.get(subject, b"null")) for subject, name in missing.items()}

    @cached_property
    def containment(self) -> dict[Step, tuple[int, int]]:
        data = kept.recalled(self._snapshot, [CONTAINMENT], lambda _: self.containment_now())[CONTAINMENT]
        return {Step(*step): (hits, pairs) for step, (hits, pairs) in json.loads(data)}

    def shapes_now(self, predicates: Iterable[str]) -> dict[str, Gathered]:
        shapes, found = measure_shapes(self._snapshot, predicates := [*predicates], self._inward), {}
        for name in predicates:
            shape = shapes.get(name)
            kinds = (
                (types for types, _ in (*shape.tail.kinds, *shape.head.kinds)) if shape else self._all_kinds
            )
            found[shape_subject(name)] = Gathered.on(kinds, json.dumps(shape and asdict(shape)).encode())
        return found

    def containment_now(self) -> dict[str, Gathered]:
        steps = [(step[:2], counts) for step, counts in find_containment(self._snapshot).items()]
        return {CONTAINMENT: Gathered.on(self._all_kinds, json.dumps(steps).encode())}

    @property
    def _all_kinds(self) -> list[Collection[str]]:
        return [self._snapshot.catalogue.types, [RESOURCE]]


def _unpacked(data: bytes) -> Shape | None:
    shape = json.loads(data)
    return Shape(**shape | {end: Side(**shape[end]) for end in ("tail", "head")}) if shape else None
