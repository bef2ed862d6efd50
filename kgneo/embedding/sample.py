"""The triples to train on: a bounded sample in which rare predicates count as much as common ones."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints

LEAST_QUOTA = 10


@dataclass(frozen=True)
class Sample:
    """`triples` has rows (tail, predicate, head), with entities and predicates numbered from 0."""

    predicates: tuple[str, ...]
    entities: int
    triples: Ints

    @classmethod
    def of(cls, edges: Mapping[str, Ints]) -> "Sample":
        """From each predicate's (tail, head) rows of node ids."""
        nodes, numbers = np.unique(np.concatenate(list(edges.values())), return_inverse=True)
        tails, heads = numbers.reshape(-1, 2).T
        predicates = np.repeat(np.arange(len(edges)), [len(rows) for rows in edges.values()])
        # To corrupt a triple takes a second entity, even where the graph is one loop.
        return cls(tuple(edges), max(len(nodes), 2), np.column_stack([tails, predicates, heads]))


def quota(counts: Collection[int], budget: int) -> int:
    """The most edges a predicate may give, so that sum(min(count, quota)) fills the budget."""
    for served, count in enumerate(sorted(counts)):
        share = budget // (len(counts) - served)
        if count > share:
            return max(share, LEAST_QUOTA)
        budget -= count
    return max(counts)
