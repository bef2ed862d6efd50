"""Finds the predicates that mean "lies inside", from the whole graph and whatever is asked.

Where one subject names two things under one predicate (born in Ulm, born in Germany), a predicate of
containment that leaves the one leads to the other. Many predicates bear that out for the same few steps,
so they can vouch for a step where the asked predicate's own edges are too few or too untidy to.
"""

from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, join, joined, row_keys
from kgneo.matching.shapes import Shapes
from kgneo.store.snapshot import Snapshot
from kgneo.store.surroundings import Links, Surroundings, co_objects, total_degrees

VOUCHERS = 3
"""How many predicates must bear a step out. With fewer, it is no property of the graph."""

_LARGEST_SET = 6
_FEW_HITS = 5
# A one-to-one step has a fan-in of 1. Along a symmetric one, half of the edges lead to a better known node.
_SHARED = 1.1
_RISING = 0.75


@dataclass(frozen=True)
class Containment:
    """For each such step: of the `pairs` where it could be checked, the `hits` bore it out."""

    steps: Ints
    hits: Ints
    pairs: Ints


def find_containment(snapshot: Snapshot) -> Containment:
    members, sets, predicates = co_objects(snapshot, _LARGEST_SET)
    around = Surroundings(snapshot)
    around.visit(members, incoming=False)
    links = around.links

    member, link = join(members, links.source)
    step, end = links.step[link], links.target[link]
    # A check is one member and one step. It can fail only if the set has a node that the step could reach.
    _, firsts, check = np.unique(row_keys([member, step]), return_index=True, return_inverse=True)
    row, other = join(sets[member], sets)
    width = int(max(members.max(initial=0), end.max(initial=0))) + 1
    reachable = among(step[row] * width + members[other], distinct(step * width + end))
    row, other = row[reachable & (other != member[row])], other[reachable & (other != member[row])]
    row_hits = row[members[other] == end[row]]
    row_pairs = row[around.kind_of(members[other]) == around.kind_of(end[row])]

    size = snapshot.catalogue.step_count
    hits, pairs = (
        np.bincount(step[firsts[distinct(check[rows])]], minlength=size) for rows in (row_hits, row_pairs)
    )
    vouching = row_hits[first_rows([step[row_hits], predicates[member[row_hits]]])]
    vouched = np.bincount(step[vouching], minlength=size) >= VOUCHERS
    steps = np.flatnonzero(vouched & (hits >= _FEW_HITS) & (2 * hits > pairs))
    steps = _climbing(snapshot, steps, links, distinct(link[row_hits]))
    return Containment(steps, hits[steps], pairs[steps])


def _climbing(snapshot: Snapshot, steps: Ints, links: Links, borne_out: Ints) -> Ints:
    """Keep the steps that lead from several nodes to one better known: not to a capital, nor to a sister."""
    size = snapshot.catalogue.step_count
    steps = steps[Shapes.of(links, size).fan_out[steps ^ 1] > _SHARED]
    edges = borne_out[among(links.step[borne_out], steps)]
    if not len(edges):
        return ints()
    below, above = np.split(total_degrees(snapshot, joined([links.source[edges], links.target[edges]])), 2)
    rising = np.bincount(links.step[edges], above > below, size)
    return steps[rising[steps] >= _RISING * np.bincount(links.step[edges], minlength=size)[steps]]
