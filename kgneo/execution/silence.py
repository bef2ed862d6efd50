"""Which entities are silent about a question's only edge, and what else the graph says of each."""

from collections import defaultdict
from functools import partial

import numpy as np
from scipy import sparse

from kgneo.arrays import Ints, Mask, first_rows, ints, join, joined, row_keys
from kgneo.binding.frames import Frame
from kgneo.execution.answers import are_answers
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.search.automaton import START

_ACCEPTED = -1
# What a feature says of a neighbour, where it is not the neighbour's id. A step to the anchor comes below.
_ANY, _AN_ANSWER, _NO_ANSWER, _STEPS = -1, -2, -3, -4


class Silence:
    """It takes sorted nodes of any type, and ignores the question's filters."""

    def __init__(self, frame: Frame) -> None:
        (edge,), self._snapshot = frame.edges, frame.snapshot
        self._automaton, self._anchor = (
            frame.automaton(edge, frame.target),
            frame.anchors[edge.other(frame.target)],
        )
        self.are_answers = partial(are_answers, frame.untyped(frame.target))
        self.first_steps = frozenset(self._automaton.moves[START])

    def speak(self, nodes: Ints, state: int = START, hops: int = DEFAULT_HOPS) -> Mask:
        """Which nodes an accepted path leaves, wherever it leads."""
        by_successor = defaultdict(list)
        for step, successor in self._automaton.moves[state].items():
            by_successor[_ACCEPTED if self._automaton.accepting[successor] else successor].append(step)
        found = self._snapshot.neighbourhoods.having(nodes, by_successor.pop(_ACCEPTED, []))
        for successor, steps in by_successor.items() if hops > 1 else ():
            rest = np.flatnonzero(~found)
            edges = self._snapshot.expand(nodes[rest], steps)
            further, places = np.unique(edges.neighbour, return_inverse=True)
            found[rest[edges.row[self.speak(further, successor, hops - 1)[places]]]] = True
        return found

    def features(self, nodes: Ints) -> sparse.csr_array:
        """A row for each node, with a column for each pair of a step and a fact about the neighbour.

        The facts are who it is, how it is joined to the anchor, and whether it is an answer itself or speaks
        of another. The steps that start an accepted pattern would give the label away, and are left out.
        """
        snapshot, edges = self._snapshot, self._snapshot.expand(nodes, None)
        kept = ~np.isin(edges.step, [*map(snapshot.catalogue.code, self.first_steps)])
        kept &= edges.neighbour != nodes[edges.row]
        row, step, neighbour = edges.row[kept], edges.step[kept], edges.neighbour[kept]
        neighbours, places = np.unique(neighbour, return_inverse=True)
        stance = np.where(
            self.are_answers(neighbours), _AN_ANSWER, np.where(self.speak(neighbours), _NO_ANSWER, _ANY)
        )
        around = snapshot.expand(ints([self._anchor]), None)
        order = np.argsort(around.neighbour, kind="stable")
        near, last = join(neighbour, around.neighbour[order])
        rows, steps = joined([row, row, row[near]]), joined([step, step, step[near]])
        details = joined([neighbour, stance[places], _STEPS - around.step[order][last]])
        keys = row_keys([steps, details - details.min(initial=0)])
        once = first_rows([rows, keys])
        _, columns, counts = np.unique(keys[once], return_inverse=True, return_counts=True)
        matrix = sparse.csr_array(
            (np.ones(len(once)), (rows[once], columns)), shape=(len(nodes), len(counts))
        )
        return matrix[:, np.flatnonzero(counts > 1)]
