"""From vectors to the table of similarities."""

from collections.abc import Sequence

import numpy as np

from kgneo.arrays import Floats
from kgneo.embedding.models import Model
from kgneo.store.versions import Table

MOST_LINKS = 200_000
LEAST_NEIGHBOURS = 32
DECIMALS = 4


def similarity_tables(predicates: Sequence[str], vectors: Floats, model: Model) -> tuple[Table, Table]:
    """max(0, cos(p, q)) and max(0, cos(p, inverse of q)), the paper's Eq. 4, for each p and its nearest q.

    Up to 447 predicates, every pair is kept. Beyond that, each keeps fewer, but at least 32.
    """
    along = _unit(vectors)
    against = model.inverse(along)
    keep = max(MOST_LINKS // len(predicates), LEAST_NEIGHBOURS)
    forward, inverse = {}, {}
    for predicate, vector in zip(predicates, along, strict=True):
        cosines = np.stack([along @ vector, against @ vector]).clip(0, 1).round(DECIMALS)
        nearest = np.argsort(-cosines.max(axis=0), kind="stable")[:keep]
        forward[predicate], inverse[predicate] = (
            {predicates[other]: float(row[other]) for other in nearest if row[other]} for row in cosines
        )
    return forward, inverse


def _unit(vectors: Floats) -> Floats:
    """Scaled by the largest entry first, so that squares neither overflow nor vanish. Zero stays zero."""
    largest = np.abs(vectors).max(axis=1, keepdims=True)
    scaled = vectors / np.where(largest > 0, largest, 1)
    unit: Floats = scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1)
    return unit
