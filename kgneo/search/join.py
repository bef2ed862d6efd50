"""Any shape by decomposition and assembly: each edge is matched on its own, and the matches are joined."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import TypeVar

import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, join, row_keys
from kgneo.language import Edge
from kgneo.language.expressions import Expression
from kgneo.search.automaton import Automaton
from kgneo.search.bindings import Bindings, passing
from kgneo.search.paths import Expand, PathSearch, check_size, distinct_pairs
from kgneo.search.problem import Problem
from kgneo.search.types import admitted, population
from kgneo.search.walks import WalkSearch
from kgneo.store.neighbourhoods import TooLargeError

T = TypeVar("T")

# A search from n nodes reads each of them and about one edge of each at the least, and a few
# thousand more cost less than another round trip.
_LEAST_WORK_A_NODE = 2
_FREE_WORK = 2000
_PATIENCE = 50


def rival_limit(rival_nodes: int) -> int:
    """How much a search may read before starting from `rival_nodes` at the other end looks cheaper."""
    return _LEAST_WORK_A_NODE * rival_nodes + _FREE_WORK


def from_cheaper_end(ends: Mapping[str, Ints], search: Callable[[str, float], T], limit: float = inf) -> T:
    """Search from the end with fewer nodes, but give way to the other end if that search grows large."""
    few, many = sorted(ends, key=lambda end: len(ends[end]))
    rival = rival_limit(len(ends[many]))
    for start, allowed in ((few, rival), (many, _PATIENCE * rival)):
        with suppress(TooLargeError):
            return search(start, min(allowed, limit))
    return search(few, limit)


@dataclass(frozen=True)
class Join:
    """Finds the bindings that satisfy a question. No one search reads more than `limit`, or TooLargeError."""

    problem: Problem
    limit: float = inf
    scope: Callable[[Ints, Automaton], Expand] | None = None
    """Where a search from some starts reads its edges. By default, lazily from the store."""

    def from_nodes(
        self, variable: str, nodes: Ints, keep: Collection[str], edges: Sequence[Edge] | None = None
    ) -> Bindings:
        """The distinct bindings of `keep` in which `variable` is one of some sorted nodes."""
        return self._solved(self._admitted(Bindings.of({variable: nodes}), variable), keep, edges)

    def from_end(self, variable: str, keep: Collection[str], edges: Sequence[Edge] | None = None) -> Bindings:
        """All distinct bindings of `keep`, searching from one variable's population or anchor."""
        if variable not in self.problem.anchors:
            return self.from_nodes(variable, population(self.problem, variable), keep, edges)
        edges = self.problem.question.edges if edges is None else edges
        return self._solved(Bindings.of({}), keep, sorted(edges, key=lambda edge: variable not in edge.ends))

    def _solved(self, bindings: Bindings, keep: Collection[str], edges: Sequence[Edge] | None) -> Bindings:
        question, anchors = self.problem.question, self.problem.anchors
        pending = list(question.edges if edges is None else edges)
        bound = {*anchors, *bindings.columns}
        reachable = bound.union(*(edge.ends for edge in pending))
        conditions = [condition for condition in question.conditions if condition.variables <= reachable]
        while True:
            # Edges between bound nodes go first, so that values are fetched for fewer of them.
            checks = [edge for edge in pending if edge.ends <= bound]
            for edge in checks:
                bindings = bindings.take(self._joined_by(edge, bindings))
            for condition in conditions:
                if condition.variables <= bound:
                    bindings = passing(self.problem, bindings, condition)
            pending = [edge for edge in pending if edge not in checks]
            conditions = [condition for condition in conditions if not condition.variables <= bound]
            bindings = bindings.only(_needed(keep, pending, conditions))
            if not pending:
                return bindings
            # An edge from an anchor shares no column with the table, so it comes last.
            edge = min(
                (e for e in pending if e.ends & bound), key=lambda edge: bool(edge.ends & anchors.keys())
            )
            pending.remove(edge)
            (start,) = edge.ends & bound
            bindings = self._extended(bindings, edge, start, _needed(keep, pending, conditions))
            bound |= edge.ends

    def _extended(self, bindings: Bindings, edge: Edge, start: str, needed: Collection[str]) -> Bindings:
        end, starts = edge.other(start), bindings.nodes(self.problem, start)
        firsts, lasts = self._pairs(self.problem.automaton(edge, start), distinct(starts), self.limit)
        pairs = self._admitted(Bindings.of({start: firsts, end: lasts}), end).only({start, *needed})
        check_size(len(bindings) * len(pairs) // max(1, len(distinct(starts))))
        rows, partners = join(starts, pairs.columns[start])
        columns = {
            **bindings.take(rows).columns,
            **({end: pairs.columns[end][partners]} if end in needed else {}),
        }
        return Bindings(columns, bindings.inferred[rows] | pairs.inferred[partners])

    def _joined_by(self, edge: Edge, bindings: Bindings) -> Mask:
        """Which rows an edge holds for. Both its ends are bound, so search from whichever proves cheaper."""
        columns = {end: bindings.nodes(self.problem, end) for end in (edge.tail, edge.head)}
        nodes = {end: distinct(column) for end, column in columns.items()}

        def search(start: str, limit: float) -> Mask:
            end = edge.other(start)
            firsts, lasts = self._pairs(self.problem.automaton(edge, start), nodes[start], limit, nodes[end])
            keys = row_keys([np.append(firsts, columns[start]), np.append(lasts, columns[end])])
            return among(keys[len(firsts) :], keys[: len(firsts)])

        return (
            search(min(nodes, key=lambda end: len(nodes[end])), inf)
            if self.scope
            else from_cheaper_end(nodes, search, self.limit)
        )

    def _pairs(
        self, automaton: Automaton, starts: Ints, limit: float, ends: Ints | None = None
    ) -> tuple[Ints, Ints]:
        snapshot = self.problem.snapshot
        expand = self.scope(starts, automaton) if self.scope else snapshot.expand
        # A search that ran over a limit will again: remember the size, as one would a degree.
        overran = ("overran", automaton, hash(starts.tobytes()))
        if limit <= snapshot.cache.get(overran, -1):
            raise TooLargeError
        try:
            found = [
                (WalkSearch if part.cyclic else PathSearch)(expand, part, limit, ends).pairs(starts)
                for part in automaton.parts or (automaton,)
            ]
        except TooLargeError:
            snapshot.cache.put(overran, limit, 256)
            raise
        return found[0] if len(found) == 1 else distinct_pairs(*map(list, zip(*found, strict=True)))

    def _admitted(self, bindings: Bindings, variable: str) -> Bindings:
        column = bindings.columns[variable]
        nodes = distinct(column)
        fits, inferred = admitted(self.problem, variable, nodes)
        places = slice(None) if nodes is column else np.searchsorted(nodes, column)
        return Bindings(bindings.columns, bindings.inferred | inferred[places]).take(fits[places])


def _needed(keep: Collection[str], edges: Sequence[Edge], conditions: Sequence[Expression]) -> set[str]:
    return set(keep).union(*(edge.ends for edge in edges), *(condition.variables for condition in conditions))
