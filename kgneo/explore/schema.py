"""What a graph holds: its types, predicates and attributes, and a question that works on it."""

import random
from collections import Counter
from dataclasses import dataclass

from kgneo.explore.examples import examples
from kgneo.explore.profile import Entry, read_profile
from kgneo.profile.names import Names
from kgneo.store.catalogue import RESOURCE
from kgneo.store.overview import (
    Counts,
    KeySample,
    count_entities,
    first_nodes,
    read_counts,
    sample_keys,
)
from kgneo.store.snapshot import Snapshot

# Attributes are in no count store, so in a graph of more nodes than this they come from a sample.
_READ = 50_000
_LEAST_OF_A_TYPE = 100
_MOST_TYPES_TOPPED_UP = 200
_ENDS_NAMED = 3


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
    profile: list[Entry]
    labels: dict[str, dict[str, str]]
    """For types, predicates and attributes: the label of each name that has one."""


def read_schema(snapshot: Snapshot) -> Schema:
    """Types and predicates come largest first, with exact counts."""
    counts, catalogue = read_counts(snapshot), snapshot.catalogue
    types = _largest(counts.nodes, set(catalogue.types) - {RESOURCE})
    predicates = _largest(counts.edges, set(catalogue.predicates))
    samples = _samples(snapshot, counts, types)
    known = set(types)
    return Schema(
        entities=count_entities(snapshot),
        edges=sum(counts.edges[name] for name in predicates),
        types=[_type(name, counts.nodes[name], samples[name]) for name in types],
        predicates=[
            Predicate(
                name,
                counts.edges[name],
                _largest(counts.tails[name], known)[:_ENDS_NAMED],
                _largest(counts.heads[name], known)[:_ENDS_NAMED],
            )
            for name in predicates
        ],
        attributes=sorted({key for sample in samples.values() for key in sample.having}),
        example=next((example.in_cypher for example in examples(snapshot, predicates)), None),
        profile=read_profile(snapshot, predicates),
        labels={kind: dict(Names.of(snapshot, kind).labels) for kind in catalogue.names},
    )


def _largest(counts: Counter[str], among: set[str]) -> list[str]:
    names = (name for name, count in counts.items() if count and name in among)
    return sorted(names, key=lambda name: (-counts[name], name))


def _samples(snapshot: Snapshot, counts: Counts, types: list[str]) -> dict[str | None, KeySample]:
    """Every node of a small graph. Of a large one, random ids, and the first of each type they miss."""
    if (nodes := snapshot.catalogue.nodes) <= _READ:
        return sample_keys(snapshot, first_nodes(snapshot, [], nodes))
    samples = sample_keys(snapshot, random.Random(0).sample(range(nodes), _READ))
    wanting = [name for name in types if samples[name].entities < min(counts.nodes[name], _LEAST_OF_A_TYPE)]
    groups = [[], *([name] for name in wanting[:_MOST_TYPES_TOPPED_UP])]
    more = sample_keys(
        snapshot, {n for group in groups for n in first_nodes(snapshot, group, _LEAST_OF_A_TYPE)}
    )
    samples.update(
        {name: more[name] for name in (None, *wanting) if more[name].entities > samples[name].entities}
    )
    return samples


def _type(name: str, count: int, sample: KeySample) -> Type:
    shares = {key: sample.having[key] / sample.entities for key in sorted(sample.having)}
    return Type(name, count, shares, sample.entities)
