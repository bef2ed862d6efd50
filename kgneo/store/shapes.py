"""Measures the shape of a predicate on a sample of its edges."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Ints, among, batches, distinct, first_rows, ints, joined, row_keys
from kgneo.store.catalogue import RESOURCE
from kgneo.store.control import together
from kgneo.store.neighbourhoods import PAGE
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import any_of, statement
from kgneo.store.steps import Step
from kgneo.store.subjects import some

SAMPLE = 200
"""So many edges tell a share to within about seven points."""

_READ = 50_000
"""The sample is taken among the first so many edges."""


@dataclass(frozen=True)
class Side:
    """One end of a predicate's edges."""

    degree: float
    """How many such edges the node at this end of an edge has: a geometric mean, which no one hub sways."""
    continued: float
    """The share of edges whose node here is also at the other end of some edge, as in a hierarchy."""
    holding: float
    """The share of edges whose node here has something that lies in it."""
    kinds: list[tuple[list[str], float]]
    """Each set of types that is found here, with its share of the edges."""


@dataclass(frozen=True)
class Shape:
    tail: Side
    head: Side
    mirrored: float
    """The share of edges that are stated in both directions."""
    alike: float
    """The share of edges whose ends have a type in common, or no type at all."""
    edges: int
    """How many edges all this was measured on."""

    def along(self, forward: bool) -> "Shape":
        return self if forward else replace(self, tail=self.head, head=self.tail)


class _Sample(NamedTuple):
    """Some edges of a predicate, in a row for each end."""

    ends: Ints
    degrees: Ints
    onward: Ints
    """How many edges the node has as the other end."""
    mirrored: float


def measure_shapes(
    snapshot: Snapshot, predicates: Sequence[str], inward: Collection[Step]
) -> dict[str, Shape]:
    """For the predicates that have edges. The `inward` steps lead from a place to what lies in it."""
    names = sorted(name for name in predicates if name in snapshot.catalogue.predicate_numbers)
    # Neo4j takes longer to plan a statement than to send a small predicate whole, so those share statements.
    counts = snapshot.census.edges
    small = [name for name in names if counts.get(name, _READ) < _READ]
    groups = [small[part] for part in batches(ints([counts[name] for name in small]), PAGE)]
    groups += ([name] for name in names if counts.get(name, _READ) >= _READ)
    found = together(partial(_samples, snapshot, group) for group in groups)
    samples = {name: sample for some_samples in found for name, sample in some_samples.items()}
    nodes = distinct(joined(sample.ends.ravel() for sample in samples.values()))
    holds = snapshot.neighbourhoods.having(nodes, inward)
    kinds = _kinds(snapshot, nodes)

    def shape(sample: _Sample) -> Shape:
        places = np.searchsorted(nodes, sample.ends)
        tails, heads = ([kinds[place] for place in end] for end in places.tolist())
        tail, head = (
            Side(
                float(np.exp(np.log(np.maximum(sample.degrees[end], 1)).mean())),
                float((sample.onward[end] > 0).mean()),
                float(holds[places[end]].mean()),
                sorted((sorted(kind), count / len(tails)) for kind, count in Counter(its_kinds).items()),
            )
            for end, its_kinds in enumerate((tails, heads))
        )
        alike = fmean(
            one == other or not one.isdisjoint(other) for one, other in zip(tails, heads, strict=True)
        )
        return Shape(tail, head, sample.mirrored, alike, len(tails))

    return {name: shape(sample) for name, sample in samples.items()}


def _kinds(snapshot: Snapshot, nodes: Ints) -> list[frozenset[str]]:
    names = [*snapshot.catalogue.types, RESOURCE]
    types = [list[str]() for _ in nodes]
    for owner, number in zip(*(column.tolist() for column in snapshot.entities.types(nodes)), strict=True):
        if names[number] != RESOURCE:
            types[owner].append(names[number])
    return [*map(frozenset, types)]


def _samples(snapshot: Snapshot, predicates: Sequence[str]) -> dict[str, _Sample]:
    text = statement("profile/edges", types=any_of(predicates))
    records = snapshot.read(text, limit=_READ * len(predicates))
    found = {name: _sample(snapshot, name, ints(tails), ints(heads)) for name, tails, heads in records}
    return {name: sample for name, sample in found.items() if sample}


def _sample(snapshot: Snapshot, predicate: str, tails: Ints, heads: Ints) -> _Sample | None:
    """Degrees are counted on the edges that were read if those are all, and else asked for."""
    is_whole, once = len(tails) < _READ, first_rows([tails, heads])
    edges = np.stack([tails, heads])[:, once[tails[once] != heads[once]]]
    if not edges.size:
        return None
    ends = edges[:, some(np.arange(edges.shape[1]), SAMPLE)]
    if is_whole:
        degrees = np.stack([_occurrences(ends, column) for column in edges], axis=-1)
        keys = row_keys([np.append(edges[0], ends[1]), np.append(edges[1], ends[0])])
        mirrored = int(among(keys[edges.shape[1] :], keys[: edges.shape[1]]).sum())
    else:
        nodes = distinct(ends.ravel())
        degrees = snapshot.degrees(nodes, [Step(predicate), Step(predicate, forward=False)])[
            np.searchsorted(nodes, ends)
        ]
        mirrored = snapshot.read(statement("profile/mirrored"), edges=ends.T.tolist(), type=predicate)[0][0]
    own, other = (np.stack([degrees[0, :, side], degrees[1, :, 1 - side]]) for side in (0, 1))
    return _Sample(ends, own, other, mirrored / ends.shape[1])


def _occurrences(values: Ints, column: Ints) -> Ints:
    ordered = np.sort(column)
    return np.searchsorted(ordered, values, side="right") - np.searchsorted(ordered, values)
