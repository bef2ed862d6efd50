"""Simple paths that spell an accepted pattern, found a layer at a time for all starts together."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from kgneo.arrays import (
    Ints,
    Mask,
    among,
    batches,
    distinct,
    first_rows,
    ints,
    join,
    joined,
    run_starts,
    spread,
)
from kgneo.errors import InputError
from kgneo.search.automaton import DEAD, START, Automaton
from kgneo.store.neighbourhoods import Edges
from kgneo.store.steps import Step

MAX_PATHS = 500_000_000
MAX_ROWS = 100_000_000
BATCH = 1_000_000


class Expand(Protocol):
    def __call__(self, nodes: Ints, steps: Collection[Step]) -> Edges: ...


@dataclass(frozen=True)
class Paths:
    """Paths of one length: a column for each position, and the automaton's state at the end."""

    nodes: tuple[Ints, ...]
    state: Ints
    steps: tuple[Ints, ...] = ()
    """A column of codes for each step, if the paths are to be spelt out."""

    def take(self, rows: Ints) -> "Paths":
        nodes, steps = (tuple(column[rows] for column in columns) for columns in (self.nodes, self.steps))
        return Paths(nodes, self.state[rows], steps)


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


class Search:
    """One search, for paths to any node or only to some sorted `ends`."""

    def __init__(self, expand: Expand, automaton: Automaton, ends: Ints | None = None) -> None:
        self._expand = expand
        self._automaton = automaton
        self._ends = ends
        self._work = 0
        self.first_edges = Edges(ints(), ints(), ints())
        """The edges that left the starts, once the search has run."""

    def _moves(self, nodes: Ints, states: Ints, *, last: bool = False) -> tuple[Edges, Moves]:
        """The ways to go on from each node in its state. A `last` step has to lead to one of the ends."""
        here = distinct(nodes)
        is_first = not self._work
        self._spend(len(here))
        edges = self._expand(here, self._automaton.leaving(states))
        self.first_edges = edges if is_first else self.first_edges
        self._spend(len(edges))
        if last and self._ends is not None:
            useful = among(edges.neighbour, self._ends)
            edges = Edges(edges.row[useful], edges.step[useful], edges.neighbour[useful])
        moves = Moves.of(self._automaton, states, np.searchsorted(here, nodes), edges)
        self._spend(max(0, int(moves.count.sum()) - len(edges)))
        return edges, moves

    def _is_wanted(self, nodes: Ints, states: Ints) -> Mask:
        accepted = self._automaton.accepts(states)
        return accepted if self._ends is None else accepted & among(nodes, self._ends)

    def _spend(self, work: int) -> None:
        self._work += work
        check_size(self._work, MAX_PATHS)


class PathSearch(Search):
    """For an automaton that is not cyclic."""

    def paths(self, starts: Ints, *, spelt: bool = False) -> Iterator[Paths]:
        """At least one path for each start, end and accepting state. If `spelt`, for each spelling too."""
        return self._extended(Paths((starts,), np.full(len(starts), START)), spelt)

    def pairs(self, starts: Ints) -> tuple[Ints, Ints]:
        """The distinct pairs of a start and an end, sorted."""
        firsts: list[Ints] = []
        lasts: list[Ints] = []
        for paths in self.paths(starts):
            firsts.append(paths.nodes[0])
            lasts.append(paths.nodes[-1])
            if sum(map(len, firsts[1:])) > max(4 * BATCH, len(firsts[0])):
                firsts[:], lasts[:] = ([column] for column in distinct_pairs(firsts, lasts))
        return distinct_pairs(firsts, lasts)

    def _extended(self, paths: Paths, spelt: bool) -> Iterator[Paths]:
        automaton, depth = self._automaton, len(paths.nodes) - 1
        if depth == automaton.depth or not len(paths.state):
            return
        edges, moves = self._moves(paths.nodes[-1], paths.state, last=depth + 1 == automaton.depth)
        for part in batches(moves.count, BATCH):
            rows, taken, states = moves.unrolled(part)
            before = paths.take(rows)
            steps = (*before.steps, edges.step[taken]) if spelt else ()
            longer = Paths((*before.nodes, edges.neighbour[taken]), states, steps)
            simple = np.logical_and.reduce([column != longer.nodes[-1] for column in before.nodes])
            # A single edge from a node to itself is a stated fact. No longer path takes one.
            yield longer.take(
                np.flatnonzero((simple | (depth == 0)) & self._is_wanted(longer.nodes[-1], states))
            )
            going = longer.take(np.flatnonzero(simple & automaton.continues[states]))
            yield from self._extended(self._pruned(going), spelt)

    def _pruned(self, paths: Paths) -> Paths:
        """Drop paths that can reach nothing that the others cannot.

        Two-step paths with one start, end and state differ only in their middle node. The k steps
        still to come can collide with k middle nodes at most, so k + 1 of them stand for all.
        """
        alike = [paths.nodes[0], paths.nodes[-1], paths.state, *paths.steps]
        kept = first_rows([*alike, *paths.nodes[1:-1]])
        if len(paths.nodes) == 3:
            to_come = int(self._automaton.depth) - 2
            kept = kept[first_rows([column[kept] for column in alike], keep=to_come + 1)]
        return paths.take(kept)


def check_size(rows: int, limit: int = MAX_ROWS) -> None:
    if rows > limit:
        raise InputError(f"the question matches over {limit:,} paths; anchor it, raise tau or lower hops")


def distinct_pairs(firsts: list[Ints], lasts: list[Ints]) -> tuple[Ints, Ints]:
    first, last = joined(firsts), joined(lasts)
    width = int(last.max(initial=0)) + 1
    if (int(first.max(initial=0)) + 1) * width < 2**63:
        first, last = np.divmod(distinct(first * width + last), width)
    else:
        rows = first_rows([first, last])
        first, last = first[rows], last[rows]
    check_size(len(first))
    return first, last
