"""Probes: uniform draws by id, which read no neighbourhood and so cost the same on any size of graph."""

import math

import numpy as np

from kgneo.arrays import Floats, Ints, among, ints, joined
from kgneo.binding.frames import Frame
from kgneo.sampling.frontier import Frontier
from kgneo.sampling.sampler import Draws, Sampler, Urn
from kgneo.store.neighbourhoods import PAGE
from kgneo.store.snapshot import Snapshot


def target_slots(frame: Frame) -> Ints | range:
    """Ids that include every possible target: a list where that is cheap to fetch, or else a range."""
    known = frame.nodes[frame.target]
    if frame.population_size(frame.target) <= PAGE:
        return frame.population(frame.target)
    return frame.snapshot.entities.id_range(() if known.is_inferable else known.types)


class TargetProbe(Sampler):
    """Uniform draws of targets: p = 1 / N. A gap in the ids is a miss, so it biases nothing."""

    def __init__(self, frame: Frame, rng: np.random.Generator) -> None:
        self._frame = frame
        self._slots = target_slots(frame)
        self._urn = Urn(len(self._slots), rng)
        self.sizes = self.heaviest = np.array([float(len(self._slots))])

    def draw(self, count: int) -> Draws:
        units = self._urn.draw(count)
        targets = units + self._slots.start if isinstance(self._slots, range) else self._slots[units]
        return Draws.single(ints([len(units)]), targets)

    def weights(self, strata: Ints, targets: Ints) -> Floats:
        return self.sizes[strata]

    def candidates(self) -> Ints:
        return self._frame.population(self._frame.target)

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
