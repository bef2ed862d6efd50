"""What each strategy of answering is expected to take, in microseconds. Only their ratios matter."""

from dataclasses import dataclass

import numpy as np

from kgneo.binding.scripts import Core
from kgneo.sampling.frontier import Frontier
from kgneo.store.neighbourhoods import HUB
from kgneo.store.snapshot import Snapshot

# Measured with the driver on the machine of docs/benchmarks.md.
LOOKUP = 2.0
"""One node by id: its labels, one value, or its few edges."""
STATEMENT_LOOKUP = 15.0
"""The same for a draw, whose statement shares little work between its rows and sends each back."""
TRY = 1.5
"""One relationship id."""
FETCH = 0.8
"""One edge of a neighbourhood, or one node of a label, sent in a column and sorted."""
SKIP = 0.2
"""One edge of a hub, read by the server and not sent."""

NEAR = 5000.0
"""A round trip no longer than this is part of the prices above."""
TRIPS_A_SAMPLE = 12
"""The statements that a sample waits for and a search does not: some three rounds of four."""

_BYTES_AN_EDGE = 16
_BYTES_A_LOOKUP = 50


def distance(snapshot: Snapshot) -> float:
    """What the way to the server adds to the price of a sample, by the measured latency."""
    return TRIPS_A_SAMPLE * max(0.0, 1e6 * snapshot.database.round_trip - NEAR)


@dataclass(frozen=True)
class Workload:
    """What a question needs to know of each candidate."""

    edges: int
    keys: int

    @classmethod
    def of(cls, core: Core) -> "Workload":
        values = {measure.argument for measure in core.summary.measures if measure.argument}
        edges = sum(core.frame.target in edge.ends for edge in core.frame.edges)
        return cls(edges, len(values) + core.summary.keys)

    @property
    def lookups(self) -> int:
        """Those that check one candidate: its labels, each of its edges in the question, and its values."""
        return 1 + self.edges + self.keys

    @property
    def a_candidate(self) -> float:
        return STATEMENT_LOOKUP * self.lookups

    def exact_from_branch(self, last_edges: int) -> float:
        return last_edges * (FETCH + LOOKUP * (self.edges + self.keys))

    def exact_from_targets(self, targets: int, candidates: int) -> float:
        return targets * (FETCH + LOOKUP * self.edges) + candidates * LOOKUP * self.keys

    def target_probe(self, draws: float, share: float) -> float:
        """`share` of the draws are candidates, whose values are needed too."""
        return draws * STATEMENT_LOOKUP * (1 + self.edges + share * self.keys)


@dataclass(frozen=True)
class WalkFetches:
    """What it takes to fetch the neighbourhoods that walkers land in."""

    frontier: Frontier
    walked: int = 0
    """How many walkers went before, whose neighbourhoods are cached."""
    askings: int = 1

    @classmethod
    def warm(cls, snapshot: Snapshot, frontier: Frontier, workload: Workload) -> "WalkFetches":
        """What is fetched stays cached, so its cost is spread over as many askings as there have been.

        That is the rent-or-buy rule: probe until the probes have cost what fetching would.
        It needs room for the candidates too, whose edges and values would push the neighbourhoods out.
        """
        if (_BYTES_AN_EDGE + _BYTES_A_LOOKUP * workload.lookups) * frontier.size > snapshot.cache.limit:
            return cls(frontier)
        return cls(
            frontier,
            snapshot.cache.add(("walked", frontier.name), 0),
            snapshot.cache.add(("asked", frontier.name), 1),
        )

    def cost(self, draws: float) -> float:
        degrees, bundles = self.frontier.histogram
        rate, at_hub = degrees / max(self.frontier.size, 1), degrees > HUB
        uncached = np.exp(-self.walked * rate) * (LOOKUP + FETCH * degrees) / self.askings
        return float(bundles * -np.expm1(-draws * rate) @ np.where(at_hub, SKIP * degrees, uncached))
