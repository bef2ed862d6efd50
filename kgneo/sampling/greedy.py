"""The paper's greedy validation (section 4.2.2). It takes no wrong answer, but misses right ones."""

import heapq

import numpy as np

from kgneo.arrays import Floats, Ints, distinct, first_rows
from kgneo.binding.frames import Frame
from kgneo.sampling.branches import Branch
from kgneo.sampling.stationary import bounded_chain
from kgneo.search.automaton import DEAD, START, Automaton
from kgneo.search.subgraph import Subgraph, radius


def greedy_answers(frame: Frame, branch: Branch, hops: int | None, repeat: int) -> Ints:
    """The nodes that greedy validation finds matched by a branch's last edge."""
    subgraph, chain = bounded_chain(frame, branch, hops)
    automaton = frame.automaton(branch.edges[-1], branch.last_start)
    return _matched(
        subgraph, branch.starts(frame), chain.stationary(), automaton, radius(automaton, hops), repeat
    )


def _matched(
    subgraph: Subgraph, starts: Ints, pi: Floats, automaton: Automaton, hops: int, repeat: int
) -> Ints:
    """The nodes for which one of the first `repeat` paths that the search finds spells an accepted pattern.

    The search goes on from the reached node of the highest pi, whichever answer it is looking for,
    so one search serves them all. Beyond `hops` it goes on only where a closure can.
    """
    origin, neighbour = (
        np.searchsorted(subgraph.nodes, ids) for ids in (subgraph.origin, subgraph.neighbour)
    )
    firsts = np.searchsorted(origin, np.arange(len(subgraph.nodes) + 1))
    roots = np.searchsorted(subgraph.nodes, starts)
    depth, state, parent, turn = (np.full(len(subgraph.nodes), DEAD) for _ in range(4))
    depth[roots], state[roots] = 0, START
    waiting, turns = [(-np.inf, root) for root in roots.tolist()], 0
    while waiting:
        node = heapq.heappop(waiting)[1]
        turn[node], turns = turns, turns + 1
        if depth[node] + 1 < hops or (automaton.cyclic and state[node] != DEAD):
            edges = np.arange(firsts[node], firsts[node + 1])
            edges = edges[depth[neighbour[edges]] == DEAD]
            if depth[node] + 1 >= hops:
                after = automaton.advance(np.full(len(edges), state[node]), subgraph.step[edges])
                edges = edges[(after != DEAD) & automaton.continues[after]]
            edges = edges[first_rows([neighbour[edges]])]
            new = neighbour[edges]
            depth[new], parent[new] = depth[node] + 1, node
            state[new] = automaton.advance(np.full(len(new), state[node]), subgraph.step[edges])
            for entry in zip((-pi[new]).tolist(), new.tolist(), strict=True):
                heapq.heappush(waiting, entry)

    edges = np.flatnonzero(turn[origin] != DEAD)
    ancestor = origin[edges]
    for _ in range(depth.max() + 1):
        simple = ancestor != neighbour[edges]
        edges, ancestor = edges[simple], ancestor[simple]
        ancestor = np.where(parent[ancestor] == DEAD, ancestor, parent[ancestor])
    edges = edges[np.argsort(turn[origin[edges]], kind="stable")]
    edges = edges[first_rows([neighbour[edges]], keep=repeat)]
    accepted = automaton.accepts(automaton.advance(state[origin[edges]], subgraph.step[edges]))
    return distinct(subgraph.neighbour[edges[accepted]])
