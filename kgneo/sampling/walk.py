"""The semantic-aware walk: from the anchor along accepted patterns, to one of the frontier's edges."""

import numpy as np

from kgneo.arrays import Floats, Ints, joined
from kgneo.sampling.frontier import Frontier
from kgneo.sampling.sampler import Draws, Sampler, Urn
from kgneo.store.neighbourhoods import GONE
from kgneo.store.snapshot import Snapshot

_LEAST_DRAWS = 4


class Walk(Sampler):
    """A walker's route is drawn by what lies behind each step and by the edges' weights (Eq. 5).

    The frontier knows the edges behind every route, so walkers are placed on their last edges at once,
    and only the neighbourhoods that they land in are fetched. Stratum h gets a share of the walkers
    proportional to N_h * (1 + w_h): all accepted routes count alike, so the weights w may favour one
    by a factor of two at most. An answer that ends k of the edges is drawn with p = k / N_h.
    """

    def __init__(self, snapshot: Snapshot, frontier: Frontier, rng: np.random.Generator) -> None:
        self.sizes = self.heaviest = frontier.stratum_sizes.astype(float)
        self._snapshot = snapshot
        self._frontier = frontier
        self._urns = [Urn(size, rng) for size in frontier.stratum_sizes.tolist()]
        self._offsets = np.cumsum(frontier.stratum_sizes) - frontier.stratum_sizes

    def draw(self, count: int) -> Draws:
        frontier = self._frontier
        self._snapshot.cache.add(("walked", frontier.name), count)
        appeal = self.sizes * (1 + frontier.stratum_weights) * [urn.left > 0 for urn in self._urns]
        shares = np.maximum(np.ceil(count * appeal / max(appeal.sum(), 1)), _LEAST_DRAWS).astype(np.int64)
        drawn = [urn.draw(share) for urn, share in zip(self._urns, shares.tolist(), strict=True)]
        units = joined(part + offset for part, offset in zip(drawn, self._offsets, strict=True))
        bundles = np.searchsorted(frontier.before, units, side="right") - 1
        positions, targets = units - frontier.before[bundles], np.empty(len(units), dtype=np.int64)
        for code in set(frontier.step[bundles].tolist()):
            walkers = frontier.step[bundles] == code
            at, step = bundles[walkers], self._snapshot.catalogue.step(code)
            targets[walkers] = self._snapshot.neighbourhoods.pick(
                frontier.node[at], frontier.degree[at], step, positions[walkers]
            )
        return Draws.single(np.array([len(part) for part in drawn]), targets).without(targets == GONE)

    def weights(self, strata: Ints, targets: Ints) -> Floats:
        return self.sizes[strata] / self._frontier.routes(self._snapshot, targets)

    def candidates(self) -> Ints:
        return self._frontier.candidates(self._snapshot)

    @property
    def exhausted(self) -> bool:
        return not any(urn.left for urn in self._urns)
