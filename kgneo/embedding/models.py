"""The embedding models, and how each one's parameters are read as a predicate and as its inverse.

A model scores a triple (h, r, t). `vector` turns r's parameters into one vector, and `inverse` turns
that into the vector of the relation r' for which score(t, r', h) = score(h, r, t).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Floats
from kgneo.errors import InputError, suggest


@dataclass(frozen=True)
class Model:
    """One row of the table. Arrays have one row a predicate; `title` is PyKEEN's name too."""

    title: str
    vector: Callable[[Sequence[Floats]], Floats]
    inverse: Callable[[Floats], Floats]
    dimensions: int
    tau: float

    @property
    def name(self) -> str:
        return self.title.lower()

    @property
    def matrices(self) -> bool:
        return self.inverse is _transposed


def _first(parts: Sequence[Floats]) -> Floats:
    """TransE's translation, TransD's without its projection, or RESCAL's matrix row by row."""
    return parts[0].reshape(len(parts[0]), -1)


def _within_hyperplane(parts: Sequence[Floats]) -> Floats:
    """TransH: d - (w.d) w. Entities are projected along the unit normal w, so no more of d moves them."""
    normal, translation = parts
    along: Floats = (normal * translation).sum(axis=1, keepdims=True) * normal
    return translation - along


def _coupling(parts: Sequence[Floats]) -> Floats:
    """SE: L'R, the term of |Lh - Rt|^2 that ties h to t. Swapping L and R transposes it.

    L and R themselves cannot be compared: turning both by one rotation changes no score.
    """
    left, right = parts
    return _first([left.transpose(0, 2, 1) @ right])


def _negated(vectors: Floats) -> Floats:
    return np.negative(vectors)


def _transposed(vectors: Floats) -> Floats:
    count, length = vectors.shape
    side = math.isqrt(length)
    if side * side != length:
        raise InputError(f"this model's vectors are square matrices, and {length} numbers make none")
    return vectors.reshape(count, side, side).transpose(0, 2, 1).reshape(count, length)


# Each tau is at or near the model's best in benchmarks/models.py.
MODELS = {
    model.name: model
    for model in (
        Model("TransE", _first, _negated, dimensions=50, tau=0.8),
        Model("TransH", _within_hyperplane, _negated, dimensions=50, tau=0.75),
        Model("TransD", _first, _negated, dimensions=50, tau=0.7),
        Model("RESCAL", _first, _transposed, dimensions=16, tau=0.65),
        Model("SE", _coupling, _transposed, dimensions=16, tau=0.95),
    )
}
DEFAULT_MODEL = "transe"


def model_named(name: str) -> Model:
    if name.lower() not in MODELS:
        titles = [model.title for model in MODELS.values()]
        raise InputError(f'no model "{name}"; {suggest(name, titles) or "choose from " + ", ".join(titles)}')
    return MODELS[name.lower()]
