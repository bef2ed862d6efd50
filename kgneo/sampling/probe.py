"""Probes: uniform draws by id, which read no neighbourhood and so cost the same on any size of graph."""

import math

import numpy as np

from kgneo.arrays import Floats, Ints, among, ints, joined
from kgneo.sampling.frontier import Frontier
from kgneo.sampling.sampler import Draws, Sampler, Urn
from kgneo.search.bound import BoundQuestion
from kgneo.search.types import population, population_size
from kgneo.store.neighbourhoods import PAGE
from kgneo.store.snapshot import Snapshot


def target_slots(bound: BoundQuestion) -> Ints | range:
    """Ids that include every possible target: a list where that is cheap to fetch, or else a range."""
    target = bound.question.target
    if population_size(bound, target) <= PAGE:
        return population(bound, target)
    return bound.snapshot.entities.id_range(() if target in bound.inferable else bound.types[target])


class TargetProbe(Sampler):
    """Uniform draws of targets: p = 1 / N. A gap in the ids is a miss, so it biases nothing."""

    def __init__(self, bound: BoundQuestion, rng: np.random.Generator) -> None:
        self._bound = bound
        self._slots = target_slots(bound)
        self._urn = Urn(len(self._slots), rng)
        self.sizes = self.heaviest = np.array([float(len(self._slots))])

    def draw(self, count: int) -> Draws:
        units = self._urn.draw(count)
        targets = units + self._slots.start if isinstance(self._slots, range) else self._slots[units]
        return Draws.single(ints([len(units)]), targets)

    def weights(self, strata: Ints, targets: Ints) -> Floats:
        return self.sizes[strata]

    def candidates(self) -> Ints:
        return population(self._bound, self._bound.question.target)

    @property
    def exhausted(self) -> bool:
        return not self._urn.left


class EdgeProbe(Sampler):
    """Uniform draws of the frontier's N edges, by trying relationship ids and rejecting all others.

    Those kept are a simple random sample whatever gaps the ids have, and the degrees give N exactly.
    An answer that ends k of the edges is drawn with p = k / N.
    """

    def __init__(self, snapshot: Snapshot, frontier: Frontier, rng: np.random.Generator) -> None:
        self.sizes = self.heaviest = np.array([float(frontier.size)])
        self._snapshot = snapshot
        self._frontier = frontier
        self._steps = [
            (step, frontier.node[bundles], snapshot.edge_id_range(step.predicate))
            for step, bundles in frontier.by_step
        ]
        self._urn = Urn(sum(len(ids) for _, _, ids in self._steps), rng)

    def draw(self, count: int) -> Draws:
        tries, found = self._urn.draw(math.ceil(count * self._urn.size / self._frontier.size)), []
        for step, nodes, ids in self._steps:
            here = tries[(tries >= 0) & (tries < len(ids))]
            tails, heads = self._snapshot.neighbourhoods.probe(here + ids.start, step.predicate)
            near, far = (tails, heads) if step.forward else (heads, tails)
            found.append(far[among(near, nodes)])
            tries = tries - len(ids)
        targets = np.sort(joined(found))
        return Draws.single(ints([len(targets)]), targets)

    def weights(self, strata: Ints, targets: Ints) -> Floats:
        return self.sizes[strata] / self._frontier.routes(self._snapshot, targets)

    def candidates(self) -> Ints:
        return self._frontier.candidates(self._snapshot)

    @property
    def exhausted(self) -> bool:
        return not self._urn.left
