"""The paper's Markov chain on the n-bounded subgraph (section 4.1.2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats, Ints, sums
from kgneo.search.subgraph import Subgraph

SELF_LOOP = 0.001
"""The weight of the loop on the anchor that makes the chain aperiodic (Lemma 2)."""


@dataclass(frozen=True)
class Chain:
    """States are indices into the subgraph's nodes. Edges, loops included, are sorted by origin."""

    states: int
    starts: Ints
    origin: Ints
    neighbour: Ints
    weight: Floats

    @classmethod
    def on(cls, subgraph: Subgraph, starts: Ints, weights: Floats) -> "Chain":
        starts, origin, neighbour = (
            np.searchsorted(subgraph.nodes, ids) for ids in (starts, subgraph.origin, subgraph.neighbour)
        )
        loops = np.searchsorted(origin, starts)
        origin, neighbour = np.insert(origin, loops, starts), np.insert(neighbour, loops, starts)
        return cls(len(subgraph.nodes), starts, origin, neighbour, np.insert(weights, loops, SELF_LOOP))

    def stationary(self) -> Floats:
        """The chain is reversible, so pi is proportional to each node's weighted degree."""
        strength = self._strength()
        return strength / float(strength.sum())

    def transitions(self) -> Floats:
        """Eq. 5: each edge's p_ij, proportional to its weight."""
        return self.weight / self._strength()[self.origin]

    def iterations(self) -> Iterator[Floats]:
        """Eq. 6, pi_j = sum of pi_i * p_ij, from the anchor on. It tends to `stationary`."""
        transitions = self.transitions()
        pi = np.bincount(self.starts, minlength=self.states) / len(self.starts)
        while True:
            pi = sums(self.neighbour, pi[self.origin] * transitions, self.states)
            yield pi

    def walk(self, walkers: int, rng: np.random.Generator) -> Iterator[Ints]:
        """Where walkers from the anchor stand after each step.

        Each picks an edge uniformly and accepts it with a chance proportional to p_ij, or picks again.
        """
        firsts = np.searchsorted(self.origin, np.arange(self.states + 1))
        acceptance = self.weight / np.maximum.reduceat(self.weight, firsts[:-1])[self.origin]
        at = rng.choice(self.starts, walkers)
        while True:
            waiting, at = np.arange(walkers), at.copy()
            while len(waiting):
                edges = rng.integers(firsts[at[waiting]], firsts[at[waiting] + 1])
                accepted = rng.random(len(waiting)) < acceptance[edges]
                at[waiting[accepted]] = self.neighbour[edges[accepted]]
                waiting = waiting[~accepted]
            yield at

    def _strength(self) -> Floats:
        return sums(self.origin, self.weight, self.states)
