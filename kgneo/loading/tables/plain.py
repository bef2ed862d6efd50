"""Node tables and edge tables."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kgneo.arrays import Ints
from kgneo.loading.columns import Array, as_ints, as_mask, constant, present, texts
from kgneo.loading.facts import RDF, Facts
from kgneo.loading.names import USUAL_ORIGIN
from kgneo.loading.summary import shown
from kgneo.loading.tables import parquet
from kgneo.loading.tables.cells import typed_columns
from kgneo.loading.tables.layouts import EDGE_COLUMNS, ID_COLUMNS, find_column
from kgneo.loading.tables.rows import Rows, trimmed

_TOTAL = re.compile(r"(?:grand )?totals?:?|sum:?", re.IGNORECASE)


def node_table(rows: Rows) -> Facts:
    key, types, name = (find_column(rows.header, titles) for titles in (ID_COLUMNS, ["type"], ["name"]))
    assert key is not None
    rows = without_total(rows, key, types).with_keys(key)
    facts = Facts(replaces=True)
    entities = facts.add_entities(rows.columns[key])
    if types is not None:
        add_types(facts, entities, rows, types)
    if name is not None:
        add_names(facts, entities, rows, name)

    places = rows.other_places(key, types, name)
    if not rows.delimiter:
        for place in places:
            add_parquet_column(facts, entities, rows, place, rows.header[place])
        return facts
    for place, typed in zip(places, typed_columns(rows, places), strict=True):
        for kind, values in typed:
            facts.add_values(entities, constant(rows.header[place], len(rows)), values, kind)
    return facts


def without_total(rows: Rows, key: int, types: int | None) -> Rows:
    """A spreadsheet's last row may sum up the others. It says so in its id or first cell, and has no type."""
    if not rows.delimiter or len(rows) < 2:
        return rows
    last = [column[-1].as_py() for column in rows.columns]
    word = last[key] or next(filter(None, last))
    if not _TOTAL.fullmatch(word) or (types is not None and last[types] not in (None, word)):
        return rows
    rows.source.note(f"left out the last row, {shown(word)}, as a sum of the others")
    return rows.where(np.arange(len(rows)) < len(rows) - 1)


def edge_table(rows: Rows) -> Facts:
    places = [place for titles in EDGE_COLUMNS if (place := find_column(rows.header, titles)) is not None]
    note_edge_attributes(rows, rows.other_places(*places))
    rows = rows.with_keys(*places)
    return edge_facts(*(rows.columns[place] for place in places))


def edge_facts(sources: Array, predicates: Array, targets: Array) -> Facts:
    """As in RDF, the object of rdf:type is a type and no entity."""
    facts = Facts()
    predicates = predicates.dictionary_encode()
    typing = as_mask(pc.is_in(predicates.dictionary, texts([f"{RDF}type", "rdf:type"])))[
        predicates.indices.to_numpy()
    ]
    subjects = facts.add_entities(sources)
    if typing.any():
        facts.add_types(subjects[typing], targets.filter(typing))
        subjects, predicates, targets = subjects[~typing], predicates.filter(~typing), targets.filter(~typing)
    facts.add_edges(subjects, predicates, facts.add_entities(targets))
    return facts


def note_edge_attributes(rows: Rows, places: list[int]) -> None:
    if places:
        titles = ", ".join(shown(rows.header[place]) for place in places[:10])
        rows.source.note(f"edges have no attributes in kgneo, so these columns are left out: {titles}")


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


def _text_items(rows: Rows, place: int) -> tuple[Ints, Array]:
    if not parquet.is_list(rows.columns[place]):
        return np.arange(len(rows)), rows.text(place)
    owners, items = parquet.items(rows.columns[place])
    return owners, replace(rows, header=[rows.header[place]], columns=[items]).text(0)


def add_parquet_column(facts: Facts, entities: Ints, rows: Rows, place: int, attribute: str) -> None:
    try:
        owners, items = parquet.items(rows.columns[place])
        typed = list(parquet.typed_values(items))
    except pa.ArrowException:
        what = shown(str(rows.columns[place].type))
        rows.source.note(
            f"the column {shown(attribute)} holds {what}, which Neo4j cannot store, and is left out"
        )
        return
    for kind, values in typed:
        facts.add_values(entities[owners], constant(attribute, len(values)), values, kind)
