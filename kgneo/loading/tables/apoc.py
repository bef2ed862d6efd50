"""The CSV of APOC's export: nodes and edges in one table, the nodes' columns first."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import pyarrow.compute as pc

from kgneo.errors import InputError
from kgneo.loading.columns import each_distinct, matching, present
from kgneo.loading.tables.attributes import KINDS, Attribute
from kgneo.loading.tables.fields import Field, Role, Shape
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import as_text

_NODES = {"_id": Role.ID, "_labels": Role.TYPES}
_EDGES = {"_start": Role.START, "_end": Role.END, "_type": Role.PREDICATE}
_TYPED = re.compile(rf"(.+):(id|label|{'|'.join(KINDS)})")
_SEPARATOR = "\x1f"


def apoc_tables(rows: Rows) -> Iterator[tuple[Rows, Shape]]:
    """The table of its nodes and that of its edges. Both may have a column of one name."""
    names = [found[1] if (found := _TYPED.fullmatch(title)) else title for title in rows.header]
    split = names.index("_start") if "_start" in names else len(names)
    are_edges = present(rows.columns[split]) if split < len(names) else present(rows.columns[0]) & False
    for roles, places, own in (
        (_NODES, range(split), ~are_edges),
        (_EDGES, range(split, len(names)), are_edges),
    ):
        if own.any():
            if not roles.keys() <= {names[place] for place in places}:
                raise InputError(f"{rows.source.name}: an export of APOC has the columns {', '.join(roles)}")
            yield _table(rows.where(own), {place: names[place] for place in places if names[place]}, roles)


def _table(rows: Rows, names: dict[int, str], roles: dict[str, Role]) -> tuple[Rows, Shape]:
    columns, shape = [*rows.columns], list[Field | Attribute]()
    for place, name in names.items():
        cells = columns[place] = rows.text(place)
        if name == "_labels":
            columns[place] = pc.replace_substring(cells, ":", ";")
        if name in roles or (name.casefold() == "name" and roles is _NODES):
            shape.append(Field(roles.get(name, Role.NAME), place))
        elif present(cells).any() and (matching(cells, r"(?s)\[.*\]") == present(cells)).all():
            columns[place] = each_distinct(cells, _items)
            shape.append(Attribute(place, name, separator=_SEPARATOR))
        else:
            shape.append(Attribute(place, name))
    return replace(rows, columns=columns, delimiter=rows.delimiter or ","), shape


def _items(cell: str) -> str:
    """A list is written as JSON."""
    with suppress(ValueError, RecursionError):
        return _SEPARATOR.join(map(as_text, json.loads(cell))).encode(errors="replace").decode()
    return cell
