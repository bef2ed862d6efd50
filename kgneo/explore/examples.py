"""Questions that work on a graph, for someone who has not seen it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from kgneo.arrays import distinct, ints
from kgneo.errors import QuestionError
from kgneo.explore.spelling import identifying, spell_name, spell_node
from kgneo.language import parse
from kgneo.profile.glossary import Glossary
from kgneo.profile.names import iris_of
from kgneo.profile.words import Words
from kgneo.store.anchors import Lookup
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import Entity
from kgneo.store.kinds import Kind
from kgneo.store.overview import first_nodes, popular_heads, sample_keys
from kgneo.store.snapshot import Snapshot

_PREDICATES_TRIED = 8
_ENTITIES_READ = 1000


@dataclass(frozen=True)
class Example:
    """A count along one predicate, to a head that many of its edges have."""

    snapshot: Snapshot
    types: list[str]
    """None or one."""
    predicate: str
    averaged: str | None
    head: Entity
    anchor: str | None
    """The head as a node pattern, if one matches it alone."""

    @property
    def in_cypher(self) -> str:
        mean = (
            f", avg(x.{spell_name(_readable(self.snapshot, 'attribute', self.averaged))})"
            if self.averaged
            else ""
        )
        return f"{self._start}{self.anchor or '()'} RETURN count(x){mean}"

    @property
    def in_groups(self) -> str | None:
        if not self.anchor or not (types := _by_size(self.snapshot, self.head.types)[:1]):
            return None
        head, key = _node(self.snapshot, "y", types), spell_name(next(identifying(self.head))[0])
        return f"{self._start}{head} RETURN y.{key}, count(x) AS n ORDER BY n DESC LIMIT 10"

    @property
    def in_sparql(self) -> str | None:
        if RESOURCE not in self.snapshot.catalogue.types or not (uri := self.head.properties.get("uri")):
            return None
        typed = "".join(f"a {self._term('type', name)} ; " for name in self.types)
        head = f":{uri}" if _is_bare(uri) else f"<{uri}>"
        return f"SELECT (COUNT(?x) AS ?n) {{ ?x {typed}{self._term('predicate', self.predicate)} {head} }}"

    @property
    def in_words(self) -> str | None:
        if not self.anchor or not self.types:
            return None
        things, predicate = (
            _plural(self._words("type", self.types[0])),
            self._words("predicate", self.predicate),
        )
        link = predicate if re.search(r"ed\b| (in|by|of|to|at|for)$", predicate) else f"with {predicate}"
        return f"number of {things} {link} {self.head.name.replace('_', ' ')}"

    @property
    def _start(self) -> str:
        predicate = spell_name(_readable(self.snapshot, "predicate", self.predicate))
        return f"MATCH {_node(self.snapshot, 'x', self.types)}-[:{predicate}]->"

    def _term(self, kind: Kind, name: str) -> str:
        return f":{name}" if _is_bare(name) else f"<{iris_of(self.snapshot, kind).get(name, name)}>"

    def _words(self, kind: Kind, name: str) -> str:
        return Glossary(self.snapshot).labels(kind).get(name) or " ".join(Words.of_name(name).words)


def examples(snapshot: Snapshot, predicates: Sequence[str]) -> Iterator[Example]:
    """One for each of the first predicates. Those without an anchor come last."""
    unanchored = []
    for predicate in predicates[:_PREDICATES_TRIED]:
        heads = popular_heads(snapshot, predicate)
        entities = snapshot.entities.describe(distinct(ints([node for node, _ in heads])))
        for node, labels in sorted(heads, key=lambda head: _is_opaque(entities[head[0]].name)):
            types, head = _by_size(snapshot, labels)[-1:], entities[node]
            averaged, anchor = _averaged(snapshot, types), _anchor(snapshot, node, head)
            if not _is_usable(
                (example := Example(snapshot, types, predicate, averaged, head, anchor)).in_cypher
            ):
                continue
            if anchor:
                yield example
                break
            unanchored.append(example)
    yield from unanchored[:1]


def _node(snapshot: Snapshot, variable: str, types: list[str], *identity: Any) -> str:
    return spell_node(variable, [_readable(snapshot, "type", name) for name in types], *identity)


def _readable(snapshot: Snapshot, kind: Kind, name: str) -> str:
    """The label of an opaque id, where a question can use that in its place."""
    label = Glossary(snapshot).labels(kind).get(name)
    with suppress(QuestionError):
        if label and _is_opaque(name) and Glossary(snapshot).resolve(kind, label) == name:
            return label
    return name


def _by_size(snapshot: Snapshot, labels: Sequence[str]) -> list[str]:
    """The types among some labels, the largest first."""
    return sorted({*labels} - {RESOURCE}, key=lambda name: (-snapshot.entities.count([name]), name))


def _averaged(snapshot: Snapshot, types: list[str]) -> str | None:
    """An attribute that most entities of a type have, that holds only numbers, and that is no id."""
    sample = sample_keys(snapshot, first_nodes(snapshot, types, _ENTITIES_READ) if types else [])[None]
    common = {key: n for key, n in sample.having.items() if 2 * n > sample.entities}
    keys = [key for key, n in common.items() if sample.numbers[key] == n and key[-2:].lower() != "id"]
    return max(sorted(keys), key=common.__getitem__, default=None)


def _anchor(snapshot: Snapshot, node: int, entity: Entity) -> str | None:
    types = _by_size(snapshot, entity.types)[:1]
    for key, value in list(identifying(entity))[:3]:
        with suppress(QuestionError):
            text = _node(snapshot, "", types, key, value)
            lookup = Lookup(snapshot, {name: name for name in types}, {key: value})
            if text.isprintable() and lookup.loosely() == (node,):
                return text
    return None


def _is_usable(text: str) -> bool:
    try:
        parse(text)
    except QuestionError:
        return False
    return text.isprintable()


def _is_opaque(name: str) -> bool:
    return bool(re.search(r"\d", name))


def _is_bare(name: str) -> bool:
    return bool(re.fullmatch(r"\w+", name))


def _plural(noun: str) -> str:
    return re.sub(r"(?<=[^aeiou])y$", "ie", re.sub(r"(s|x|ch|sh)$", r"\1e", noun)) + "s"
