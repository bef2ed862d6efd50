"""What each column of a table is for, and the facts that follow. Each kind of table comes down to this."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints
from kgneo.iris import RDF
from kgneo.loading.columns import TEXT, Array, as_ints, as_mask, constant, present, text, texts
from kgneo.loading.facts import Facts
from kgneo.loading.summary import shown
from kgneo.loading.tables import parquet
from kgneo.loading.tables.attributes import Attribute, attribute_values, without_misfits
from kgneo.loading.tables.rows import Rows, trimmed
from kgneo.store.provenance import USUAL_ORIGIN

_TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?", re.IGNORECASE)


class Role(Enum):
    ID = auto()
    TYPES = auto()
    NAME = auto()
    FOREIGN_KEY = auto()
    START = auto()
    PREDICATE = auto()
    END = auto()


@dataclass(frozen=True)
class Field:
    """Without a `place`, a type or a predicate is its `name` in every row, and an id is the row's number."""

    role: Role
    place: int | None = None
    name: str = ""
    group: str = ""
    """What its ids belong to. They are unique only within that, so it becomes part of their uri."""


Shape = Sequence[Field | Attribute]


def table_facts(rows: Rows, shape: Shape) -> list[Facts]:
    fields = {role: [f for f in shape if isinstance(f, Field) and f.role is role] for role in Role}
    attributes = [column for column in shape if isinstance(column, Attribute)]
    if fields[Role.START]:
        start, predicate, end = (fields[role][0] for role in (Role.START, Role.PREDICATE, Role.END))
        return [_edges(rows, start, predicate, end, attributes)]
    key, types = fields[Role.ID][0], [f.place for f in fields[Role.TYPES] if f.place is not None]
    if key.place is not None:
        rows = _without_total(rows, key.place, types[0] if types else None).with_keys(key.place)
    rows = without_misfits(rows, attributes)
    facts, links = Facts(replaces=True), Facts()
    entities = facts.add_entities(uris := _uris(rows, key))
    for field in fields[Role.TYPES]:
        if field.place is None:
            facts.add_types(entities, constant(field.name, len(rows)))
        else:
            add_types(facts, entities, rows, field.place)
    for field in fields[Role.NAME]:
        assert field.place is not None
        add_names(facts, entities, rows, field.place)
    for owners, name, values, kind in attribute_values(rows, attributes, facts.units):
        facts.add_values(entities[owners], constant(name, len(values)), values, kind)
    for field in fields[Role.FOREIGN_KEY]:
        filled = present(targets := _uris(rows, field))
        sources, targets = (links.add_entities(ids.filter(filled)) for ids in (uris, targets))
        links.add_edges(sources, constant(field.name, len(sources)), targets, are_cells=True)
    return [facts, links]


def after_the_file(rows: Rows) -> Field:
    """The predicate of a table that has no column for it."""
    rows.source.note(f"has no column of predicates, so its edges are called {shown(rows.source.stem)}")
    return Field(Role.PREDICATE, name=rows.source.stem)


def edge_facts(sources: Array, predicates: Array, targets: Array) -> tuple[Facts, Ints]:
    """With each row's edge, or -1. As in RDF, the object of rdf:type is a type and no entity."""
    facts, predicates = Facts(lists_edges=True), predicates.dictionary_encode()
    typing = as_mask(pc.is_in(predicates.dictionary, texts([f"{RDF}type", "rdf:type"])))[
        predicates.indices.to_numpy()
    ]
    subjects = facts.add_entities(sources)
    if typing.any():
        facts.add_types(subjects[typing], targets.filter(typing))
        subjects, predicates, targets = subjects[~typing], predicates.filter(~typing), targets.filter(~typing)
    facts.add_edges(subjects, predicates, facts.add_entities(targets))
    return facts, np.where(typing, -1, np.cumsum(~typing) - 1)


def add_types(facts: Facts, entities: Ints, rows: Rows, place: int) -> None:
    """A cell may name several types, as a list or with ; or | between them."""
    owners, cells = _text_items(rows, place)
    coded = cells.dictionary_encode()
    lists = pc.split_pattern_regex(coded.dictionary, "[;|]")
    names = trimmed(pc.replace_substring_regex(lists.values, r"^\s*<(\S+)>\s*$", r"\1")).dictionary_encode()
    codes = pa.ListArray.from_arrays(lists.offsets, names.indices).take(coded.indices)
    owners, codes = owners[as_ints(pc.list_parent_indices(codes))], codes.flatten()
    facts.add_types(
        entities[owners[present(codes)]], pa.DictionaryArray.from_arrays(codes.drop_null(), names.dictionary)
    )


def add_names(facts: Facts, entities: Ints, rows: Rows, place: int) -> None:
    owners, cells = _text_items(rows, place)
    facts.add_names(entities[owners], constant(USUAL_ORIGIN, len(cells)), cells)


def _edges(rows: Rows, start: Field, predicate: Field, end: Field, attributes: list[Attribute]) -> Facts:
    rows = rows.with_keys(*(field.place for field in (start, predicate, end) if field.place is not None))
    rows = without_misfits(rows, attributes)
    predicates = (
        constant(predicate.name, len(rows)) if predicate.place is None else rows.columns[predicate.place]
    )
    facts, edges = edge_facts(_uris(rows, start), predicates, _uris(rows, end))
    for owners, name, values, kind in attribute_values(rows, attributes, facts.units):
        own = edges[owners] >= 0
        attribute = constant(name, int(own.sum()))
        facts.add_values(edges[owners][own], attribute, values.filter(own), kind, of_edges=True)
    return facts


def _uris(rows: Rows, field: Field) -> Array:
    if field.place is None:  # Like a blank node, such a row belongs to the content of its file.
        rows.source.has_blank_nodes = True
        numbers = pa.array(np.arange(len(rows))).cast(TEXT)
        return pc.binary_join_element_wise(
            text(f"_:{rows.source.digest(by_line=True)[:16]}"), numbers, text("-")
        )
    ids = rows.columns[field.place]
    return pc.binary_join_element_wise(text(field.group), ids, text(":")) if field.group else ids


def _without_total(rows: Rows, key: int, types: int | None) -> Rows:
    """A spreadsheet's last row may sum up the others. It says so in its id or first cell, and has no type."""
    if not rows.delimiter or len(rows) < 2:
        return rows
    last = [column[-1].as_py() for column in rows.columns]
    word = last[key] or next(filter(None, last), "")
    if not _TOTAL.fullmatch(word) or (types is not None and last[types] not in (None, word)):
        return rows
    rows.source.note(f"left out the last row, {shown(word)}, as a sum of the others")
    return rows.where(np.arange(len(rows)) < len(rows) - 1)


def _text_items(rows: Rows, place: int) -> tuple[Ints, Array]:
    if not parquet.is_list(rows.columns[place]):
        return np.arange(len(rows)), rows.text(place)
    owners, items = parquet.items(rows.columns[place])
    return owners, replace(rows, header=[rows.header[place]], columns=[items]).text(0)
