"""Finding the nodes that a statement names by their properties."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple
from unicodedata import normalize
from urllib.parse import quote as percent_encoded

from kgneo.arrays import distinct, ints
from kgneo.errors import QuestionError, suggest
from kgneo.store.batches import Read
from kgneo.store.catalogue import RESOURCE
from kgneo.store.entities import Entity, naming_keys
from kgneo.store.lookup import all_are_named
from kgneo.store.provenance import ALIASES
from kgneo.store.resources import other_labels
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, Type, all_of, any_of, combine, labels_of, quote, statement

LISTED = 5
SLOW_SCAN = 50_000
_SUGGESTION_POOL = 200_000
_ALL = 2**62
MOST_FOUND = 1000
"""More than are listed, because several nodes of one name may be one entity."""


class Degrees(NamedTuple):
    outgoing: int
    incoming: int


class Lookup:
    """`types` has the labels that stand for each type that was written."""

    def __init__(self, snapshot: Snapshot, types: Mapping[str, Type], properties: Mapping[str, Any]) -> None:
        self._snapshot = snapshot
        self._type_names = sorted(types)
        self._types = set(types.values())
        self._properties = properties
        self._spellings = {key: _spellings(value) for key, value in properties.items()}
        self.degrees = Degrees(0, 0)
        """Those of the nodes that were found last, together."""
        self._others = other_labels(snapshot)
        self._labels = self._types if self._others is None else {*self._types, RESOURCE}
        names = naming_keys(snapshot.catalogue.attributes)
        self._sources = {key: [*names, ALIASES] if key == "name" else [key] for key in properties}

    def exactly(self) -> tuple[int, ...]:
        """The nodes that Cypher's property map matches: the first few, or with sameAs, all."""
        return self._found(self.first_reads()[0])

    def loosely(self) -> tuple[int, ...]:
        """All nodes that have the values in any spelling. Failing that, also under other keys."""
        return self._spelt_otherwise() or self._found(self._alike())

    def first_reads(self) -> list[Read]:
        """What `exactly` and `loosely` send first, for a caller who batches several lookups."""
        as_written = {key: [value] for key, value in self._properties.items()}
        exact = self._equal(as_written, _ALL if self._snapshot.same_as else MOST_FOUND)
        return [exact] if self._spellings == as_written else [exact, self._equal(self._spellings, _ALL)]

    def last_reads(self) -> list[Read]:
        """The scan that `loosely` is going to need after those, if any."""
        return [] if self._spelt_otherwise() else [self._alike()]

    def are_resources(self, found: Sequence[int]) -> bool:
        """Whether all nodes that match are, given those that were found."""
        if not self._others:
            return self._others is not None
        return 0 < len(found) < MOST_FOUND and bool(self._snapshot.has_types(ints(found), [RESOURCE]).all())

    def missing(self, place: tuple[int, int] | None) -> QuestionError:
        return QuestionError(f"no {self._kind} has {self._wanted}", place, self._near())

    def ambiguous(self, nodes: Sequence[int], place: tuple[int, int]) -> QuestionError:
        entities = self._snapshot.entities.describe(ints(nodes[:LISTED])).values()
        listing = ", ".join(
            [*sorted(map(self._told_apart, entities)), *(["..."] if len(nodes) > LISTED else [])]
        )
        advice = "choose one by its type or another property, or use WHERE to mean them all"
        return QuestionError(f"several nodes have {self._wanted}: {listing}", place, advice)

    def as_text(self) -> tuple[str, ...]:
        """A warning if `exactly` has missed a value that is stored as text."""
        if all(isinstance(value, str) for value in self._properties.values()):
            return ()
        return (f"found {self._wanted} only as text, which Cypher would not; --strict follows Cypher",)

    def shared(self) -> str:
        """The warning for a name that several nodes of the written type have."""
        return f"several nodes of the type {self._kind} have {self._wanted}; all of them match"

    @property
    def _kind(self) -> str:
        return " ".join(self._type_names) or "node"

    @property
    def _wanted(self) -> str:
        return ", ".join(f"{key} {value!r}" for key, value in self._properties.items())

    def _spelt_otherwise(self) -> tuple[int, ...]:
        return self._found(self.first_reads()[-1])

    def _found(self, read: Read) -> tuple[int, ...]:
        rows = self._snapshot.batches.fetch(read)
        self._snapshot.stored.entities.note_labels({node: labels for node, labels, *_ in rows})
        self.degrees = Degrees(sum(row[2] for row in rows), sum(row[3] for row in rows))
        return tuple(distinct(self._snapshot.representatives(ints([node for node, *_ in rows]))).tolist())

    def _measured(self, search: Cypher, **parameters: Any) -> Read:
        same_as = self._snapshot.same_as
        twins = statement("anchors/twins", types=any_of(same_as)) if same_as else Cypher("")
        parameters["hidden"] = self._snapshot.catalogue.hidden_labels
        return Read(statement("anchors/measure", search=search, twins=twins), parameters)

    def _equal(self, values: Mapping[str, list[object]], limit: int) -> Read:
        tests = combine("AND", (statement("anchors/equals", key=quote(key)) for key in values))
        choices = [self._labels, *([{*self._types, self._others}] if self._others else [])]
        text = combine("UNION", (statement("anchors/find", labels=all_of(c), tests=tests) for c in choices))
        return self._measured(text, values=values, limit=limit)

    def _alike(self) -> Read:
        name, first = str(self._properties.get("name", "")), next(iter(self._properties))
        by_iri = ["uri"] if first == "name" and not all_are_named(self._snapshot) else []
        return self._measured(
            statement("anchors/find_loosely", labels=all_of(self._types)),
            spellings=self._spellings[first],
            start=str(self._properties[first]),
            sieve=[*self._sources[first], *by_iri],
            sources=self._sources,
            tagged={key: [f"{value}@", f"{value}^^"] for key, value in self._properties.items()},
            endings=[mark + text for mark in "/#:" for text in (name, percent_encoded(name))],
            values=self._spellings,
            limit=_ALL,
        )

    def _near(self) -> str:
        for key, value in self._properties.items():
            text = str(value)
            pool = self._snapshot.read(
                statement("anchors/near", labels=all_of(self._types)),
                sources=self._sources[key],
                shortest=len(text) - 3,
                longest=len(text) + 3,
                start=text[: max(2, len(text) - 6)].lower(),
                end=text[-3:].lower(),
                limit=_SUGGESTION_POOL,
            )[0][0]
            if text not in pool and (advice := suggest(text, set(pool))):
                return advice
        return "`kgneo find TEXT` looks for entities by name"

    def _told_apart(self, entity: Entity) -> str:
        others = [
            key
            for key in ("uri", "id", *entity.properties)
            if key in entity.properties.keys() - self._properties
        ]
        detail = f" {{{others[0]}: {entity.properties[others[0]]!r}}}" if others else ""
        return "(" + "".join(f":{name}" for name in entity.types) + detail[:200] + ")"

    def slowness(self, node: int) -> tuple[str, ...]:
        """A warning that names the index to create, if finding this node took a long scan."""
        count = self._snapshot.entities.count
        labels = {label for type_ in self._labels for label in labels_of(type_)}
        if (
            count(self._types) < SLOW_SCAN
            or _is_indexed(self._snapshot, {*product(labels, self._properties)})
            or (scanned := count(self._labels)) < SLOW_SCAN
        ):
            return ()
        own = self._snapshot.entities.types(ints([node]))[1].tolist()
        names = self._snapshot.catalogue.types
        types = self._type_names or [names[n] for n in own if n < len(names) and names[n] != RESOURCE]
        label, key = (*types, RESOURCE)[0], next(iter(self._properties))
        remedy = f"CREATE INDEX FOR (n:{quote(label)}) ON (n.{quote(key)})"
        if not self._labels:
            remedy = (
                f"write its type, as in (:{label} {{{key}: ...}}), and if there is no index yet, {remedy}"
            )
        return (f"finding the anchor scanned {scanned:,} nodes; to speed it up, {remedy}",)


def _spellings(value: object) -> list[object]:
    """A command line cannot tell the name "1984" from the number, nor a reader one "ü" from the other."""
    return [*dict.fromkeys([value, str(value), normalize("NFC", str(value)), normalize("NFD", str(value))])]


def _is_indexed(snapshot: Snapshot, pairs: set[tuple[str, str]]) -> bool:
    """Whether an index serves one of some pairs of a label and a key. A role that may not look trusts so."""

    def read() -> bool:
        records = snapshot.database.read_if_permitted(statement("catalogue/indexed"))
        return records is None or not pairs.isdisjoint(map(tuple, records))

    # An index may be created at any moment, so its absence holds for this state alone.
    key = ("indexed", frozenset(pairs))
    if found := snapshot.statistics.cache.get(key) or snapshot.remember(key, read):
        snapshot.statistics.cache.note(key, found)
    return bool(found)
