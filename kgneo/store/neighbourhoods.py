"""Edges and degrees, fetched lazily in columns and cached by node."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, inf
from typing import Any, Protocol

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, among, batches, distinct, ints, joined, row_keys
from kgneo.store import control
from kgneo.store.cache import Cache
from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Record
from kgneo.store.sides import Side, sides_of
from kgneo.store.statements import Cypher, combine, statement, unsized
from kgneo.store.steps import Step
from kgneo.store.tables import Rows, Segment, Table

PAGE = 250_000
"""The most edges or nodes in one statement. It bounds the memory of a fetch on both sides."""

HUB = 4 * PAGE
"""A walk leaves a neighbourhood larger than this on the server, and asks only for the edges it drew."""

GONE = -1
"""It stands for a neighbour whose edge was deleted after it was counted."""

# Beyond this many predicates, Neo4j reads all edges sooner than it plans the statement that names them.
_NAMED_PREDICATES = 48
_NO_LIMIT = 2**62
_WORTH_HALVING = _WORTH_COUNTING = 10_000


class TooLargeError(Exception):
    """A search would read more edges than its limit. The planner catches this and looks for another way."""


class Reader(Protocol):
    def __call__(self, text: Cypher, /, **parameters: Any) -> list[Record]: ...


@dataclass(frozen=True)
class Edges:
    """Edges that leave some nodes. Those of one node and step stand together, ordered by neighbour."""

    row: Ints
    """The index of the edge's node among the nodes asked for."""
    step: Ints
    """The step's code in the catalogue."""
    neighbour: Ints
    weight: Floats | None = None
    """The weight stored on the edge, if one was asked for. Negative where it is missing."""

    def __len__(self) -> int:
        return len(self.row)


class Neighbourhoods:
    """Nodes are given as sorted arrays of distinct ids."""

    def __init__(self, read: Reader, catalogue: Catalogue, cache: Cache) -> None:
        self.edges_fetched = 0
        self._read = read
        self._catalogue = catalogue
        self._cache = cache

    def expand(
        self, nodes: Ints, steps: Collection[Step] | None, *, limit: float = inf, weight: str | None = None
    ) -> Edges:
        """The edges of `nodes` along `steps` (None for all), with the edge property `weight` if given.

        Raises TooLargeError if there are more than `limit`, whether or not they are cached.
        """
        control.current().check()  # A search of cached edges sends no statement that could be cut.
        found = {}
        for side in sides_of(self._catalogue.steps if steps is None else steps) if len(nodes) else ():
            is_named = steps is not None and len(side.predicates) <= _NAMED_PREDICATES
            side = Side(side.forward, side.predicates if is_named else frozenset(), weight)
            found[side] = self._table(side).find(nodes)
        room = limit - sum(rows.counts.sum() for rows in found.values())
        if room >= 0:
            lacking = ((side, rows) for side, rows in found.items() if len(rows.missing))
            control.together(partial(self._complete, rows, side, room) for side, rows in lacking)
        if sum(rows.counts.sum() for rows in found.values()) > limit:
            raise TooLargeError
        parts = []
        for side, rows in found.items():
            owners, columns = rows.all()
            part = (owners, *columns)
            if steps is not None and not side.predicates:
                is_wanted = np.isin(columns[0], [*map(self._catalogue.code, steps)])
                part = tuple(column[is_wanted] for column in part)
            parts.append(part)
        if len(parts) == 2:
            return Edges(*map(np.concatenate, zip(*parts, strict=True)))
        return Edges(*parts[0]) if parts else Edges(ints(), ints(), ints(), np.zeros(0) if weight else None)

    def degrees(self, nodes: Ints, steps: Sequence[Step]) -> Ints:
        """A matrix with a row for each node and a column for each step."""
        sides = tuple(map(Side.of, steps))
        fetched = [self._table(side).find(nodes) for side in sides]
        if fetched and not any(len(rows.missing) for rows in fetched):
            return np.column_stack([rows.counts for rows in fetched])
        return self._degrees(nodes, sides)

    def going_on(self, nodes: Ints, steps: Collection[Step], counted: Sequence[Step]) -> Ints:
        """The indices of the nodes that may have an edge along `steps`, for a caller who needs degrees too.

        Unless a node is a hub, Neo4j goes through all its edges to find any. So where the nodes are many,
        one pass counts both `steps` and each `counted` step, and spares most nodes a second one.
        """
        if len(nodes) < _WORTH_COUNTING or not steps or not counted or len(steps) > _NAMED_PREDICATES:
            return np.arange(len(nodes))
        sides = sides_of(steps)
        degrees = self._degrees(nodes, [*sides, *map(Side.of, counted)])
        return np.flatnonzero(degrees[:, : len(sides)].any(axis=1))

    def having(self, nodes: Ints, steps: Collection[Step]) -> Mask:
        """Which nodes any of the steps leaves."""
        texts = [statement("graph/having", edge=side.fragment("edge")) for side in sides_of(steps)]
        found = (self._read(text, nodes=unsized(page))[0][0] for text in texts for page in pages(nodes))
        return among(nodes, distinct(joined(map(ints, found))))

    def pick(self, nodes: Ints, degrees: Ints, step: Step, positions: Ints) -> Ints:
        """Neighbour number positions[i] of nodes[i] along one step. These nodes may repeat, in any order.

        It is GONE where a node has lost so many edges since its degree was read.
        """
        side, picked = Side.of(step), np.full(len(nodes), GONE)
        at_hub = degrees > HUB
        for hub in distinct(nodes[at_hub]).tolist():
            here = nodes == hub
            records = self._read(side.statement("pick"), node=hub, positions=unsized(positions[here]))
            picked[here] = records[0][0]
            self.edges_fetched += int(here.sum())
        nodes, degrees = nodes[~at_hub], degrees[~at_hub]
        visited, firsts, owners = np.unique(nodes, return_index=True, return_inverse=True)
        rows = self._table(side).find(visited)
        self._fetch_in_pages(rows, side, degrees[firsts[np.searchsorted(visited, rows.missing)]])
        is_there = positions[~at_hub] < rows.counts[owners]
        walkers = np.flatnonzero(~at_hub)[is_there]
        picked[walkers] = rows.at(owners[is_there], positions[walkers])[1]
        return picked

    def count(self, step: Step, label: str) -> int:
        """How many edges leave the nodes of one label along a step."""
        text = statement("catalogue/count_steps", edge=Side.of(step).fragment("edge", [label]))
        return self._cache.remember(text, lambda: int(self._read(text)[0][0]))

    def probe(self, ids: Ints, predicate: str) -> tuple[Ints, Ints]:
        """The tails and heads of those relationship ids that exist and have the predicate."""
        fetch = partial(self._read, statement("graph/probe_edges"), type=predicate)
        found = [record for page in pages(ids) for record in in_halves(fetch, ids=page)]
        self.edges_fetched += sum(len(tails) for tails, _ in found)
        return joined(ints(tails) for tails, _ in found), joined(ints(heads) for _, heads in found)

    def _table(self, side: Side) -> Table:
        return Table(self._cache, side, (np.int64, np.int64, np.float64)[: 3 if side.weight else 2])

    def _degree_table(self, side: Side) -> Table:
        return Table(self._cache, ("degrees", side.forward, side.predicates), [np.int64])

    def _complete(self, rows: Rows, side: Side, room: float) -> None:
        """Fetch the edges that `rows` lacks, or raise TooLargeError if there is no room for them."""
        missing, cached = rows.missing, int(rows.counts.sum())
        # Most fetches fit a page, so try that before asking for degrees, and remember a failure. Where the
        # room is at most two pages, trying all of it settles the matter sooner than the degrees would.
        overflow = ("at least", side, hash(rows.nodes.tobytes()))
        at_least, page = self._cache.get(overflow, 0) - cached, int(room if room <= 2 * PAGE else PAGE)
        is_counted = not len(self._degree_table(side).find(missing).missing)
        if at_least <= page and len(missing) <= PAGE and not is_counted:
            records = self._expand(side, missing, at_least := page + 1)
            if sum(len(record[2]) for record in records) <= page:
                self._table(side).add(self._segment(missing, side, records), rows)
                return
            self._cache.note(overflow, at_least + cached)
        if at_least > room:
            raise TooLargeError
        degrees = self._degrees(missing, [side])[:, 0]
        if degrees.sum() > room:
            raise TooLargeError
        self._fetch_in_pages(rows, side, degrees)

    def _fetch_in_pages(self, rows: Rows, side: Side, degrees: Ints) -> None:
        missing = rows.missing
        for batch in batches(degrees, PAGE):
            nodes, size = missing[batch], int(degrees[batch].sum())
            having = nodes[degrees[batch] > 0]
            records = (
                self._hub(side, int(having[0]), size)
                if size > PAGE
                else self._expand(side, having, _NO_LIMIT)
            )
            self._table(side).add(self._segment(nodes, side, records), rows)

    def _expand(self, side: Side, nodes: Ints, limit: int) -> list[Record]:
        fetch = partial(self._read, side.statement("expand"), limit=limit, weight=side.weight)
        records = in_halves(fetch, nodes=nodes)
        self.edges_fetched += sum(len(record[2]) for record in records)
        return records

    def _hub(self, side: Side, node: int, degree: int) -> Iterator[Record]:
        parts = _parts(degree)
        self.edges_fetched += degree
        for part in range(parts):
            yield from self._read(
                side.statement("expand_hub"), node=node, parts=parts, part=part, weight=side.weight
            )

    def _segment(self, nodes: Ints, side: Side, records: Iterable[Record]) -> Segment:
        owners, steps, neighbours, weights = [], [], [], [np.zeros(0)]
        for record in records:
            if record[0] in self._catalogue.predicate_numbers:
                neighbours.append(ints(record[2]))
                owners.append(np.broadcast_to(ints(record[1]), len(record[2])))
                steps.append(np.full(len(record[2]), self._catalogue.code(Step(record[0], side.forward))))
                weights.append(np.array(record[3] if side.weight else ()))
        owner, step, neighbour = joined(owners), joined(steps), joined(neighbours)
        # A fixed order makes a seeded draw independent of how the edges came to be cached.
        order = np.argsort(row_keys([owner, step, neighbour]))
        columns = (step, neighbour, np.concatenate(weights)) if side.weight else (step, neighbour)
        return Segment.of(nodes, owner[order], tuple(column[order] for column in columns))

    def _degrees(self, nodes: Ints, sides: Sequence[Side]) -> Ints:
        tables = {side: self._degree_table(side) for side in sides}
        rows = {side: table.find(nodes) for side, table in tables.items()}
        lacking = [side for side in tables if len(rows[side].missing)]
        counts = combine(",", (side.fragment("degree") for side in lacking))
        for page in pages(distinct(joined(rows[side].missing for side in lacking))):
            halves = in_halves(partial(self._read, statement("graph/degrees", degrees=counts)), nodes=page)
            found, *columns = (joined(map(ints, column)) for column in zip(*halves, strict=True))
            order = np.argsort(found)
            for side, column in zip(lacking, columns, strict=True):
                tables[side].add(Segment.of(page, found[order], (column[order],)), rows[side])
        degrees = np.zeros((len(nodes), len(sides)), dtype=np.int64)
        for number, side in enumerate(sides):
            owners, (known,) = rows[side].all()
            degrees[owners, number] = known
        return degrees


def pages(ids: Ints) -> Iterator[Ints]:
    return (ids[start : start + PAGE] for start in range(0, len(ids), PAGE))


def in_halves(fetch: Callable[..., list[Record]], **parameter: Ints) -> list[Record]:
    """The records for one list of ids. Neo4j gives a statement one core, so a long list goes in two.

    The halves interleave, because nodes that are costly to read tend to have been created together.
    """
    ((name, ids),) = parameter.items()
    halves = [ids[::2], ids[1::2]] if len(ids) >= _WORTH_HALVING else [ids]
    fetches = (partial(fetch, **{name: unsized(half)}) for half in halves if len(half))
    return [record for records in control.together(fetches) for record in records]


def _parts(size: int) -> int:
    """An odd number of parts, so that ids which alternate between two types still spread evenly."""
    return ceil(size / PAGE) | 1
