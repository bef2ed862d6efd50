"""The CSV of APOC's export: nodes and edges in one table."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from kgneo.errors import InputError
from kgneo.loading.columns import each_distinct, matching, present
from kgneo.loading.tables.attributes import KINDS, Attribute
from kgneo.loading.tables.fields import Field, Role, Shape
from kgneo.loading.tables.rows import Rows
from kgneo.loading.values import as_text

_NODES = {"_id": Role.ID, "_labels": Role.TYPES}
_EDGES = {"_start": Role.START, "_end": Role.END, "_type": Role.PREDICATE}
_TYPED = re.compile(rf"(.+):(id|label|{'|'.join(KINDS)})", re.IGNORECASE)
_SEPARATOR = "\x1f"


def apoc_tables(rows: Rows) -> Iterator[tuple[Rows, Shape]]:
    """The table of its nodes and that of its edges. Both may have a column of one name."""
    titles = (found[1] if (found := _TYPED.fullmatch(title)) else title for title in rows.header)
    names = [title.lower() if title.lower() in _NODES | _EDGES else title for title in titles]
    are_edges = (
        present(rows.columns[names.index("_start")]) if "_start" in names else np.zeros(len(rows), bool)
    )
    for roles, others, own in ((_NODES, _EDGES, ~are_edges), (_EDGES, _NODES, are_edges)):
        if own.any():
            if not roles.keys() <= {*names}:
                raise InputError(f"{rows.source.name}: an export of APOC has the columns {', '.join(roles)}")
            places = {place: name for place, name in enumerate(names) if name and name not in others}
            yield _table(rows.where(own), places, roles)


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
