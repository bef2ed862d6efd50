"""The paper's n-bounded subgraph, fetched a ring at a time."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kgneo.arrays import Floats, Ints, among, distinct, first_rows, join, joined
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.search.automaton import Automaton
from kgneo.search.walks import WalkSearch
from kgneo.store.catalogue import Catalogue
from kgneo.store.neighbourhoods import Edges
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step, reversed_codes


def radius(automaton: Automaton, hops: int | None) -> int:
    """The paper's n."""
    return hops or max(DEFAULT_HOPS, 0 if automaton.cyclic else int(automaton.depth))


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
        cls,
        snapshot: Snapshot,
        starts: Ints,
        automaton: Automaton,
        hops: int | None,
        *,
        induced: bool = False,
        weight: str | None = None,
    ) -> "Subgraph":
        """Holds every edge of the nodes short of the last ring: all that a path from a start can use.

        A closure has no bound, so the nodes that its walks pass count as being short of the last ring.
        If `induced`, it holds every edge between two of its nodes, once from each end.
        """
        nodes = ring = starts
        rings = radius(automaton, hops)
        parts: list[tuple[Ints, Edges]] = []
        for depth in range(1, rings + 1):
            if depth == rings and automaton.cyclic:
                passed = WalkSearch(snapshot.expand, automaton).passed(starts)
                ring = distinct(np.append(ring, passed[~among(passed, nodes)]))
                nodes = distinct(np.append(nodes, ring))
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

    @classmethod
    def of_edges(cls, catalogue: Catalogue, tails: Ints, codes: Ints, heads: Ints) -> "Subgraph":
        """Just some edges, from either end. `codes` are those of their steps from the tails."""
        origin, neighbour = np.append(tails, heads), np.append(heads, tails)
        step = np.append(codes, reversed_codes(codes))
        order = first_rows([origin, step, neighbour])
        return cls(catalogue, distinct(origin), origin[order], step[order], neighbour[order], None)

    @cached_property
    def steps(self) -> frozenset[Step]:
        return frozenset(map(self.catalogue.step, distinct(self.step).tolist()))

    def expand(self, nodes: Ints, steps: Collection[Step]) -> Edges:
        """As the store's `expand`, from what was fetched."""
        rows, taken = join(nodes, self.origin)
        wanted = np.isin(self.step[taken], [self.catalogue.code(step) for step in steps])
        return Edges(rows[wanted], self.step[taken[wanted]], self.neighbour[taken[wanted]])
