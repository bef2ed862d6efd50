"""Two edges of one MATCH never stand for the same fact, so no actor is their own co-actor."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from kgneo.arrays import Ints, Mask, distinct, join, row_keys
from kgneo.language import Edge
from kgneo.search.bindings import Bindings
from kgneo.search.bound import BoundQuestion
from kgneo.store.steps import Step, is_forward, reversed_codes

Rivals = tuple[Edge, Edge]


def rivals(bound: BoundQuestion, edges: Sequence[Edge]) -> Iterator[Rivals]:
    """The pairs of edges that one stored edge could stand for at once."""
    for one, other in combinations(edges, 2):
        own, others = ({step.predicate for step in bound.meanings[e].single_steps} for e in (one, other))
        shares_a_predicate = one.predicate == other.predicate or not own.isdisjoint(others)
        ends = (one.tail, one.head), (other.tail, other.head)
        if one.clause == other.clause and shares_a_predicate and may_coincide(*ends, bound.anchors):
            yield one, other


def without_same_facts(bound: BoundQuestion, bindings: Bindings, pair: Rivals) -> Bindings:
    """The rows in which the edges join other nodes, or can stand for different edges between the same."""
    one, other = pair
    tails, heads = (bindings.nodes(bound, end) for end in (one.tail, one.head))
    their_tails, their_heads = (bindings.nodes(bound, end) for end in (other.tail, other.head))
    is_along = (tails == their_tails) & (heads == their_heads)
    rows = np.flatnonzero(is_along | ((tails == their_heads) & (heads == their_tails)))
    if not len(rows):
        return bindings
    own, own_count = _standing(bound, one, tails[rows], heads[rows])
    theirs, their_count = _standing(bound, other, their_tails[rows], their_heads[rows])
    is_turned = ~is_along[rows] & ((theirs >= 0) | (one.directed and other.directed))
    theirs = np.where(is_turned, reversed_codes(theirs), theirs)
    kept = np.ones(len(bindings), dtype=bool)
    kept[rows] = (own != theirs) | (np.maximum(own_count, their_count) > 1)
    return bindings.take(kept)


def may_coincide(own: tuple[str, str], others: tuple[str, str], anchors: Mapping[str, int]) -> bool:
    """Whether two edges, given by their ends, can join the same nodes. Different anchors rule that out."""
    for theirs in (others, others[::-1]):
        first, second = {own[0], theirs[0]}, {own[1], theirs[1]}
        classes = [first | second] if first & second else [first, second]
        if all(len({anchors[variable] for variable in same & anchors.keys()}) <= 1 for same in classes):
            return True
    return False


def _standing(bound: BoundQuestion, edge: Edge, tails: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """For each pair, the code of the step that stands for the edge, and how many edges state it.

    A stated edge comes before a synonym's. The code is negative where only a longer path joins the pair.
    """
    snapshot, steps = bound.snapshot, bound.meanings[edge].single_steps
    nodes = distinct(tails)
    stored = snapshot.expand(nodes, steps)
    keys = row_keys([np.append(tails, nodes[stored.row]), np.append(heads, stored.neighbour)])
    order = np.argsort(keys[len(tails) :], kind="stable")
    rows, places = join(keys[: len(tails)], keys[len(tails) :][order])
    codes = stored.step[order[places]]
    is_stated = np.isin(codes, bound.stated_codes(edge, edge.tail))
    if (is_loop := tails[rows] == heads[rows]).any():
        # A loop leaves its node both ways, and is one edge.
        twice = [
            snapshot.catalogue.code(step) for step in steps if not step.forward and Step(step[0]) in steps
        ]
        is_stated &= ~(is_loop & np.isin(codes, twice))
        codes = np.where(is_loop & ~is_forward(codes), reversed_codes(codes), codes)
    width = snapshot.catalogue.step_count
    best = np.full(len(tails), 2 * width)
    np.minimum.at(best, rows, np.where(is_stated, codes, width + codes))
    counted: Mask = is_stated & (not snapshot.same_as)
    return np.where(best < 2 * width, best % max(width, 1), -2), np.bincount(
        rows[counted], minlength=len(tails)
    )
