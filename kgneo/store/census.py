"""How many nodes and edges of each kind a graph has, from Neo4j's count store, and whether those moved."""

import zlib
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from kgneo.store.batches import Read
from kgneo.store.catalogue import RESOURCE, Catalogue
from kgneo.store.database import Database
from kgneo.store.statements import Type, any_of, combine, labels_of, literal, statement
from kgneo.store.steps import Step

DRIFT = 0.1
"""A count has moved once it differs by more than this share."""
SMALLEST_BASE = 50
"""The share is of at least so many, or each edge of a rare predicate would move it."""

SMALL_GRAPH = 10_000
"""Up to so many edges, one edge can tip a verdict, and a scan of them all is cheap. So any change counts."""

Signature = tuple[int, int | None]
"""A count of edges and, where it is known, a checksum."""

_NONE: Signature = (0, None)


class Basis(NamedTuple):
    """What a statistic rests on. It has no labels if they could not be counted."""

    labels: list[str] | None
    signatures: dict[str, Signature]
    """Of the labels and of the predicates that touch them, by ":label" and ">predicate"."""
    unrelated: list[str]
    """The other predicates."""


class _Labels(NamedTuple):
    """The labels of the nodes that a step leaves: those that some of them have, and those that all have."""

    ever: set[str]
    always: set[str]


_NO_LABELS = _Labels(set(), set())


@dataclass(frozen=True)
class Census:
    edges: Mapping[str, int]
    """By predicate."""
    nodes: Mapping[str, int] = field(default_factory=dict)
    steps: Mapping[str, Mapping[Step, int]] | None = None
    """By label, the edges that leave its nodes along each step. It takes an administrator's rights."""
    checksums: Mapping[str, int] | None = None

    @classmethod
    def of(cls, nodes: list[Any], groups: list[Any], catalogue: Catalogue) -> "Census":
        """From the row that `count_store` gives."""
        known = catalogue.predicate_numbers
        steps: dict[str, dict[Step, int]] = {label: {} for label in ("", *catalogue.types)}
        for label, forward, names, counts in (group for group in groups if group[0] in steps):
            pairs = zip(names, counts, strict=True)
            steps[label] |= {Step(name, forward): count for name, count in pairs if name in known}
        edges = {step.predicate: count for step, count in steps.pop("").items()}
        return cls(edges, dict(nodes), steps)

    @classmethod
    def one_by_one(cls, database: Database, catalogue: Catalogue) -> "Census":
        """The edges' counts alone, as any reader may ask for them."""
        texts = [
            statement("catalogue/count_type", type=any_of([name]), place=literal(place))
            for place, name in enumerate(catalogue.predicates)
        ]
        # Neo4j plans a long union more slowly than its parts.
        unions = (combine("UNION ALL", texts[start : start + 16]) for start in range(0, len(texts), 16))
        return cls({catalogue.predicates[place]: n for text in unions for place, n in database.read(text)})

    def with_checksums(self, rows: Iterable[Any]) -> "Census":
        """From the rows that `checksums` gives."""
        found = dict(rows)
        return replace(self, checksums={name: found.get(name, 0) for name in self.edges})

    def leaving(self, labels: Iterable[str], steps: Iterable[Step]) -> int:
        """At most how many edges leave the nodes with one of some labels, or any node, along some steps."""
        rows = [self.steps.get(label, {}) for label in labels] if self.steps is not None else []
        total = 0
        for step in steps:
            everywhere = self.edges.get(step.predicate, 0)
            total += min(everywhere, sum(row.get(step, 0) for row in rows)) if rows else everywhere
        return total

    def may_leave(self, types: Iterable[Type], step: Step) -> bool:
        """False if no node with all the types has an edge along the step."""
        return all(self.leaving(labels_of(type_), [step]) for type_ in types)

    def always_leaves(self, type_: Type, step: Step) -> bool:
        """True if every edge along the step is known to leave a node of the type."""
        rows = (self.steps.get(label, {}) for label in labels_of(type_)) if self.steps is not None else ()
        return any(row.get(step, 0) == self.edges.get(step.predicate, 0) for row in rows)

    def may_follow(self, first: Step, second: Step) -> bool:
        """False if no node ends one step and starts the other.

        The counts show that where all the edges of one meet a label that no edge of the other meets.
        """
        arriving, leaving = (self._labels_at.get(step, _NO_LABELS) for step in (first.reverse(), second))
        return arriving.always <= leaving.ever and leaving.always <= arriving.ever

    def share_leaving(self, labels: Collection[str], step: Step) -> float:
        """An upper bound on the share of a step's edges that leave a node with one of the labels."""
        if self.steps is None:
            return 1.0
        leaving = sum(self.steps.get(label, {}).get(step, 0) for label in labels)
        return leaving / max(self.edges.get(step.predicate, 0), 1)

    def has_moved_from(self, earlier: "Census") -> bool:
        """Whether any count has moved, or a label has gained or lost a step. Checksums tell any change."""
        if self.checksums is not None:
            return self.checksums != earlier.checksums or self._steps_in_use != earlier._steps_in_use
        tables: list[tuple[Mapping[Any, int], Mapping[Any, int]]] = [(self.edges, earlier.edges)]
        tables += ((row, (earlier.steps or {}).get(label, {})) for label, row in (self.steps or {}).items())
        return any(
            now.keys() != before.keys() or any(_has_moved(before[key], now[key]) for key in now)
            for now, before in tables
            if now != before
        )

    def basis(self, labels: Collection[str]) -> Basis:
        """For a statistic that was gathered on nodes of some labels. RESOURCE stands for no type."""
        if self.steps is None:
            return Basis(None, self._by_predicate, [])
        found: dict[str, Signature] = {}
        for label in labels:
            found |= self._by_label.get(label, {})
        return Basis(sorted(labels), found, [key for key in self._by_predicate if key not in found])

    def bears_out(self, basis: Basis) -> bool:
        """Whether nothing has moved. Checksums tell that, and else counts, which miss rewired edges."""
        before = basis.signatures
        if self.steps is None or basis.labels is None:
            before = {key: signature for key, signature in before.items() if key.startswith(">")}
            now = {key: self._by_predicate[key] for key in self._by_predicate.keys() - {*basis.unrelated}}
        else:
            now = self.basis(basis.labels).signatures
        if self.checksums and all(any(checksum for _, checksum in side.values()) for side in (before, now)):
            return all([*before.get(key, _NONE)] == [*now.get(key, _NONE)] for key in {*before, *now})
        old, new = ({key: count for key, (count, _) in side.items()} for side in (before, now))
        return old == new or not any(_has_moved(old.get(key, 0), new.get(key, 0)) for key in {*old, *new})

    @cached_property
    def _labels_at(self) -> dict[Step, "_Labels"]:
        found: dict[Step, _Labels] = {}
        for label, row in (self.steps or {}).items():
            for step, count in row.items():
                labels = found.setdefault(step, _Labels(set(), set()))
                labels.ever.add(label)
                if count >= self.edges.get(step.predicate, 0):
                    labels.always.add(label)
        return found

    @property
    def _steps_in_use(self) -> dict[str, Mapping[Step, int]]:
        return {label: row for label, row in (self.steps or {}).items() if row}

    @cached_property
    def _by_predicate(self) -> dict[str, Signature]:
        return {f">{name}": (count, (self.checksums or {}).get(name)) for name, count in self.edges.items()}

    @cached_property
    def _by_label(self) -> dict[str, dict[str, Signature]]:
        found, labelled = dict[str, dict[str, Signature]](), Counter[Step]()
        for label, row in (self.steps or {}).items():
            checksum = zlib.crc32(ascii(sorted(row.items())).encode()) if self.checksums else None
            found[label] = {f":{label}": (sum(row.values()), checksum)} | self._of(s.predicate for s in row)
            labelled.update(row)
        ends = (Step(name, forward) for name in self.edges for forward in (True, False))
        unlabelled = (step.predicate for step in ends if labelled[step] < self.edges[step.predicate])
        return found | {RESOURCE: found.get(RESOURCE, {}) | self._of(unlabelled)}

    def _of(self, predicates: Iterable[str]) -> dict[str, Signature]:
        return {key: self._by_predicate.get(key, _NONE) for key in (f">{name}" for name in predicates)}


def count_store() -> Read:
    return Read(statement("catalogue/census"))


def checksums() -> Read:
    """It scans every edge."""
    return Read(statement("catalogue/checksums"))


def _has_moved(before: int, now: int) -> bool:
    return abs(now - before) > DRIFT * max(before, SMALLEST_BASE)
