"""What a graph holds: its types, predicates and attributes, and a question that works on it."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from kgneo.arrays import ints
from kgneo.errors import QuestionError
from kgneo.explore.spelling import identifying, spell_name, spell_node
from kgneo.language import read_question
from kgneo.store.anchors import find_anchor
from kgneo.store.catalogue import RESOURCE
from kgneo.store.overview import Counts, KeySample, count_entities, popular_heads, read_counts, sample_keys
from kgneo.store.snapshot import Snapshot

# Attributes are in no count store, so they are read from this many entities, shared among the types.
_READ = 100_000
_MOST_TYPES_READ = 200
_ENDS_NAMED = 3
_EXAMPLES_TRIED = 8


@dataclass(frozen=True)
class Type:
    name: str
    count: int
    attributes: dict[str, float]
    """The share of the entities read that have each attribute."""
    read: int


@dataclass(frozen=True)
class Predicate:
    name: str
    count: int
    tails: list[str]
    heads: list[str]
    """The commonest types at each end."""


@dataclass(frozen=True)
class Schema:
    entities: int
    edges: int
    types: list[Type]
    predicates: list[Predicate]
    attributes: list[str]
    example: str | None


def read_schema(snapshot: Snapshot) -> Schema:
    """Types and predicates come largest first, with exact counts."""
    counts, catalogue = read_counts(snapshot), snapshot.catalogue
    types = _largest(counts.nodes, set(catalogue.types) - {RESOURCE})
    predicates = _largest(counts.edges, set(catalogue.predicates))
    each = _READ if catalogue.nodes <= _READ else _READ // min(len(types) + 1, _MOST_TYPES_READ)
    samples = {name: sample_keys(snapshot, [name], each) for name in types[:_MOST_TYPES_READ]}
    seen = [sample_keys(snapshot, [], each), *samples.values()]
    known = set(types)
    return Schema(
        entities=count_entities(snapshot),
        edges=sum(counts.edges[name] for name in predicates),
        types=[_type(name, counts.nodes[name], samples.get(name)) for name in types],
        predicates=[
            Predicate(
                name,
                counts.edges[name],
                _largest(counts.tails[name], known)[:_ENDS_NAMED],
                _largest(counts.heads[name], known)[:_ENDS_NAMED],
            )
            for name in predicates
        ],
        attributes=sorted({key for sample in seen for key in sample.having}),
        example=_example(snapshot, counts, predicates, samples),
    )


def _largest(counts: Counter[str], among: set[str]) -> list[str]:
    names = (name for name, count in counts.items() if count and name in among)
    return sorted(names, key=lambda name: (-counts[name], name))


def _type(name: str, count: int, sample: KeySample | None) -> Type:
    if sample is None:
        return Type(name, count, {}, 0)
    return Type(name, count, {key: n / sample.entities for key, n in sample.having.items()}, sample.entities)


def _example(
    snapshot: Snapshot, counts: Counts, predicates: list[str], samples: dict[str, KeySample]
) -> str | None:
    """A count along a common predicate, to an anchor if one can be named."""
    unanchored = None
    for predicate in predicates[:_EXAMPLES_TRIED]:
        for head, labels in popular_heads(snapshot, predicate):
            types = _largest(counts.nodes, set(labels) - {RESOURCE})[-1:]
            returned = "count(x)" + _average(samples.get(types[0]) if types else None)
            start = f"MATCH {spell_node('x', types)}-[:{spell_name(predicate)}]->"
            if not _is_usable(plain := f"{start}() RETURN {returned}"):
                continue
            unanchored = unanchored or plain
            if anchor := _anchor(snapshot, head):
                return f"{start}{anchor} RETURN {returned}"
    return unanchored


def _average(sample: KeySample | None) -> str:
    keys = (
        [key for key in sample.having if key in sample.numeric and key[-2:].lower() != "id"] if sample else []
    )
    return f", avg(x.{spell_name(max(keys, key=sample.having.__getitem__))})" if sample and keys else ""


def _anchor(snapshot: Snapshot, node: int) -> str | None:
    entity = snapshot.entities.describe(ints([node]))[node]
    types = list(entity.types[:1])
    for key, value in list(identifying(entity))[:3]:
        with suppress(QuestionError):
            text = spell_node("", types, key, value)
            if text.isprintable() and find_anchor(snapshot, types, {key: value}, (1, 1)).node == node:
                return text
    return None


def _is_usable(text: str) -> bool:
    try:
        read_question(text, None)
    except QuestionError:
        return False
    return text.isprintable()
