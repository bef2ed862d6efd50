"""Any shape by decomposition and assembly: each edge is matched on its own, and the matches are joined."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import TypeVar

import numpy as np

from kgneo.arrays import Ints, among, distinct, join, locate, row_keys, run_starts
from kgneo.language import Edge
from kgneo.language.expressions import Expression
from kgneo.search.automaton import Automaton
from kgneo.search.bindings import Bindings
from kgneo.search.bound import BoundQuestion
from kgneo.search.facts import Rivals, rivals, without_same_facts
from kgneo.search.paths import Expand, PathSearch, check_size, distinct_pairs
from kgneo.search.types import admitted, population
from kgneo.search.walks import WalkSearch
from kgneo.store.neighbourhoods import Edges, TooLargeError
from kgneo.store.steps import is_forward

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

    bound: BoundQuestion
    limit: float = inf
    scope: Callable[[Ints, Automaton], Expand] | None = None
    """Where a search from some starts reads its edges. By default, lazily from the store."""
    proven: Mapping[Edge, Ints] = field(default_factory=dict)
    """For an edge between an anchor and the target, sorted targets that it is known to join once."""

    def from_nodes(
        self, variable: str, nodes: Ints, keep: Collection[str], edges: Sequence[Edge] | None = None
    ) -> Bindings:
        """The distinct bindings of `keep` in which `variable` is one of some sorted nodes."""
        return self._solved(self._admitted(Bindings.of({variable: nodes}), variable), keep, edges)

    def from_end(self, variable: str, keep: Collection[str], edges: Sequence[Edge] | None = None) -> Bindings:
        """All distinct bindings of `keep`, searching from one variable's population or anchor."""
        if variable not in self.bound.anchors:
            return self.from_nodes(variable, population(self.bound, variable), keep, edges)
        edges = self.bound.question.edges if edges is None else edges
        return self._solved(Bindings.of({}), keep, sorted(edges, key=lambda edge: variable not in edge.ends))

    def _solved(self, bindings: Bindings, keep: Collection[str], edges: Sequence[Edge] | None) -> Bindings:
        question, anchors = self.bound.question, self.bound.anchors
        pending = list(question.edges if edges is None else edges)
        known = {*anchors, *bindings.columns}
        reachable = known.union(*(edge.ends for edge in pending))
        conditions = [condition for condition in question.conditions if condition.variables <= reachable]
        rivalries = [*rivals(self.bound, pending)]
        while True:
            # Edges between bound nodes go first, so that values are fetched for fewer of them.
            for edge in [edge for edge in pending if edge.ends <= known]:
                bindings = self._joined_by(edge, bindings)
                pending.remove(edge)
            for pair in [pair for pair in rivalries if _ends(pair) <= known]:
                bindings = without_same_facts(self.bound, bindings, pair)
                rivalries.remove(pair)
            for condition in [condition for condition in conditions if condition.variables <= known]:
                bindings = bindings.passing(self.bound, condition)
                conditions.remove(condition)
            bindings = _narrowed(bindings, _needed(keep, pending, conditions), rivalries)
            if not pending:
                return bindings
            # An edge from an anchor shares no column with the table, so it comes last.
            edge = min(
                (e for e in pending if e.ends & known), key=lambda edge: bool(edge.ends & anchors.keys())
            )
            pending.remove(edge)
            (start,) = edge.ends & known
            needed = {start, *_needed(keep, pending, conditions)}
            bindings = self._extended(bindings, edge, start, needed, rivalries)
            known |= edge.ends

    def _extended(
        self, bindings: Bindings, edge: Edge, start: str, needed: set[str], rivalries: Sequence[Rivals]
    ) -> Bindings:
        starts = bindings.nodes(self.bound, start)
        pairs = self._admitted(self._pairs(edge, start, distinct(starts), self.limit), edge.other(start))
        pairs = _narrowed(pairs, needed, rivalries)
        check_size(len(bindings) * len(pairs) // max(1, len(distinct(starts))))
        rows, partners = join(starts, pairs.columns[start])
        left, right = bindings.take(rows), pairs.take(partners)
        columns = {
            **left.columns,
            **{name: column for name, column in right.columns.items() if name != start},
        }
        return Bindings(columns, left.inferred | right.inferred, left.repeated | right.repeated)

    def _joined_by(self, edge: Edge, bindings: Bindings) -> Bindings:
        """The rows that an edge holds for. Both ends are bound, so search from whichever proves cheaper."""
        columns = {end: bindings.nodes(self.bound, end) for end in (edge.tail, edge.head)}
        is_proven = np.zeros(len(bindings), dtype=bool)
        if edge in self.proven:
            is_proven = among(columns[self.bound.question.target], self.proven[edge])
            if is_proven.all():
                return bindings
        nodes = {end: distinct(column[~is_proven]) for end, column in columns.items()}

        def search(start: str, limit: float) -> Bindings:
            end = edge.other(start)
            pairs = self._pairs(edge, start, nodes[start], limit, nodes[end])
            keys = row_keys([np.append(pairs.columns[side], columns[side]) for side in (start, end)])
            places, found = locate(keys[: len(pairs)], keys[len(pairs) :])
            repeated = bindings.repeated.copy()
            repeated[found] |= pairs.repeated[places[found]]
            return replace(bindings, repeated=repeated).take(found | is_proven)

        return (
            search(min(nodes, key=lambda end: len(nodes[end])), inf)
            if self.scope
            else from_cheaper_end(nodes, search, self.limit)
        )

    def _pairs(
        self, edge: Edge, start: str, starts: Ints, limit: float, ends: Ints | None = None
    ) -> Bindings:
        """The sorted pairs that an edge joins. Those from an anchor are cached, with the work they took."""
        search = partial(self._searched, edge, start, starts, limit, ends)
        if start not in self.bound.anchors or ends is not None or self.scope or len(starts) != 1:
            return search()[0]
        key = (self.bound.automaton(edge, start), start, edge.other(start), int(starts[0]))
        pairs, work = self.bound.snapshot.remember((*key, *self.bound.stated_codes(edge, start)), search)
        if work > limit:
            raise TooLargeError
        return pairs

    def _searched(
        self, edge: Edge, start: str, starts: Ints, limit: float, ends: Ints | None
    ) -> tuple[Bindings, int]:
        """A pair that several edges state literally is repeated."""
        snapshot, automaton = self.bound.snapshot, self.bound.automaton(edge, start)
        expand = self.scope(starts, automaton) if self.scope else snapshot.expand
        # A search that ran over a limit will again: remember the size, as one would a degree.
        overran = ("overran", automaton, hash(starts.tobytes()))
        if limit <= snapshot.cache.get(overran, -1):
            raise TooLargeError
        searches = [
            (WalkSearch if part.cyclic else PathSearch)(expand, part, limit, ends)
            for part in automaton.parts or (automaton,)
        ]
        try:
            found = [search.pairs(starts) for search in searches]
        except TooLargeError:
            snapshot.cache.note(overran, limit)
            raise
        firsts, lasts = found[0] if len(found) == 1 else distinct_pairs(*map(list, zip(*found, strict=True)))
        pairs = Bindings.of({start: firsts, edge.other(start): lasts})
        stated = [] if snapshot.same_as else self.bound.stated_codes(edge, start)
        tails, heads = _parallel(starts, searches[-1].first_edges, stated)
        if len(tails):
            keys = row_keys([np.append(firsts, tails), np.append(lasts, heads)])
            pairs = replace(pairs, repeated=among(keys[: len(firsts)], distinct(keys[len(firsts) :])))
        return pairs, max(search.work for search in searches)

    def _admitted(self, bindings: Bindings, variable: str) -> Bindings:
        column = bindings.columns[variable]
        nodes = distinct(column)
        fits, inferred = admitted(self.bound, variable, nodes)
        places = slice(None) if nodes is column else np.searchsorted(nodes, column)
        return replace(bindings, inferred=bindings.inferred | inferred[places]).take(fits[places])


def _needed(keep: Collection[str], edges: Sequence[Edge], conditions: Sequence[Expression]) -> set[str]:
    return set(keep).union(*(edge.ends for edge in edges), *(condition.variables for condition in conditions))


def _ends(pair: Rivals) -> frozenset[str]:
    return pair[0].ends | pair[1].ends


def _narrowed(bindings: Bindings, needed: set[str], rivalries: Sequence[Rivals]) -> Bindings:
    """Without the columns that are not needed, and with few values of those that only rivals need.

    A pair of rivals rules out at most two values of a variable. Two more tell whether a row is repeated.
    """
    rivalled = set[str]().union(*map(_ends, rivalries))
    bindings = bindings.only(needed | rivalled)
    for variable in sorted((rivalled - needed) & bindings.columns.keys()):
        bindings = bindings.with_few(variable, 2 * len(rivalries) + 2)
    return bindings


def _parallel(starts: Ints, edges: Edges, codes: Sequence[int]) -> tuple[Ints, Ints]:
    """The pairs of a start and a neighbour that several edges of these steps join."""
    is_stated = np.isin(edges.step, codes)
    if len(codes) > 1:
        is_stated &= is_forward(edges.step) | (edges.neighbour != starts[edges.row])
    rows, neighbours = edges.row[is_stated], edges.neighbour[is_stated]
    keys = row_keys([rows, neighbours])
    order = np.argsort(keys, kind="stable")
    again = order[~run_starts(keys[order])]
    return starts[rows[again]], neighbours[again]
