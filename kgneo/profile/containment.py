"""Finds the steps that mean "lies inside" from how the graph uses them, whatever their names.

Where one subject names two things under one predicate (born in Ulm, born in Germany), a step of
containment that leaves the one leads to the other. Many predicates bear that out for the same few steps.
"""

import numpy as np

from kgneo.arrays import among, distinct, first_rows, join, row_keys
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.surroundings import Surroundings, co_objects

_LEAST_PREDICATES = 3
"""How many predicates must bear a step out. With fewer, it is no property of the whole graph."""

_LARGEST_SET = 6
"""Among more objects than this, two are joined by chance."""


def find_containment(snapshot: Snapshot) -> dict[Step, tuple[int, int]]:
    """For each such step: in how many sets of objects it led to another, and in how many it could have."""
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
    bearing_out = row_hits[first_rows([step[row_hits], predicates[member[row_hits]]])]
    widespread = np.bincount(step[bearing_out], minlength=size) >= _LEAST_PREDICATES
    return {
        snapshot.catalogue.step(code): (int(hits[code]), int(pairs[code]))
        for code in np.flatnonzero(widespread & (2 * hits > pairs)).tolist()
    }
