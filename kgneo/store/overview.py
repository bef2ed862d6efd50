"""Counts and samples that describe a graph without reading all of it."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from kgneo.store.batches import Read
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import all_of, any_of, statement, unsized


@dataclass(frozen=True)
class Counts:
    nodes: Counter[str] = field(default_factory=Counter)
    """By label."""
    edges: Counter[str] = field(default_factory=Counter)
    tails: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    heads: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """By predicate, how many of its edges have each label at that end."""


@dataclass
class KeySample:
    """Of the `entities` that were read, how many have each key, and in how many it holds a number."""

    entities: int = 0
    having: Counter[str] = field(default_factory=Counter)
    numbers: Counter[str] = field(default_factory=Counter)


def read_counts(snapshot: Snapshot) -> Counts:
    """A reader without an administrator's rights gets no labels at the ends of edges."""
    census, types = snapshot.census_now(), snapshot.catalogue.types
    counts = Counts(Counter({name: snapshot.entities.count([name]) for name in types}), Counter(census.edges))
    for label, steps in (census.steps or {}).items():
        for step, edges in steps.items():
            (counts.tails if step.forward else counts.heads)[step.predicate][label] = edges
    return counts


def count_entities(snapshot: Snapshot) -> int:
    """The nodes, without those that only keep books."""
    if not (hidden := snapshot.catalogue.hidden_labels):
        return snapshot.catalogue.nodes
    own = snapshot.recurring("own nodes", Read(statement("catalogue/count_nodes", labels=any_of(hidden))))[0]
    return snapshot.catalogue.nodes - int(own)


def first_nodes(snapshot: Snapshot, types: Collection[str], limit: int) -> list[int]:
    return list(snapshot.read(statement("overview/first_nodes", labels=all_of(types)), limit=limit)[0][0])


def sample_keys(snapshot: Snapshot, nodes: Collection[int]) -> defaultdict[str | None, KeySample]:
    """By label, and under None for all of the nodes. An id that no entity has is passed over."""
    samples: defaultdict[str | None, KeySample] = defaultdict(KeySample)
    hidden = list(snapshot.catalogue.hidden_labels)
    records = snapshot.read(statement("overview/attributes"), nodes=unsized(sorted(nodes)), hidden=hidden)
    for labels, key, count, numbers in records:
        for sample in (samples[label] for label in (None, *labels)):
            if key is None:
                sample.entities += count
            elif not key.startswith("kgneo_"):
                sample.having[key] += count
                sample.numbers[key] += numbers
    return samples


def popular_heads(snapshot: Snapshot, predicate: str) -> list[tuple[int, list[str]]]:
    """A few nodes that many edges of the predicate point to, each with the labels of its usual tail."""
    text = statement("overview/popular_heads", type=any_of([predicate]))
    records = snapshot.read(text, hidden=list(snapshot.catalogue.hidden_labels))
    return [(head, labels) for head, labels, _ in records]
