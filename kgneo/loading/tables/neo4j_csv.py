"""The files of Neo4j's own importer, whose header gives each column's role and type."""

import re
from collections.abc import Iterator

from kgneo.errors import InputError
from kgneo.loading.summary import shown
from kgneo.loading.tables.attributes import KINDS, Attribute
from kgneo.loading.tables.fields import Field, Role, Shape, after_the_file
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import Kind

_ROLES = {
    "id": Role.ID,
    "start_id": Role.START,
    "end_id": Role.END,
    "label": Role.TYPES,
    "type": Role.PREDICATE,
}
_TITLE = re.compile(r"(.*?) ?: ?(\w+)(\[\])? ?(?:\((.*)\))? ?(?:\{(.*)\})?")


def neo4j_shape(rows: Rows) -> Shape:
    of_edges = any(re.search("(?i): ?start_id", title) for title in rows.header)
    shape = [
        own for place, title in enumerate(rows.header) if title for own in _columns(rows, place, of_edges)
    ]
    roles = [column.role for column in shape if isinstance(column, Field)]
    counts = [roles.count(role) for role in (Role.ID, Role.START, Role.END)]
    if counts not in ([1, 0, 0], [0, 1, 1]):
        raise InputError(f"{rows.source.name}: the header needs one :ID, or one :START_ID and one :END_ID")
    return [*shape, after_the_file(rows)] if of_edges and Role.PREDICATE not in roles else shape


def _columns(rows: Rows, place: int, of_edges: bool) -> Iterator[Field | Attribute]:
    """A title has the form `name:type[](group){options}`. The type may be a role, such as ID."""
    title = rows.header[place]
    found = _TITLE.fullmatch(title[:1000])
    name, type, brackets, group, options = found.groups("") if found else (title, "string", "", "", "")
    type, group = type.lower(), group.strip()
    if type not in (*_ROLES, "ignore") and not (name and type in KINDS):
        raise InputError(
            f"{rows.source.name}: the header's {shown(title)} is not a name and one of Neo4j's types, "
            "such as price:float"
        )
    if type == "id" and of_edges:
        yield Attribute(place, name or "id", Kind.TEXT)
        return
    if type in _ROLES:
        yield Field(_ROLES[type], place, group=group)
    if type == "id":
        if label := _option(options, "label"):
            yield Field(Role.TYPES, name=label)
        if not name or (name == "uri" and not group):
            return
        type = own if (own := _option(options, "id-type").lower()) in KINDS else "string"
    if type in KINDS:
        is_name = name.casefold() == "name" and not of_edges
        yield (
            Field(Role.NAME, place) if is_name else Attribute(place, name, KINDS[type], ";" * bool(brackets))
        )


def _option(options: str, name: str) -> str:
    found = re.search(rf"""{name} ?: ?["']?([^,"']+)""", options)
    return found[1].strip() if found else ""
