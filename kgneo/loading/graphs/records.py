"""Nodes and edges, gathered one at a time and handed over in columns."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pyarrow as pa

from kgneo.arrays import ints
from kgneo.loading.columns import Array, constant, matching, texts
from kgneo.loading.facts import MAX_KEY_BYTES, Facts
from kgneo.loading.source import Source
from kgneo.loading.summary import shown
from kgneo.loading.tables.dates import iso_values
from kgneo.loading.values import NUMBER, Kind, as_text, kind_of, parse
from kgneo.store.provenance import USUAL_ORIGIN

_Column = tuple[list[int], list[Any]]
_ISO = r"\d{4}-\d\d-\d\d(?:T.*)?"


class Records:
    """`unit` is what the places given to its methods count: lines, or records."""

    def __init__(self, source: Source, unit: str = "line", *, replaces: bool = True) -> None:
        self.untyped: set[str] = set()
        """The attributes whose text is read as numbers or truth values, if all of it is such."""
        self._source, self._unit, self._replaces = source, unit, replaces
        self._ids: list[str] = []
        self._types: _Column = ([], [])
        self._names: defaultdict[str, _Column] = defaultdict(lambda: ([], []))
        self._edges: tuple[list[str], list[str], list[str]] = ([], [], [])
        self._values: defaultdict[tuple[bool, str, Kind], _Column] = defaultdict(lambda: ([], []))

    def node(
        self, place: int, id_: object, types: Iterable[object], attributes: Mapping[str, Any]
    ) -> int | None:
        """Return its number, or None if it is skipped."""
        if not (keys := self._keys(place, id=id_)):
            return None
        number = len(self._ids)
        self._ids += keys
        for type_ in filter(None, map(_clean, types)):
            _append(self._types, number, type_)
        for key, value in _flattened(attributes):
            if key.casefold() == "name":
                self.name(number, as_text(value))
            else:
                self._value(False, number, key, value)
        return number

    def name(self, node: int, name: str, origin: str = USUAL_ORIGIN) -> None:
        _append(self._names[origin], node, _clean(name))

    def edge(
        self, place: int, source: object, predicate: object, target: object, attributes: Mapping[str, Any]
    ) -> None:
        if predicate is None:
            predicate = self._source.stem
            self._source.note(f"edges without a label are called {shown(predicate)}, after the file")
        if keys := self._keys(place, source=source, predicate=predicate, target=target):
            for key, value in _flattened(attributes):
                self._value(True, len(self._edges[0]), key, value)
            for column, key in zip(self._edges, keys, strict=True):
                column.append(key)

    def facts(self) -> list[Facts]:
        nodes, edges = Facts(replaces=self._replaces), Facts(lists_edges=True)
        nodes.add_entities(texts(self._ids))
        nodes.add_types(ints(self._types[0]), texts(self._types[1]))
        for origin, (owners, names) in self._names.items():
            nodes.add_names(ints(owners), constant(origin, len(owners)), texts(names))
        sources, predicates, targets = map(texts, self._edges)
        edges.add_edges(edges.add_entities(sources), predicates, edges.add_entities(targets))
        for (of_edges, key, kind), (owners, values) in self._values.items():
            for own_kind, column in self._typed(key, kind, values):
                attribute = constant(key, len(owners))
                facts = edges if of_edges else nodes
                facts.add_values(ints(owners), attribute, column, own_kind, of_edges=of_edges)
        return [nodes, edges]

    def _typed(self, key: str, kind: Kind, values: list[Any]) -> Iterable[tuple[Kind, Array]]:
        column = pa.array(values, kind.arrow_type)
        if kind is Kind.TEXT and matching(column, _ISO).all():
            return iso_values(column)
        if kind is Kind.TEXT and key in self.untyped and not matching(column, r"0\d.*|\+.*").any():
            spellings = {Kind.INTEGER: r"-?\d{1,18}", Kind.FLOAT: NUMBER, Kind.BOOLEAN: "true|false"}
            for guess, pattern in spellings.items():
                is_exact = guess is not Kind.FLOAT or not matching(column, r"-?\d{19,}").any()
                if (
                    is_exact
                    and matching(column, pattern).all()
                    and not (own := parse(column, guess)).null_count
                ):
                    return [(guess, own)]
        return [(kind, column)]

    def _value(self, of_edges: bool, owner: int, key: str, value: Any) -> None:
        fits = abs(value) < 2**63 if type(value) is int else type(value) is not float or math.isfinite(value)
        value = value if fits and not isinstance(value, str) else _clean(value)
        _append(self._values[of_edges, key, kind_of(value)], owner, value)

    def _keys(self, place: int, **parts: object) -> list[str]:
        keys = []
        for what, part in parts.items():
            key = _clean(part) if isinstance(part, str | int | float) else ""
            if not key or len(key.encode()) > MAX_KEY_BYTES:
                problem = f"its {what} is missing, or longer than the limit of {MAX_KEY_BYTES:,} bytes"
                self._source.bad_line(place, problem, self._unit)
                return []
            keys.append(key)
        return keys


def _append(column: _Column, owner: int, value: Any) -> None:
    column[0].append(owner)
    column[1].append(value)


def _clean(value: object) -> str:
    text = "" if value is None else as_text(value).strip()
    return text if text.isascii() else unicodedata.normalize("NFC", text.encode(errors="replace").decode())


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each plain value with its key. A nested key follows its parent's after a dot, as in size.width."""
    if isinstance(value, Mapping):
        for own, inner in value.items():
            yield from _flattened(inner, f"{key}.{_clean(own)}" if key else _clean(own) or "_")
    elif isinstance(value, list):
        for inner in value:
            yield from _flattened(inner, key)
    elif value not in (None, "") and value == value:
        yield key, value
