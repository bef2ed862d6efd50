"""The shape of a table in a relational export, and the line that tells the user what was assumed."""

import re
from dataclasses import replace

import pyarrow.compute as pc

from kgneo.loading.columns import as_mask, only
from kgneo.loading.source import UnknownFormatError
from kgneo.loading.summary import shown
from kgneo.loading.tables.attributes import Attribute
from kgneo.loading.tables.fields import Field, Role, Shape
from kgneo.loading.tables.keys import Keys, Table, type_name
from kgneo.loading.tables.layouts import EXPECTED, find_column, folded, key_stem, predicate_columns
from kgneo.loading.tables.plain import node_shape, other_columns
from kgneo.loading.tables.rows import Rows

_PART_OF_A_NAME = re.compile("first|last|middle|given|family|sur|fore|nick|file")


def relational_table(table: Table, keys: Keys) -> tuple[Rows, Shape]:
    ignored = [table.place(title) for title in table.map.ignore]
    ends = [table.place(title) for title in (table.map.start, table.map.end) if title]
    foreign = _foreign_keys(table, keys, [*ignored, *map(table.place, table.map.attributes)])
    if not ends and table.key is None and not table.map.type:
        first = [*foreign][:2]
        ends = first if len(foreign) == 2 or (len(foreign) > 2 and table.are_unique(*first)) else []
    if ends:
        foreign = {place: foreign.get(place, Field(Role.FOREIGN_KEY, place)) for place in ends}
    elif table.key is None and not foreign and not table.map.type:
        titles = shown(", ".join(table.rows.header))
        raise UnknownFormatError(
            f"{table.rows.source.name} has the columns {titles}, and none is its key or another table's; "
            f"{EXPECTED}. Load it with the tables that it refers to, or describe it with --map"
        )
    rows = _without_nulls(table.rows) if table.type or foreign else table.rows
    shape = _links(table, rows, *foreign.values()) if ends else _entities(table, rows, foreign)
    shape = [column for column in shape if not isinstance(column, Attribute) or column.place not in ignored]
    return _with_foreign_columns(table, rows, shape, keys)


def _foreign_keys(table: Table, keys: Keys, barred: list[int]) -> dict[int, Field]:
    """By place, in the order of the columns."""
    mapped, found = {table.place(title): own for title, own in table.map.edges.items()}, {}
    for place, title in enumerate(table.rows.header):
        stem = key_stem(title, loosely=True) or title
        if place in mapped:
            type_, predicate = mapped[place]
            found[place] = Field(Role.FOREIGN_KEY, place, predicate or stem, keys.group_of(type_))
        elif place not in barred and (group := keys.referred_to(table, place)) is not None:
            found[place] = Field(Role.FOREIGN_KEY, place, stem, group)
    return found


def _without_nulls(rows: Rows) -> Rows:
    """NULL is a missing value in any column of a database's export."""
    if not rows.delimiter:
        return rows
    return replace(rows, columns=[only(c, as_mask(pc.not_equal(c, "NULL"))) for c in rows.columns])


def _with_foreign_columns(table: Table, rows: Rows, shape: Shape, keys: Keys) -> tuple[Rows, Shape]:
    """Each key gets a column of its own for its ids, so that the first can stay an attribute as it is."""
    header, columns, fields = [*rows.header], [*rows.columns], list[Field | Attribute]()
    for column in shape:
        is_key = isinstance(column, Field) and column.role in (
            Role.ID,
            Role.FOREIGN_KEY,
            Role.START,
            Role.END,
        )
        if (
            isinstance(column, Field)
            and is_key
            and column.place is not None
            and (column.group or column.name)
        ):
            is_own = column.role is Role.ID
            header.append(header[column.place])
            columns.append(
                table.ids(column.place) if is_own else keys.references(table, column.place, column.group)
            )
            column = replace(column, place=len(columns) - 1)
        fields.append(column)
    return replace(rows, header=header, columns=columns), fields


def _links(table: Table, rows: Rows, start: Field, end: Field) -> Shape:
    given = table.map.predicate
    usual = predicate_columns(rows.header)[:1] if table.map.start else []
    place = find_column(rows.header, [given.casefold()]) if given else next(iter(usual), None)
    predicate = Field(Role.PREDICATE, place, given or rows.source.stem)
    called = shown(predicate.name) if place is None else f"called by {rows.header[place]}"
    sides = (f"{field.group or 'the id'} in {rows.header[field.place or 0]}" for field in (start, end))
    rows.source.assume(f"edges {called}, from {' to '.join(sides)}")
    attributes = other_columns(rows, start.place, end.place, place)
    return [replace(start, role=Role.START), predicate, replace(end, role=Role.END), *attributes]


def _entities(table: Table, rows: Rows, foreign: dict[int, Field]) -> Shape:
    header, type_ = rows.header, table.type or table.map.type or type_name(table.noun)
    if table.key is not None and not table.type:
        shape, assumed = [*node_shape(rows)], []
    else:
        is_typed = table.map.type and header[table.key or 0].casefold() == "id"
        types, name = find_column(header, ["type"] if is_typed else []), find_column(header, ["name"])
        shape = [Field(Role.ID, table.key, group=table.type), Field(Role.TYPES, name=type_)]
        shape += [Field(role, at) for role, at in ((Role.TYPES, types), (Role.NAME, name)) if at is not None]
        shape += other_columns(rows, types, name)
        assumed = [
            f"{type_}, " + ("one for each row" if table.key is None else f"by its key {header[table.key]}")
        ]
    if (name := _name_column(table, type_)) is not None:
        shape = [column for column in shape if not isinstance(column, Field) or column.role is not Role.NAME]
        own = find_column(header, ["name"])
        shape += [
            Field(Role.NAME, name),
            *([] if own in (None, name) else [Attribute(own or 0, header[own or 0])]),
        ]
        assumed.append(f"named by {header[name]}")
    assumed += [
        f"{header[place]} is the edge {shown(field.name)} to {field.group or 'that id'}"
        for place, field in foreign.items()
    ]
    if loose := [
        t for p, t in enumerate(header) if key_stem(t) and p != table.key and p not in foreign and assumed
    ]:
        assumed.append(f"no edge for {', '.join(loose)}")
    if assumed:
        rows.source.assume("; ".join(assumed))
    return [*shape, *foreign.values()]


def _name_column(table: Table, type_: str) -> int | None:
    """productName in a table of products, or else a name or title that stands right after the key."""
    titles = [*map(folded, table.rows.header)]
    if table.map.name:
        return table.place(table.map.name)
    if not table.type or "name" in titles:
        return None
    if (own := f"{folded(type_)}name") in titles:
        return titles.index(own)
    after = titles[place] if (place := (table.key or 0) + 1) < len(titles) else ""
    is_name = after.endswith(("name", "title")) or after == f"{folded(type_)}description"
    return place if is_name and not _PART_OF_A_NAME.match(after) else None
