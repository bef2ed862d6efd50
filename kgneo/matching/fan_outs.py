"""Whether a step leads from many nodes to few, from few to many, or from one to one, near some subjects.

This reads only the edges that the evidence has fetched, so it covers every step at no further cost. The
profile measures a predicate across the whole graph, which takes a statement for each.
"""

from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, first_rows, row_keys
from kgneo.profile.traits import WIDER
from kgneo.store.steps import is_forward, predicate_numbers, reversed_codes
from kgneo.store.surroundings import Links

NARROW = 1.5
"""A step with a smaller fan-out leads to one node more often than to two."""


@dataclass(frozen=True)
class FanOuts:
    mean: Floats
    """By step code: how many edges of the step leave the start of an average edge. 0 if none was seen."""

    @classmethod
    def of(cls, links: Links, step_count: int) -> "FanOuts":
        ends = np.where(is_forward(links.step), [links.source, links.target], [links.target, links.source])
        once = first_rows([predicate_numbers(links.step), *ends])
        predicates = predicate_numbers(links.step[once])
        edges = np.maximum(np.bincount(predicates, minlength=step_count // 2), 1)
        sums = [_squared_degrees(predicates, nodes[once], step_count // 2) for nodes in ends]
        return cls((np.array(sums) / edges).T.ravel())

    @property
    def climbing(self) -> Mask:
        fan_in = self.mean[reversed_codes(np.arange(len(self.mean)))]
        return (fan_in >= WIDER * self.mean) & (self.mean > 0)

    @property
    def onward(self) -> Mask:
        """The steps that may follow another. Going back along a wide one reaches a node's every sibling."""
        return np.asarray(is_forward(np.arange(len(self.mean))) | (self.mean <= NARROW))


def _squared_degrees(predicates: Ints, nodes: Ints, size: int) -> Floats:
    _, firsts, degrees = np.unique(row_keys([predicates, nodes]), return_index=True, return_counts=True)
    return np.bincount(predicates[firsts], degrees**2, minlength=size).astype(np.float64)
