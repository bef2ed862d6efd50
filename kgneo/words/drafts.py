"""A reading in the making, and its text as Cypher."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from kgneo.arrays import ints
from kgneo.explore.spelling import identifying, spell_name, spell_node
from kgneo.store.anchors import Lookup
from kgneo.store.catalogue import RESOURCE
from kgneo.store.lookup import name_keys
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.words.mentions import Mention

_BEAM = 8


class Node(NamedTuple):
    variable: str
    what: int | str | None
    """An entity's id, a type's name, or None."""
    place: int = -1
    """Where it stands among the words."""


class Edge(NamedTuple):
    owner: Node
    step: Step
    other: Node
    test: str = ""
    """For an edge that stands in WHERE: the condition, with {} for its pattern."""


@dataclass(frozen=True)
class Draft:
    target: Node
    score: float = 0.0
    placed: frozenset[Mention] = frozenset()
    edges: tuple[Edge, ...] = ()
    conditions: tuple[str, ...] = ()
    group: Node | str | None = None
    """A node, or an expression."""
    values: tuple[str, ...] = ()
    """The aggregates, or else what is listed beside each name."""
    aggregates: bool = False
    descends: bool | None = None
    """For rows in the order of the first value."""
    limit: int | None = None

    def using(self, *mentions: Mention | None, fit: float = 1.0) -> "Draft":
        """With the words of some mentions placed. Each adds the fit to the score."""
        new = {mention for mention in mentions if mention} - self.placed
        if not new:
            return self
        return replace(self, placed=self.placed | new, score=self.score + fit * sum(m.weight for m in new))

    def less(self, cost: float) -> "Draft":
        return replace(self, score=self.score - cost)

    def aggregating(self, value: str) -> "Draft":
        return self if value in self.values else replace(self, values=(*self.values, value), aggregates=True)

    def tested(self, test: str) -> "Draft":
        """With its last edge in a condition."""
        return replace(self, edges=(*self.edges[:-1], self.edges[-1]._replace(test=test)))

    @property
    def nodes(self) -> list[Node]:
        """Those that further words may say more of."""
        others = (edge.other for edge in self.edges if edge.other.variable and not edge.test)
        return [self.target, *others]


def best(drafts: Iterable[Draft]) -> list[Draft]:
    return sorted(drafts, key=lambda draft: -draft.score)[:_BEAM]


def spelt(draft: Draft, snapshot: Snapshot) -> str:
    declared: set[str] = set()

    def node(own: Node) -> str:
        if own.variable in declared:
            return f"({own.variable})"
        declared.update(filter(None, [own.variable]))
        if isinstance(own.what, int):
            return _anchor(own.variable, own.what, snapshot)
        return spell_node(own.variable, [own.what] if own.what else [])

    def pattern(edge: Edge) -> str:
        arrow = f"-[:{spell_name(edge.step.predicate)}]-"
        return node(edge.owner) + (f"{arrow}>" if edge.step.forward else f"<{arrow}") + node(edge.other)

    def name(own: Node) -> str:
        types = [own.what] if isinstance(own.what, str) and own.what in snapshot.catalogue.types else []
        keys = (key for key in name_keys(snapshot) if snapshot.entities.has_attribute(key, types))
        return next((f"{own.variable}.{spell_name(key)}" for key in keys), own.variable)

    paths = [pattern(edge) for edge in draft.edges if not edge.test] or [node(draft.target)]
    tests = [
        *draft.conditions,
        *(edge.test.replace("{}", pattern(edge)) for edge in draft.edges if edge.test),
    ]
    key = name(draft.group) if isinstance(draft.group, Node) else draft.group
    columns = [*filter(None, [key if draft.aggregates else name(draft.target)]), *draft.values]
    text = (
        f"MATCH {', '.join(paths)}{' WHERE ' * bool(tests)}{' AND '.join(tests)} RETURN {', '.join(columns)}"
    )
    if draft.descends is not None:
        text += f" ORDER BY {draft.values[0]}{' DESC' * draft.descends}"
    return text if draft.limit is None else f"{text} LIMIT {draft.limit}"


def _anchor(variable: str, node: int, snapshot: Snapshot) -> str:
    """The shortest map that singles a node out. Only loaded entities are found quickly without a type."""
    for entity in snapshot.entities.describe(ints([node])).values():
        typings = (
            [[], *([name] for name in entity.types)]
            if RESOURCE in snapshot.catalogue.types
            else [[*entity.types[:1]]]
        )
        for key, value in identifying(entity):
            for types in typings:
                if Lookup(snapshot, {name: name for name in types}, {key: value}).exactly() == (node,):
                    return spell_node(variable, types, key, value)
        return spell_node(variable, [*entity.types[:1]], *next(identifying(entity), (None, None)))
    raise LookupError(node)
