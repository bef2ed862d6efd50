"""What the profile measures on the graph: as `kgneo refresh` stored it, else anew."""

import json
from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cached_property
from typing import Any

from kgneo.profile.containment import find_containment
from kgneo.store import kept_evidence
from kgneo.store.shapes import Shape, Side, measure_shapes
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

SUBJECT = "profile"
"""What the measures are stored under, beside each predicate's evidence."""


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
        if not (missing := [name for name in predicates if name not in self._shapes]):
            return
        if (kept := self._kept.get("shapes")) is None:
            shapes = measure_shapes(self._snapshot, missing, self._inward)
        else:
            shapes = {name: _unpacked(kept[name]) for name in missing if name in kept}
        self._shapes |= {name: shapes.get(name) for name in missing}

    @cached_property
    def containment(self) -> dict[Step, tuple[int, int]]:
        if (kept := self._kept.get("containment")) is None:
            return find_containment(self._snapshot)
        return {Step(*step): (hits, pairs) for step, (hits, pairs) in kept}

    def packed(self) -> bytes:
        """All measures of the graph, to be stored."""
        predicates = self._snapshot.catalogue.predicates
        self.prefetch(predicates)
        shapes = {name: asdict(shape) for name in predicates if (shape := self.shape(name))}
        return json.dumps({"shapes": shapes, "containment": [*self.containment.items()]}).encode()

    @cached_property
    def _kept(self) -> dict[str, Any]:
        return dict(json.loads(kept_evidence.read(self._snapshot, SUBJECT) or b"{}"))


def _unpacked(shape: dict[str, Any]) -> Shape:
    return Shape(**shape | {end: Side(**shape[end]) for end in ("tail", "head")})
