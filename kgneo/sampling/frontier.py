"""Where walks from an anchor stand before their last step, and how many edges lie ahead of them.

A graph's inner nodes (places, clubs, firms) are few beside its answers. So all steps but the last are
followed in full, heavy nodes and light alike, and only the last edges, known by their degrees, are drawn.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import count
from math import inf

import numpy as np

from kgneo.arrays import Floats, Ints, among, distinct, first_rows, ints, join, joined
from kgneo.binding.frames import Frame
from kgneo.sampling.branches import Branch
from kgneo.sampling.weights import EdgeWeights
from kgneo.search.automaton import START, Automaton
from kgneo.search.paths import Moves
from kgneo.store.neighbourhoods import Edges, TooLargeError
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step, reversed_codes

# A stratum with less of the edges than this would get too few draws to tell its variance.
_LEAST_STRATUM = 0.05
_DEGREE_CLASS = 16


@dataclass(frozen=True, eq=False)
class Frontier:
    """Bundles: each is the edges of one node along one step that completes a pattern.

    Every answer ends at least one of these edges. The bundles are sorted by stratum, step and node.
    """

    node: Ints
    step: Ints
    degree: Ints
    before: Ints
    """How many edges the earlier bundles hold."""
    histogram: tuple[Ints, Ints]
    """The distinct degrees, and how many bundles have each."""
    stratum_sizes: Ints
    stratum_weights: Floats
    """The mean, over a stratum's edges, of the geometric mean of Eq. 5's weights along the best route."""
    by_step: tuple[tuple[Step, Ints], ...]
    """Each last step with its bundles, in the order of their nodes."""
    keys: Ints
    """node * (number of step codes) + step, sorted."""
    back_steps: frozenset[Step]
    """The steps from an answer back to a bundle's node."""
    name: object = field(default_factory=object)
    """What a cache's key holds in its place, so as not to keep its arrays alive."""

    @classmethod
    def of(cls, frame: Frame, branch: Branch, limit: float = inf) -> "Frontier":
        """Raises TooLargeError if the steps before the last read more than `limit` nodes and edges."""
        snapshot, edge = frame.snapshot, branch.edges[-1]
        starts, automaton = branch.starts(frame, limit), frame.automaton(edge, branch.last_start)
        key = ("frontier", automaton, hash(starts.tobytes()), limit)

        def build() -> "Frontier | None":
            try:
                return _frontier(snapshot, automaton, starts, EdgeWeights.of(snapshot, edge.predicate), limit)
            except TooLargeError:
                return None

        if (frontier := snapshot.remember(key, build)) is None:
            raise TooLargeError
        return frontier

    @property
    def size(self) -> int:
        return int(self.stratum_sizes.sum())

    def routes(self, snapshot: Snapshot, targets: Ints) -> Ints:
        """How many of the frontier's edges end at each target."""
        nodes = distinct(targets)
        edges = snapshot.expand(nodes, self.back_steps)
        ours = among(_bundles_of(edges, snapshot), self.keys)
        # A drawn target has a route, unless another program has just deleted it.
        return np.maximum(np.bincount(edges.row[ours], minlength=len(nodes)), 1)[
            np.searchsorted(nodes, targets)
        ]

    def candidates(self, snapshot: Snapshot) -> Ints:
        found = (snapshot.expand(self.node[bundles], [step]).neighbour for step, bundles in self.by_step)
        return distinct(joined(found))


def _bundles_of(back: Edges, snapshot: Snapshot) -> Ints:
    """The key of the bundle that each edge from a target would belong to."""
    return back.neighbour * snapshot.catalogue.step_count + reversed_codes(back.step)


def _frontier(
    snapshot: Snapshot, automaton: Automaton, starts: Ints, weights: EdgeWeights, limit: float
) -> Frontier:
    last_states, last_steps = automaton.last_steps()
    node, state, log_weight = starts, np.full(len(starts), START), np.zeros(len(starts))
    nodes, steps, route_weights = [], [], [np.zeros(0)]
    seen = node * len(automaton.accepting) + state
    for depth in count():
        if not len(node):
            break
        limit -= len(node)
        if limit < 0:
            raise TooLargeError
        rows, lasts = join(state, last_states)
        nodes.append(node[rows])
        steps.append(last_steps[lasts])
        route_weights.append(np.exp((log_weight[rows] + np.log(weights.by_step[steps[-1]])) / (depth + 1)))
        here, inner = distinct(node), automaton.leaving(state, inner=True)
        counted = [snapshot.catalogue.step(code) for code in distinct(steps[-1]).tolist()]
        onward = snapshot.neighbourhoods.going_on(here, inner, counted)
        edges = snapshot.expand(here[onward], inner, limit=limit, weight=weights.stored)
        edges = replace(edges, row=onward[edges.row])
        limit -= len(edges)
        rows, taken, state = Moves.of(automaton, state, np.searchsorted(here, node), edges).unrolled()
        node, log_weight = (
            edges.neighbour[taken],
            log_weight[rows] + np.log(weights.on(edges.step, edges.weight))[taken],
        )
        best = _best(log_weight, node, state)
        keys = node[best] * len(automaton.accepting) + state[best]
        new = automaton.continues[state[best]] & ~among(keys, seen)
        best = best[new]
        seen = np.sort(np.append(seen, keys[new]), kind="stable")
        node, state, log_weight = node[best], state[best], log_weight[best]
    node, step, weight = joined(nodes), joined(steps), np.concatenate(route_weights)
    best = _best(weight, node, step)
    back_steps = {snapshot.catalogue.step(code).reverse() for code in distinct(last_steps).tolist()}
    return _stratified(snapshot, node[best], step[best], weight[best], back_steps)


def _best(weight: Floats, *columns: Ints) -> Ints:
    """The heaviest row of each distinct combination, in the order of the combinations."""
    order = np.argsort(-weight, kind="stable")
    return order[first_rows([column[order] for column in columns])]


def _stratified(
    snapshot: Snapshot,
    node: Ints,
    step: Ints,
    weight: Floats,
    back_steps: Collection[Step],
) -> Frontier:
    """Strata are by last step and by degree: answers under a hub tend to differ from the rest."""
    nodes, codes = distinct(node), distinct(step)
    degrees = (
        snapshot.degrees(nodes, [snapshot.catalogue.step(code) for code in codes.tolist()])
        if len(codes)
        else None
    )
    degree = (
        ints() if degrees is None else degrees[np.searchsorted(nodes, node), np.searchsorted(codes, step)]
    )
    held = degree > 0
    node, step, weight, degree = node[held], step[held], weight[held], degree[held]
    degree_class = (np.log(degree) / np.log(_DEGREE_CLASS)).astype(np.int64)
    kind = np.unique(step * 64 + degree_class, return_inverse=True)[1]
    large = np.bincount(kind, degree) >= _LEAST_STRATUM * degree.sum()
    stratum = np.unique(np.where(large[kind], kind, -1), return_inverse=True)[1]
    order = np.lexsort([node, step, stratum])
    sizes = np.bincount(stratum, degree)
    by_node = np.argsort(node[order], kind="stable")
    return Frontier(
        node=node[order],
        step=step[order],
        degree=degree[order],
        before=np.cumsum(degree[order]) - degree[order],
        histogram=np.unique(degree, return_counts=True),
        stratum_sizes=sizes.astype(np.int64),
        stratum_weights=np.bincount(stratum, degree * weight) / sizes,
        by_step=tuple(
            (snapshot.catalogue.step(code), by_node[step[order][by_node] == code])
            for code in distinct(step).tolist()
        ),
        keys=np.sort(node * snapshot.catalogue.step_count + step),
        back_steps=frozenset(back_steps),
    )
