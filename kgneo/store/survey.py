"""Passes over every edge that return little: a sketch of the graph, and a sample of it."""

import random
from collections.abc import Mapping

import numpy as np

from kgneo.arrays import Ints
from kgneo.store.database import Database
from kgneo.store.statements import any_of, statement

BUCKETS = 64
PRIME = 2**31 - 1


def sketch_edges(database: Database) -> dict[str, list[int]]:
    """For each predicate, how many of its edges hash into each bucket."""
    sketches = {}
    for predicate, buckets, edges in database.read(statement("survey/sketch"), buckets=BUCKETS):
        counts = dict(zip(buckets, edges, strict=True))
        sketches[predicate] = [counts.get(bucket, 0) for bucket in range(BUCKETS)]
    return dict(sorted(sketches.items()))


def sample_edges(database: Database, counts: Mapping[str, int], quota: int, seed: int) -> dict[str, Ints]:
    """About `quota` (tail, head) rows of each predicate, of its `counts[predicate]`; all, if it has fewer.

    An edge is drawn when its end of lower degree is, by one hash for all predicates. So a drawn entity
    comes with its other edges, and an edge with its mirror image. Edges drawn one by one from a large
    graph would hardly ever meet, and there would be nothing to learn from them.
    """
    draw = random.Random(seed)
    rows = database.read(
        statement("survey/sample"),
        cuts={predicate: min(PRIME * quota // count + 1, PRIME) for predicate, count in counts.items()},
        prime=PRIME,
        factor=draw.randrange(1, PRIME),
        offset=draw.randrange(PRIME),
    )
    columns = {predicate: (tails, heads) for predicate, tails, heads in rows}
    for missed in counts.keys() - columns.keys():
        [(tails, heads)] = database.read(statement("survey/first_edges", type=any_of([missed])), limit=quota)
        if tails:
            columns[missed] = (tails, heads)
    return {
        predicate: np.unique(np.column_stack(columns[predicate]), axis=0) for predicate in sorted(columns)
    }
