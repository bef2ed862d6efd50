"""The paper's rivals to its own design: transition weights that see only topology, and a fixed increment."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from kgneo.arrays import Floats
from kgneo.execution.growth import Allowance, GrowingSample
from kgneo.options import Options
from kgneo.planning.strategies import Strategies, Strategy
from kgneo.sampling.branches import branches
from kgneo.sampling.chain import Chain
from kgneo.sampling.stationary import Distribution, Stationary, bounded_chain


def common_neighbour_weights(chain: Chain) -> Floats:
    """CNARW (Li et al. 2019): an edge weighs 1 - (common neighbours) / (the smaller degree)."""
    adjacency = _adjacency(chain)
    degree = np.diff(adjacency.indptr)
    return np.maximum(
        1 - _triangles(chain, adjacency) / np.minimum(degree[chain.origin], degree[chain.neighbour]), 0.01
    )


def node2vec_weights(chain: Chain, back: float = 1.0, outward: float = 2.0) -> Floats:
    """Node2Vec (Grover and Leskovec 2016) weighs a step by its distance from the walker's previous node.

    That walk has no closed stationary form, which the estimator needs. So each edge takes its mean
    weight over all previous nodes and both directions: 1 / p back, 1 within a triangle, 1 / q outward.
    """
    adjacency = _adjacency(chain)
    degree, triangles = np.diff(adjacency.indptr), _triangles(chain, adjacency)
    ends = (degree[chain.origin], degree[chain.neighbour])
    return (
        sum((1 / back + triangles + np.maximum(end - 1 - triangles, 0) / outward) / end for end in ends) / 2
    )


def _adjacency(chain: Chain) -> sparse.csr_array:
    proper = chain.origin != chain.neighbour
    ones = np.ones(int(proper.sum()), dtype=bool)
    return sparse.csr_array(
        (ones, (chain.origin[proper], chain.neighbour[proper])), shape=(chain.states,) * 2
    )


def _triangles(chain: Chain, adjacency: sparse.csr_array) -> Floats:
    """Each edge's common neighbours. Pointing edges toward the higher degree keeps the products small."""
    rank = np.argsort(np.argsort(np.diff(adjacency.indptr), kind="stable"))
    low, high = adjacency.nonzero()
    upward = rank[low] < rank[high]
    up = sparse.csr_array((np.ones(int(upward.sum())), (low[upward], high[upward])), shape=adjacency.shape)
    counts = (up @ up + up.T @ up).multiply(up) + _sharing_a_top(up)
    return np.asarray((counts + counts.T).tocsr()[chain.origin, chain.neighbour])


def _sharing_a_top(up: sparse.csr_array) -> sparse.csr_array:
    low, middle = up.nonzero()
    return sparse.csr_array((up[low].multiply(up[middle]).sum(axis=1), (low, middle)), shape=up.shape)


def weighted_by(weights: Callable[[Chain], Floats], strategies: Strategies) -> Strategy:
    """The paper's sampler with other transition weights."""
    branch = branches(strategies.frame)[0]

    def build() -> Distribution:
        subgraph, chain = bounded_chain(strategies.frame, branch, 3)
        return Distribution.over(
            strategies.frame, branch, subgraph, replace(chain, weight=weights(chain)).stationary()
        )

    distribution = strategies.frame.snapshot.remember(
        (weights, strategies.frame.automaton(branch.edges[-1], branch.last_start)), build
    )
    return Strategy("stationary", "", branch, partial(Stationary, distribution), lambda _: math.nan)


def fixed_increment(
    growing: GrowingSample, wanted: float, allowance: Allowance, options: Options
) -> tuple[int, str]:
    """In place of `GrowingSample.next_count`: 50 more draws a round."""
    return (50 if wanted > growing.sample.draws else 0), ""
