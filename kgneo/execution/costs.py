"""What each way of answering is expected to take, in microseconds. Only their ratios matter."""

from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, among, joined
from kgneo.sampling.frontier import Frontier
from kgneo.search.problem import Problem
from kgneo.store.neighbourhoods import HUB

# Measured with the driver on the machine of docs/benchmarks.md.
LOOKUP = 2.0
"""One node by id: its labels, one value, or its few edges."""
TRY = 1.5
"""One relationship id."""
FETCH = 0.8
"""One edge of a neighbourhood, or one node of a label, sent in a column and sorted."""
SKIP = 0.2
"""One edge of a hub, read by the server and not sent."""


@dataclass(frozen=True)
class Workload:
    """What a question needs to know of each candidate."""

    edges: int
    attributes: int

    @classmethod
    def of(cls, problem: Problem) -> "Workload":
        question = problem.question
        expressions = [*question.conditions, *(column.expression for column in question.columns)]
        attributes = {
            a for expression in expressions for a in expression.attributes if a.variable == question.target
        }
        return cls(sum(question.target in edge.ends for edge in question.edges), len(attributes))

    @property
    def a_candidate(self) -> float:
        """Checking one: its labels, each of its edges in the question, and its values."""
        return LOOKUP * (1 + self.edges + self.attributes)

    def exact_from_branch(self, last_edges: int) -> float:
        return last_edges * (FETCH + self.a_candidate - LOOKUP)

    def exact_from_targets(self, targets: int, candidates: int) -> float:
        return targets * (FETCH + LOOKUP * self.edges) + candidates * LOOKUP * self.attributes

    def target_probe(self, draws: float, share: float) -> float:
        """`share` of the draws are candidates, whose values are needed too."""
        return draws * LOOKUP * (1 + self.edges + share * self.attributes)


@dataclass(frozen=True)
class WalkFetches:
    """The neighbourhoods that walkers may land in and the cache does not have."""

    degrees: Ints
    last_edges: int
    askings: int

    @classmethod
    def of(cls, problem: Problem, frontier: Frontier, *, use_cache: bool) -> "WalkFetches":
        """What is fetched stays cached, so its cost is spread over as many askings as there have been.

        That is the rent-or-buy rule: probe until the probes have cost what fetching would.
        """
        snapshot = problem.snapshot
        if not use_cache:
            return cls(frontier.degree, frontier.size, 1)
        askings = snapshot.cache.get(("askings", frontier), 0) + 1
        snapshot.cache.put(("askings", frontier), askings, 256)
        degrees = (
            frontier.degree[part][
                among(frontier.node[part], snapshot.neighbourhoods.uncached(frontier.node[part], step))
            ]
            for step, part in frontier.by_step
        )
        return cls(joined(degrees), frontier.size, askings)

    def cost(self, draws: float) -> float:
        landed_in = -np.expm1(-draws / max(self.last_edges, 1) * self.degrees)
        each = np.where(
            self.degrees > HUB, SKIP * self.degrees, (LOOKUP + FETCH * self.degrees) / self.askings
        )
        return float(landed_in @ each)
