"""The files of Neo4j's own importer, whose header gives each column's role and type."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import pyarrow.compute as pc

from kgneo.arrays import Ints, Mask
from kgneo.errors import InputError
from kgneo.loading.columns import Array, as_ints, constant, matching, only, present, text
from kgneo.loading.facts import Facts
from kgneo.loading.summary import shown
from kgneo.loading.tables import dates
from kgneo.loading.tables.cells import without_missing
from kgneo.loading.tables.numbers import Numerals
from kgneo.loading.tables.plain import (
    add_names,
    add_parquet_column,
    add_types,
    edge_facts,
    note_edge_attributes,
    without_total,
)
from kgneo.loading.tables.rows import Rows, trimmed
from kgneo.loading.values import Kind, parse

_KINDS = {
    **dict.fromkeys(("int", "long", "short", "byte"), Kind.INTEGER),
    **dict.fromkeys(("float", "double"), Kind.FLOAT),
    **dict.fromkeys(("string", "char", "point", "time", "localtime", "duration"), Kind.TEXT),
    **{kind.value: kind for kind in (Kind.BOOLEAN, Kind.DATE, Kind.LOCAL_DATETIME, Kind.DATETIME)},
}
_ROLES = ("id", "start_id", "end_id", "label", "type", "ignore")
_TITLE = re.compile(r"(.*?) ?: ?(\w+)(\[\])? ?(?:\((.*)\))? ?(?:\{(.*)\})?")


@dataclass(frozen=True)
class _Field:
    """A column's title, `name:type[](group){options}`. The type may be a role instead, such as ID."""

    place: int
    name: str
    type: str = "string"
    is_list: bool = False
    group: str = ""
    options: str = ""

    def option(self, name: str) -> str | None:
        found = re.search(rf"""{name} ?: ?["']?([^,"']+)""", self.options)
        return found[1].strip() if found else None


def neo4j_table(rows: Rows) -> Facts:
    fields = [_field(rows, place) for place, title in enumerate(rows.header) if title]
    roles = {role: [field for field in fields if field.type == role] for role in _ROLES}
    properties = [field for field in fields if field.type not in _ROLES]
    counts = [len(roles[role]) for role in ("id", "start_id", "end_id")]
    if counts[1:] == [1, 1]:
        note_edge_attributes(rows, [field.place for field in properties])
        return _relationships(rows, roles["start_id"][0], roles["end_id"][0], roles["type"])
    if counts == [1, 0, 0]:
        return _nodes(rows, roles["id"][0], roles["label"], properties)
    raise InputError(f"{rows.source.name}: the header needs one :ID, or one :START_ID and one :END_ID")


def _field(rows: Rows, place: int) -> _Field:
    title = rows.header[place]
    if not (found := _TITLE.fullmatch(title[:1000])):
        return _Field(place, title)
    name, type, brackets, group, options = found.groups("")
    if type.lower() not in (*_KINDS, *_ROLES) or not (name or type.lower() in _ROLES):
        raise InputError(
            f"{rows.source.name}: the header's {shown(title)} is not a name and one of Neo4j's types, "
            "such as price:float"
        )
    return _Field(place, name, type.lower(), bool(brackets), group.strip(), options)


def _uris(rows: Rows, field: _Field) -> Array:
    """Ids are unique only within their group, so the group is part of the uri."""
    ids = rows.columns[field.place]
    return pc.binary_join_element_wise(text(field.group), ids, text(":")) if field.group else ids


def _relationships(rows: Rows, start: _Field, end: _Field, types: list[_Field]) -> Facts:
    rows = rows.with_keys(*(field.place for field in (start, end, *types[:1])))
    if types:
        predicates = rows.columns[types[0].place]
    else:
        stem = PurePath(rows.source.plain_name).stem
        rows.source.note(f"has no :TYPE column, so its edges are called {shown(stem)}, after the file")
        predicates = constant(stem, len(rows))
    return edge_facts(_uris(rows, start), predicates, _uris(rows, end))


def _nodes(rows: Rows, key: _Field, labels: list[_Field], properties: list[_Field]) -> Facts:
    rows = without_total(rows, key.place, labels[0].place if labels else None).with_keys(key.place)
    if key.name and (key.name != "uri" or key.group):
        type = (key.option("id-type") or "").lower()
        properties = [replace(key, type=type if type in _KINDS else "string"), *properties]
    typed = [field for field in properties if field.name.casefold() != "name"] if rows.delimiter else []
    marks = _marks_shown(rows, typed)
    for field in typed:
        rows = _without_misfits(rows, field, marks)

    facts = Facts(replaces=True)
    entities = facts.add_entities(_uris(rows, key))
    if label := key.option("label"):
        facts.add_types(entities, constant(label, len(rows)))
    for field in labels:
        add_types(facts, entities, rows, field.place)
    for field in properties:
        if field.name.casefold() == "name":
            add_names(facts, entities, rows, field.place)
        elif rows.delimiter:
            owners, cells, values = _values(rows, field, marks)
            attributes = constant(field.name, len(values))
            facts.add_values(entities[owners], attributes, values, _KINDS[field.type])
            facts.add_values(entities[owners], attributes, only(cells, _infinite(cells, field)), Kind.TEXT)
        else:
            add_parquet_column(facts, entities, rows, field.place, field.name)
    return facts


def _marks_shown(rows: Rows, fields: list[_Field]) -> set[str]:
    """The format writes a decimal point, unless a spreadsheet has saved the file with semicolons."""
    floats = [field for field in fields if _KINDS[field.type] is Kind.FLOAT]
    marks = {mark for field in floats for mark in Numerals.of(rows.columns[field.place]).marks_shown}
    return marks if marks or rows.delimiter == ";" else {"."}


def _without_misfits(rows: Rows, field: _Field, marks: set[str]) -> Rows:
    owners, cells, values = _values(rows, field, marks)
    bad = np.zeros(len(rows), dtype=bool)
    bad[owners[present(cells) & ~present(values) & ~_infinite(cells, field)]] = True
    column, title = rows.columns[field.place], shown(rows.header[field.place])
    return rows.without(bad, lambda row: f"{shown(column[row].as_py())} does not fit the column {title}")


def _infinite(cells: Array, field: _Field) -> Mask:
    return matching(cells, r"(?i)[+-]?inf(?:inity)?") & (_KINDS[field.type] is Kind.FLOAT)


def _values(rows: Rows, field: _Field, marks: set[str]) -> tuple[Ints, Array, Array]:
    """The row, the text and the value of each of a column's items."""
    cells, kind = rows.columns[field.place], _KINDS[field.type]
    owners = np.arange(len(rows))
    if field.is_list:
        lists = pc.split_pattern(cells, ";")
        owners, cells = as_ints(pc.list_parent_indices(lists)), trimmed(lists.flatten())
        whole_rows = rows
        rows = replace(rows, line_of=lambda item: whole_rows.line_of(int(owners[item])))
    if kind is Kind.TEXT:
        return owners, cells, cells
    spelled = cells = without_missing(cells)
    if kind in (Kind.INTEGER, Kind.FLOAT):
        spelled = Numerals.of(cells).in_plain(rows, marks)
        if kind is Kind.INTEGER:
            spelled = pc.replace_substring_regex(spelled, r"\.0*$", "")
    elif kind is not Kind.BOOLEAN:
        spelled = _completed(
            dates.dates_in_iso(rows, pc.replace_substring_regex(cells, r"\[.*\]$", ""), set()), kind
        )
    return owners, cells, parse(spelled, kind)


def _completed(iso: Array, kind: Kind) -> Array:
    """As Neo4j reads them: a timestamp without a time is at midnight, and one without a zone in UTC."""
    if kind is Kind.DATE:
        return pc.replace_substring_regex(iso, r"T00:00(:00)?$", "")
    iso = pc.replace_substring_regex(iso, r"^(.{10})$", r"\1T00:00")
    return pc.replace_substring_regex(iso, r"(T[\d:.]+)$", r"\1Z") if kind is Kind.DATETIME else iso
