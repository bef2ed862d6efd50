"""Ids that stand for different things in two tables or loads, as where each table counts from 1.

An id collides if its two descriptions have no type in common and disagree on a value. An IRI never does,
because it means the same everywhere.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints, Mask, distinct, first_rows, joined
from kgneo.errors import InputError
from kgneo.loading.columns import TEXT, Array, as_ints, as_mask, texts
from kgneo.loading.facts import Facts
from kgneo.loading.staged import StagedGraph
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.values import as_text, each_native, to_python
from kgneo.store import writing
from kgneo.store.catalogue import RESOURCE
from kgneo.store.database import Database
from kgneo.store.loads import LoadedFile

# Where ids collide, nearly all of the suspects do. So only this many are compared value by value.
_COMPARED = 2000
_BATCH = 20_000


@dataclass
class _Description:
    file: str = ""
    types: set[str] = field(default_factory=set)
    values: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    @classmethod
    def of(cls, file: str, uri: str, types: Iterable[str], properties: Mapping[str, Any]) -> "_Description":
        found = cls(file, {*types} - {RESOURCE})
        for key, value in properties.items():
            if key != "uri" and not key.startswith("kgneo_") and (key, value) != ("name", uri):
                found.values[key] = {*map(as_text, each_native(value))}
        return found

    def conflict(self, other: "_Description") -> str | None:
        """An attribute on which the two disagree."""
        shared = sorted(self.values.keys() & other.values.keys(), key=lambda key: (key != "name", key))
        return next((key for key in shared if self.values[key].isdisjoint(other.values[key])), None)

    def check(self, other: "_Description", uri: str) -> None:
        if not (self.types and other.types and self.types.isdisjoint(other.types)):
            return
        if (key := self.conflict(other)) is not None:
            first, second = (
                f"{shown(min(side.types))} with {shown(key)} {shown(min(side.values[key]))} in {side.file}"
                for side in (self, other)
            )
            raise InputError(
                f"the id {shown(uri)} is {first}, and {second}. If these are two things, give each table a "
                "key of its own, such as personID, or a type with --map; if they are one, use --merge-ids"
            )


def check_tables(facts: Sequence[Facts], numbers: Sequence[Ints], uris: Array, oddities: Oddities) -> None:
    """Refuse an id that collides between the node tables of one load, and warn of one that nearly does."""
    tables = [(some, its) for some, its in zip(facts, numbers, strict=True) if some.replaces]
    repeated = np.bincount(joined(its for _, its in tables), minlength=len(uris)) > 1
    if not repeated.any():
        return
    repeated &= ~_are_iris(uris)
    typed, named = (_disagreeing(tables, repeated, part) for part in ("types", "names"))
    described = _described(tables, typed[:_COMPARED])
    for entity, descriptions in described.items():
        for one, other in combinations(descriptions, 2):
            one.check(other, uris[entity].as_py())
    for what, entities in (("types", typed), ("names", named)):
        if len(entities):
            example = shown(uris[int(entities[0])].as_py())
            oddities.count(f"ids with different {what} in several rows, taken as one", len(entities), example)


def _disagreeing(tables: Sequence[tuple[Facts, Ints]], wanted: Mask, part: str) -> Ints:
    """Those of the wanted entities whose rows have no type, or no name, in common."""
    entities, rows, words, start = [], [], [texts([])], 0
    for some, its in tables:
        for statements in getattr(some, part):
            own = wanted[its[statements.subjects]]
            entities.append(its[statements.subjects[own]])
            rows.append(start + statements.subjects[own])
            words.append((statements.terms if part == "types" else statements.objects).filter(own).cast(TEXT))
        start += len(its)
    entity, row, word = (
        joined(entities),
        joined(rows),
        as_ints(pa.concat_arrays(words).dictionary_encode().indices),
    )
    row_counts = np.bincount(entity[first_rows([row])], minlength=len(wanted))
    once = first_rows([entity, word, row])
    starts = first_rows([entity[once], word[once]])
    owners = entity[once][starts]
    agreed = owners[np.diff(starts, append=len(once)) == row_counts[owners]]
    return np.setdiff1d(owners, agreed)


def _described(tables: Sequence[tuple[Facts, Ints]], entities: Ints) -> dict[int, list[_Description]]:
    found: defaultdict[int, list[_Description]] = defaultdict(list)
    for some, its in tables if len(entities) else ():
        wanted = np.isin(its, entities)
        own = {entity: _Description(some.file) for entity in distinct(its[wanted]).tolist()}
        for part in ("types", "names", "values"):
            for statements in getattr(some, part):
                rows = wanted[statements.subjects]
                owners, terms = (
                    its[statements.subjects[rows]].tolist(),
                    statements.terms.filter(rows).to_pylist(),
                )
                if part == "types":
                    for owner, term in zip(owners, terms, strict=True):
                        own[owner].types.add(term)
                    continue
                values = to_python(statements.objects.filter(rows), statements.kind)
                for owner, term, value in zip(owners, terms, values, strict=True):
                    own[owner].values["name" if part == "names" else term].add(as_text(value))
        for entity, description in own.items():
            found[entity].append(description)
    return found


def check_stored(
    graph: StagedGraph, files: Iterable[LoadedFile], earlier: Sequence[LoadedFile], database: Database
) -> None:
    """Refuse an id that collides with the graph's. A new version of a file may change its own entities."""
    typed = (as_ints(graph.types.value_lengths()) > 0) & ~_are_iris(graph.uris)
    for file in files:
        entities = distinct(joined(graph.tables.get(file.shown, ())))
        entities, compared = entities[typed[entities]], 0
        for start in range(0, len(entities), _BATCH):
            some = entities[start : start + _BATCH]
            uris, types = graph.uris.take(some).to_pylist(), graph.types.take(some).to_pylist()
            for place, labels, properties in writing.read_other_types(database, uris, types):
                origins = [old for old in earlier if old.may_have_brought(labels)]
                if compared == _COMPARED or any(file.is_version_of(old) for old in origins):
                    continue
                compared += 1
                [new] = graph.entities(some[place], some[place] + 1)
                where = " or ".join(sorted({old.name for old in origins})[:3]) or "the graph"
                _Description.of(where, new.uri, labels, properties).check(
                    _Description.of(file.shown, new.uri, new.types, new.properties), new.uri
                )


def _are_iris(uris: Array) -> Mask:
    return as_mask(pc.match_substring(uris, "://"))
