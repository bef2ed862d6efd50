"""The paper's sampler: independent draws from the stationary distribution over the candidates."""

from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats, Ints, among, distinct, ints
from kgneo.binding.frames import Frame
from kgneo.sampling.branches import Branch
from kgneo.sampling.chain import Chain
from kgneo.sampling.sampler import Draws, Sampler
from kgneo.sampling.weights import EdgeWeights
from kgneo.search.subgraph import Subgraph


@dataclass(frozen=True)
class Distribution:
    """pi' of section 4.1.2: pi over the nodes of the target's type, scaled to add up to one."""

    candidates: Ints
    probability: Floats
    cumulative: Floats
    least: float
    """The least probability of a candidate that has an edge with which an accepted pattern ends."""

    @classmethod
    def of(cls, frame: Frame, branch: Branch, hops: int | None) -> "Distribution":
        edge, target = branch.edges[-1], frame.nodes[frame.target]
        automaton, starts = frame.automaton(edge, branch.last_start), branch.starts(frame)
        admission = (target.types, target.is_inferable)

        def build() -> "Distribution":
            subgraph, chain = bounded_chain(frame, branch, hops)
            return cls.over(frame, branch, subgraph, chain.stationary())

        return frame.snapshot.remember(("pi", automaton, hash(starts.tobytes()), hops, admission), build)

    @classmethod
    def over(cls, frame: Frame, branch: Branch, subgraph: Subgraph, pi: Floats) -> "Distribution":
        fits = frame.in_population(frame.target, subgraph.nodes) & (pi > 0)
        candidates, probability = subgraph.nodes[fits], pi[fits] / pi[fits].sum()
        last_steps = frame.automaton(branch.edges[-1], branch.last_start).last_steps()[1]
        possible = among(candidates, distinct(subgraph.neighbour[np.isin(subgraph.step, last_steps)]))
        return cls(
            candidates, probability, np.cumsum(probability), float(probability[possible].min(initial=1))
        )


def bounded_chain(frame: Frame, branch: Branch, hops: int | None) -> tuple[Subgraph, Chain]:
    """The n-bounded subgraph around the start of a branch's last edge, and the walk on it."""
    starts, weights = branch.starts(frame), EdgeWeights.of(frame.snapshot, branch.edges[-1].predicate)
    automaton = frame.automaton(branch.edges[-1], branch.last_start)
    subgraph = Subgraph.around(frame.snapshot, starts, automaton, hops, induced=True, weight=weights.stored)
    return subgraph, Chain.on(subgraph, starts, weights.on(subgraph.step, subgraph.stored_weight))


class Stationary(Sampler):
    """Continuous sampling. These draws are independent (Theorem 1), as successive steps are not."""

    def __init__(self, distribution: Distribution, rng: np.random.Generator) -> None:
        self.sizes = np.array([np.inf])
        self.heaviest = np.array([1 / distribution.least])
        self._distribution = distribution
        self._rng = rng
        self._seen = np.zeros(len(distribution.candidates), dtype=bool)

    def draw(self, count: int) -> Draws:
        if count < len(self._seen):
            cumulative = self._distribution.cumulative
            landed = np.searchsorted(cumulative, np.sort(self._rng.random(count)) * cumulative[-1])
            drawn, repeats = np.unique(landed, return_counts=True)
        else:
            landed = self._rng.multinomial(count, self._distribution.probability)
            drawn, repeats = np.flatnonzero(landed), landed[landed > 0]
        self._seen[drawn] = True
        return Draws(ints([count]), np.zeros(len(drawn), np.int64), self.candidates()[drawn], repeats)

    def weights(self, strata: Ints, targets: Ints) -> Floats:
        return 1 / self._distribution.probability[np.searchsorted(self.candidates(), targets)]

    def candidates(self) -> Ints:
        return self._distribution.candidates

    @property
    def population(self) -> float:
        return float(len(self._seen))

    @property
    def exhausted(self) -> bool:
        return bool(self._seen.all())
