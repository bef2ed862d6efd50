"""Walks that spell a closure, by a breadth-first search that visits a node once in each state."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, among, batches, distinct, first_rows, ints, join, joined, row_keys
from kgneo.search.automaton import START
from kgneo.search.paths import BATCH, Paths, Search, check_size, distinct_pairs


@dataclass(frozen=True)
class _Ring:
    """Where the walks from some origins stand after a number of steps, if none stood there sooner."""

    origin: Ints
    node: Ints
    state: Ints
    parent: Ints
    """The row in the ring before."""
    step: Ints

    @classmethod
    def at(cls, nodes: Ints, states: Ints) -> "_Ring":
        rows = np.arange(len(nodes))
        return cls(rows, nodes, states, rows, np.zeros_like(rows))

    def take(self, rows: Ints) -> "_Ring":
        return _Ring(self.origin[rows], self.node[rows], self.state[rows], self.parent[rows], self.step[rows])


class WalkSearch(Search):
    """A walk may visit a node twice, but it does not end where it started, unless it is one edge."""

    def pairs(self, starts: Ints) -> tuple[Ints, Ints]:
        """The distinct pairs of a start and an end, sorted."""
        first = self._advanced(_Ring.at(starts, np.full(len(starts), START)))
        _, once, source = np.unique(
            row_keys([first.node, first.state]), return_index=True, return_inverse=True
        )
        if len(once) >= len(starts):
            origins, ends = self._ends_of(first, len(starts))
        else:
            # Many starts lead to few nodes, as people do to towns. Each of those is searched from once.
            sources, ends = self._ends_of(_Ring.at(first.node[once], first.state[once]), len(once))
            check_size(int(np.bincount(sources, minlength=len(once))[source].sum()))
            rows, found = join(source, sources)
            origins, ends = first.origin[rows], ends[found]
        apart = starts[origins] != ends
        edges = self.first_edges
        loops = np.flatnonzero(edges.neighbour == starts[edges.row])
        states = self._automaton.advance(np.full(len(loops), START), edges.step[loops])
        looped = edges.neighbour[loops][self._is_wanted(edges.neighbour[loops], states)]
        return distinct_pairs([starts[origins[apart]], looped], [ends[apart], looped])

    def paths(self, starts: Ints) -> Iterator[Paths]:
        """A shortest walk, with its steps, for each start, end and accepting state."""
        rings = [_Ring.at(starts, np.full(len(starts), START))]
        for ring in self._rings(self._advanced(rings[0]), len(starts)):
            rings.append(ring)
            rows = np.flatnonzero(self._is_wanted(ring.node, ring.state) & (ring.node != starts[ring.origin]))
            state, nodes, steps = ring.state[rows], [], []
            for earlier in reversed(rings if len(rows) else ()):
                nodes.append(earlier.node[rows])
                steps.append(earlier.step[rows])
                rows = earlier.parent[rows]
            if nodes:
                yield Paths(tuple(nodes[::-1]), state, tuple(steps[-2::-1]))

    def passed(self, starts: Ints) -> Ints:
        """The nodes from which some walk can go on."""
        first = _Ring.at(starts, np.full(len(starts), START))
        rings = self._rings(_Ring(np.zeros_like(starts), starts, first.state, first.parent, first.step), 1)
        return distinct(joined(ring.node[self._automaton.continues[ring.state]] for ring in rings))

    def _ends_of(self, first: _Ring, origins: int) -> tuple[Ints, Ints]:
        rings = (
            ring.take(np.flatnonzero(self._is_wanted(ring.node, ring.state)))
            for ring in self._rings(first, origins)
        )
        found = [(ring.origin, ring.node) for ring in rings]
        return distinct_pairs([origin for origin, _ in found], [node for _, node in found])

    def _rings(self, ring: _Ring, origins: int) -> Iterator[_Ring]:
        seen, states = ints(), len(self._automaton.accepting)
        while len(ring.node):
            check_size((int(ring.node.max()) + 1) * states * origins, 2**63 - 1)
            keys = (ring.node * states + ring.state) * origins + ring.origin
            new = first_rows([keys])
            new = new[~among(keys[new], seen)]
            seen = np.sort(np.append(seen, keys[new]), kind="stable")
            check_size(len(seen))
            yield (ring := ring.take(new))
            ring = self._advanced(ring)

    def _advanced(self, ring: _Ring) -> _Ring:
        going = np.flatnonzero(self._automaton.continues[ring.state])
        edges, moves = self._moves(ring.node[going], ring.state[going])
        parts = [(ints(),) * 3]
        for part in batches(moves.count, BATCH):
            rows, taken, states = moves.unrolled(part)
            nodes = edges.neighbour[taken]
            kept = (nodes != ring.node[going[rows]]) & (
                self._automaton.continues[states] | self._is_wanted(nodes, states)
            )
            parts.append((going[rows[kept]], taken[kept], states[kept]))
        parent, taken, state = map(joined, zip(*parts, strict=True))
        return _Ring(ring.origin[parent], edges.neighbour[taken], state, parent, edges.step[taken])
