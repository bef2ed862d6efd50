"""Simple paths that spell an accepted pattern, found a layer at a time for all starts together."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from kgneo.arrays import Ints, among, batches, distinct, first_rows, join, joined, run_starts, spread
from kgneo.errors import InputError
from kgneo.search.automaton import DEAD, START, Automaton
from kgneo.store.neighbourhoods import Edges, TooLargeError
from kgneo.store.steps import Step

MAX_PATHS = 500_000_000
MAX_ROWS = 100_000_000
_BATCH = 1_000_000


class Expand(Protocol):
    def __call__(self, nodes: Ints, steps: Collection[Step], *, limit: float = inf) -> Edges: ...


@dataclass(frozen=True)
class Paths:
    """Paths of one length: a column for each position, and the automaton's state at the end."""

    nodes: tuple[Ints, ...]
    state: Ints

    def take(self, rows: Ints) -> "Paths":
        return Paths(tuple(column[rows] for column in self.nodes), self.state[rows])


@dataclass(frozen=True)
class Moves:
    """Ways to go on: row `row` can take each of the `count` edges from `first` on, into `state`."""

    row: Ints
    first: Ints
    count: Ints
    state: Ints

    @classmethod
    def of(cls, automaton: Automaton, states: Ints, places: Ints, edges: Edges) -> "Moves":
        """`places` gives each row's node as an index into the nodes that `edges` leave.

        Rows meet runs of edges with one step, so a hub's edges are unrolled only where they fit.
        """
        firsts = np.flatnonzero(run_starts(edges.row * automaton.width + edges.step))
        counts = np.diff(firsts, append=len(edges))
        by_node = np.argsort(edges.row[firsts], kind="stable")
        rows, runs = join(places, edges.row[firsts[by_node]])
        runs = by_node[runs]
        successors = automaton.advance(states[rows], edges.step[firsts[runs]])
        live = np.flatnonzero(successors != DEAD)
        return cls(rows[live], firsts[runs[live]], counts[runs[live]], successors[live])

    def unrolled(self, part: slice = slice(None)) -> tuple[Ints, Ints, Ints]:
        """A row, an edge and a state for each single move."""
        moves, edges = spread(self.first[part], self.count[part])
        return self.row[part][moves], edges, self.state[part][moves]


class PathSearch:
    """One search. It raises TooLargeError once the nodes and edges it has read exceed `limit`."""

    def __init__(
        self, expand: Expand, automaton: Automaton, limit: float = inf, ends: Ints | None = None
    ) -> None:
        self._expand = expand
        self._automaton = automaton
        self._limit = limit
        self._ends = ends
        self._work = 0

    def paths(self, starts: Ints) -> Iterator[Paths]:
        """At least one path for each start, end and accepting state that a simple path joins."""
        return self._extended(Paths((starts,), np.full(len(starts), START)))

    def pairs(self, starts: Ints) -> tuple[Ints, Ints]:
        """The distinct pairs of a start and an end, sorted."""
        firsts: list[Ints] = []
        lasts: list[Ints] = []
        for paths in self.paths(starts):
            firsts.append(paths.nodes[0])
            lasts.append(paths.nodes[-1])
            if sum(map(len, firsts[1:])) > max(4 * _BATCH, len(firsts[0])):
                firsts[:], lasts[:] = ([column] for column in _distinct_pairs(firsts, lasts))
        return _distinct_pairs(firsts, lasts)

    def _extended(self, paths: Paths) -> Iterator[Paths]:
        automaton, depth = self._automaton, len(paths.nodes) - 1
        if depth == len(automaton.layers) or not len(paths.state):
            return
        here = distinct(paths.nodes[-1])
        self._spend(len(here))
        edges = self._expand(here, automaton.layers[depth], limit=self._limit - self._work)
        self._spend(len(edges))
        if self._ends is not None and depth + 1 == len(automaton.layers):
            useful = among(edges.neighbour, self._ends)
            edges = Edges(edges.row[useful], edges.step[useful], edges.neighbour[useful])
        moves = Moves.of(automaton, paths.state, np.searchsorted(here, paths.nodes[-1]), edges)
        self._spend(max(0, int(moves.count.sum()) - len(edges)))
        for part in batches(moves.count, _BATCH):
            rows, taken, states = moves.unrolled(part)
            longer = Paths((*paths.take(rows).nodes, edges.neighbour[taken]), states)
            simple = np.logical_and.reduce([column != longer.nodes[-1] for column in longer.nodes[:-1]])
            found = np.flatnonzero(simple & automaton.accepts(states))
            if self._ends is not None:
                found = found[among(longer.nodes[-1][found], self._ends)]
            yield longer.take(found)
            yield from self._extended(
                self._pruned(longer.take(np.flatnonzero(simple & automaton.continues[states])))
            )

    def _pruned(self, paths: Paths) -> Paths:
        """Drop paths that can reach nothing that the others cannot.

        Two-step paths with one start, end and state differ only in their middle node. The k steps
        still to come can collide with k middle nodes at most, so k + 1 of them stand for all.
        """
        same_future = [paths.nodes[0], paths.nodes[-1], paths.state]
        paths = paths.take(first_rows([*same_future, *paths.nodes[1:-1]]))
        if len(paths.nodes) != 3:
            return paths
        to_come = len(self._automaton.layers) - 2
        return paths.take(first_rows([paths.nodes[0], paths.nodes[-1], paths.state], keep=to_come + 1))

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._limit:
            raise TooLargeError
        check_size(self._work, MAX_PATHS)


def check_size(rows: int, limit: int = MAX_ROWS) -> None:
    if rows > limit:
        raise InputError(f"the question matches over {limit:,} paths; anchor it, raise tau or lower hops")


def _distinct_pairs(firsts: list[Ints], lasts: list[Ints]) -> tuple[Ints, Ints]:
    first, last = joined(firsts), joined(lasts)
    width = int(last.max(initial=0)) + 1
    if (int(first.max(initial=0)) + 1) * width < 2**63:
        first, last = np.divmod(distinct(first * width + last), width)
    else:
        rows = first_rows([first, last])
        first, last = first[rows], last[rows]
    check_size(len(first))
    return first, last
