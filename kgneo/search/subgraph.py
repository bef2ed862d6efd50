"""The paper's n-bounded subgraph, fetched a ring at a time."""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf

import numpy as np

from kgneo.arrays import Floats, Ints, among, distinct, join, joined
from kgneo.store.catalogue import Catalogue
from kgneo.store.neighbourhoods import Edges
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Subgraph:
    """The nodes within some steps of the starts, and edges sorted by the node that they leave."""

    catalogue: Catalogue
    nodes: Ints
    origin: Ints
    step: Ints
    neighbour: Ints
    stored_weight: Floats | None

    @classmethod
    def around(
        cls, snapshot: Snapshot, starts: Ints, hops: int, *, induced: bool = False, weight: str | None = None
    ) -> "Subgraph":
        """Holds every edge of the nodes short of the last ring: all that a path from a start can use.

        If `induced`, it holds every edge between two of its nodes, once from each end.
        """
        nodes = ring = starts
        parts: list[tuple[Ints, Edges]] = []
        for _ in range(hops):
            parts.append((ring, snapshot.expand(ring, None, weight=weight)))
            reached = distinct(parts[-1][1].neighbour)
            ring = reached[~among(reached, nodes)]
            nodes = distinct(np.append(nodes, ring))
        if induced:
            parts.append((ring, snapshot.expand(ring, None, weight=weight)))
        origin = joined(ring[edges.row] for ring, edges in parts)
        step, neighbour = joined(e.step for _, e in parts), joined(e.neighbour for _, e in parts)
        order = np.argsort(origin, kind="stable")
        if induced:
            order = order[np.isin(neighbour, nodes)[order]]
        weights = [edges.weight for _, edges in parts if edges.weight is not None]
        stored = np.concatenate(weights)[order] if weights else None
        return cls(snapshot.catalogue, nodes, origin[order], step[order], neighbour[order], stored)

    def expand(self, nodes: Ints, steps: Collection[Step], *, limit: float = inf) -> Edges:
        """As the store's `expand`, from what was fetched."""
        rows, taken = join(nodes, self.origin)
        wanted = np.isin(self.step[taken], [self.catalogue.code(step) for step in steps])
        return Edges(rows[wanted], self.step[taken[wanted]], self.neighbour[taken[wanted]])
