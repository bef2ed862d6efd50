"""A bounded piece of the graph around some nodes: what evidence is counted on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, joined
from kgneo.store.catalogue import RESOURCE
from kgneo.store.control import together
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, statement, unsized
from kgneo.store.steps import Step
from kgneo.store.subjects import Group, spread_nodes

Kind = frozenset[str]
"""All the types of a node."""

# A node with more edges than its share of these is a hub, and its edges are not read.
_EDGES_OUT, _LEAST_OUT = 100_000, 128
_EDGES_IN = 30_000


@dataclass(frozen=True)
class Links:
    """Distinct edges, by the code of their step, sorted by the node that they leave."""

    source: Ints
    step: Ints
    target: Ints


class Surroundings:
    """Grows by one statement at a time. What it holds depends on the graph alone, not on its ids."""

    def __init__(self, snapshot: Snapshot, subjects: Sequence[Group] = ()) -> None:
        self._snapshot = snapshot
        self._kinds: dict[Kind, int] = {}
        self._nodes = self._node_kinds = self._visited = ints()
        self.links = Links(ints(), ints(), ints())
        nodes = joined(members for _, members in subjects)
        self.subjects = distinct(nodes)
        self._add_kinds(
            [labels for labels, _ in subjects], ints([len(group) for _, group in subjects]), nodes
        )

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(self._kinds)

    def kind_of(self, nodes: Ints) -> Ints:
        """Indices into `kinds`, for subjects and for nodes that a link leads to."""
        return self._node_kinds[np.searchsorted(self._nodes, nodes)]

    def visit(self, nodes: Ints, *, incoming: bool = True) -> None:
        """Read the edges of those nodes that have not been visited."""
        nodes = distinct(nodes[~among(nodes, self._visited)])
        if not len(nodes):
            return
        self._visited = distinct(joined([self._visited, nodes]))
        catalogue = self._snapshot.catalogue
        caps = {True: max(_EDGES_OUT // len(nodes), _LEAST_OUT), False: _EDGES_IN // len(nodes) * incoming}
        sides = together(partial(self._side, nodes, *side) for side in caps.items() if side[1])
        rows = [row for side in sides for row in side if row[0] in catalogue.predicate_numbers]
        if not rows:
            return
        names, forwards, labels, sources, targets = zip(*rows, strict=True)
        sizes, reached = ints([*map(len, targets)]), _flat(targets)
        codes = np.repeat([*map(catalogue.code, map(Step, names, forwards))], sizes)
        source, step = joined([self.links.source, _flat(sources)]), joined([self.links.step, codes])
        target = joined([self.links.target, reached])
        kept = first_rows([source, step, target])
        kept = kept[source[kept] != target[kept]]
        self.links = Links(source[kept], step[kept], target[kept])
        self._add_kinds(labels, sizes, reached)

    def _side(self, nodes: Ints, forward: bool, cap: int) -> list[tuple[Any, ...]]:
        direction, nothing = "forward" if forward else "backward", Cypher("")
        text = statement(
            "evidence/around",
            any_edge=statement(f"evidence/{direction}", type=nothing),
            edge=statement(f"graph/edge_{direction}", types=nothing, labels=nothing),
        )
        groups = self._snapshot.read(text, nodes=unsized(nodes), cap=cap)[0][0]
        return [(name, forward, *rest) for name, *rest in groups]

    def _add_kinds(self, labels: Sequence[list[str]], sizes: Ints, nodes: Ints) -> None:
        """The first sizes[0] nodes have labels[0], and so on."""
        kinds = (frozenset(names) - {RESOURCE} for names in labels)
        numbers = ints([self._kinds.setdefault(kind, len(self._kinds)) for kind in kinds])
        nodes, numbers = joined([self._nodes, nodes]), joined([self._node_kinds, np.repeat(numbers, sizes)])
        kept = first_rows([nodes])
        self._nodes, self._node_kinds = nodes[kept], numbers[kept]


def _flat(columns: Iterable[list[int]]) -> Ints:
    return np.fromiter(chain.from_iterable(columns), dtype=np.int64)


def co_objects(snapshot: Snapshot, most: int) -> tuple[Ints, Ints, Ints]:
    """Sets of up to `most` nodes that are objects of one subject and predicate, from all over the graph.

    Each member comes with the number of its set and of its predicate, sorted by set.
    """
    numbers = snapshot.catalogue.predicate_numbers
    text, nodes = statement("evidence/co_objects"), spread_nodes(snapshot)
    records = snapshot.read(text, nodes=unsized(nodes), cap=_LEAST_OUT, most=most)
    found = [(numbers[name], members) for name, sets in records if name in numbers for members in sets]
    sets = np.repeat(np.arange(len(found)), ints([len(members) for _, members in found]))
    predicates = ints([predicate for predicate, _ in found])[sets]
    return ints([node for _, members in found for node in members]), sets, predicates
