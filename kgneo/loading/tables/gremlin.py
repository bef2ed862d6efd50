"""The CSV that Neptune and TinkerPop load in bulk: ~id, ~label, ~from, ~to, and `name:Type` for the rest."""

import re

from kgneo.errors import InputError
from kgneo.loading.tables.attributes import KINDS, Attribute
from kgneo.loading.tables.fields import Field, Role, Shape, after_the_file
from kgneo.loading.tables.layouts import find_column
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import Kind

_TITLE = re.compile(r"(.+?)(?<!\\):(\w+)(?:\((?:single|set)\))?(\[\])?", re.IGNORECASE)


def gremlin_shape(rows: Rows) -> Shape:
    key, label, start, end = (
        find_column(rows.header, [f"~{name}"]) for name in ("id", "label", "from", "to")
    )
    attributes = [
        _attribute(rows.header[place], place) for place in rows.other_places(key, label, start, end)
    ]
    if start is None and end is None:
        types = [] if label is None else [Field(Role.TYPES, label)]
        named = (
            Field(Role.NAME, each.place) if each.name.casefold() == "name" else each for each in attributes
        )
        return [Field(Role.ID, key), *types, *named]
    if start is None or end is None:
        raise InputError(f"{rows.source.name}: the header needs both ~from and ~to, or neither")
    if key is not None and all(each.name != "id" for each in attributes):
        attributes.append(Attribute(key, "id", Kind.TEXT))
    predicate = after_the_file(rows) if label is None else Field(Role.PREDICATE, label)
    return [Field(Role.START, start), predicate, Field(Role.END, end), *attributes]


def _attribute(title: str, place: int) -> Attribute:
    """A Date may have a time or not, so there the cells tell."""
    found = _TITLE.fullmatch(title[:1000])
    if not found or (type := found[2].lower()) not in KINDS:
        return Attribute(place, title.replace("\\:", ":"))
    kind = None if type in ("date", "datetime") else KINDS[type]
    return Attribute(place, found[1].replace("\\:", ":"), kind, ";" * bool(found[3]))
