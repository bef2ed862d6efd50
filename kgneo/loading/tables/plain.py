"""Node tables and edge tables."""

import pyarrow.compute as pc

from kgneo.loading.columns import matching, present
from kgneo.loading.tables import parquet
from kgneo.loading.tables.attributes import Attribute
from kgneo.loading.tables.fields import Field, Role, Shape, after_the_file
from kgneo.loading.tables.layouts import ID_COLUMNS, find_column, find_ends, predicate_columns
from kgneo.loading.tables.rows import Rows


def node_shape(rows: Rows) -> Shape:
    titles = {Role.ID: ID_COLUMNS, Role.TYPES: ["type"], Role.NAME: ["name"]}
    places = {role: find_column(rows.header, own) for role, own in titles.items()}
    fields = [Field(role, place) for role, place in places.items() if place is not None]
    return [*fields, *_categories(rows), *other_columns(rows, *places.values())]


def edge_shape(rows: Rows) -> Shape:
    ends = find_ends(rows.header)
    assert ends is not None
    if rows.header[ends.end].casefold() == "node2" and find_column(rows.header, ["label"]) is not None:
        rows.source.note(
            "every node2 was read as an entity; KGTK's values need tabs and a header without quotes"
        )
    place = next((place for place in predicate_columns(rows.header) if _holds_predicates(rows, place)), None)
    predicate = after_the_file(rows) if place is None else Field(Role.PREDICATE, place)
    attributes = other_columns(rows, ends.start, ends.end, place)
    return [Field(Role.START, ends.start), predicate, Field(Role.END, ends.end), *attributes]


def other_columns(rows: Rows, *used: int | None) -> list[Attribute]:
    return [Attribute(place, rows.header[place]) for place in rows.other_places(*used)]


def _holds_predicates(rows: Rows, place: int) -> bool:
    """Gephi's Type says only whether an edge has a direction, and its Label is often empty."""
    title, first = rows.header[place].casefold(), rows.columns[place][:1].to_pylist()
    if title == "type" and str(first).casefold() in ("['directed']", "['undirected']"):
        return not matching(rows.text(place), "(?i)(?:un)?directed").all()
    if title in ("p", "r") and len(rows.header) != 3:  # More likely a p-value and a correlation.
        return False
    return title != "label" or bool(present(rows.columns[place]).any())


def _categories(rows: Rows) -> list[Field]:
    """KGX keeps a node's types in the column category, which stays an attribute too."""
    if (place := find_column(rows.header, ["category"])) is None:
        return []
    items = pc.drop_null(parquet.items(rows.columns[place])[1])[:1].to_pylist()
    return [Field(Role.TYPES, place)] if items and str(items[0]).startswith("biolink:") else []
