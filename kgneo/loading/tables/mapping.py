"""The mapping file, which says how to read the tables whose headers do not."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from kgneo.errors import InputError, suggest
from kgneo.loading.source import Source
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.text import read_text

_SETTINGS: dict[str, type] = {
    **dict.fromkeys(("type", "key", "name", "from", "to", "predicate"), str),
    "edges": dict,
    "attributes": list,
    "ignore": list,
}
_FIELDS = {"from": "start", "to": "end"}
_SPOKEN: dict[type, str] = {str: "text", list: "a list of columns", dict: 'a table, as {boss = "Employee"}'}


class Reference(NamedTuple):
    """What a foreign key leads to. Without a predicate, its edges are called after the column."""

    type: str
    predicate: str = ""


@dataclass(frozen=True)
class TableMap:
    """What is left empty is assumed, as it would be without a mapping file."""

    type: str = ""
    key: str = ""
    name: str = ""
    start: str = ""
    end: str = ""
    predicate: str = ""
    """A column, or else the name of all of the table's edges."""
    edges: Mapping[str, Reference] = field(default_factory=dict)
    attributes: Sequence[str] = ()
    ignore: Sequence[str] = ()

    @property
    def columns(self) -> list[str]:
        named = (self.key, self.name, self.start, self.end, *self.edges, *self.attributes, *self.ignore)
        return [*filter(None, named)]


@dataclass
class MappingFile:
    path: str = ""
    tables: Mapping[str, TableMap] = field(default_factory=dict)
    _used: set[str] = field(default_factory=set)

    def of(self, source: Source) -> TableMap | None:
        """A table goes by its file's name, with or without the suffix."""
        name = next((name for name in (source.plain_name, source.stem) if name in self.tables), "")
        self._used.add(name)
        return self.tables.get(name)

    def columns_of(self, source: Source) -> list[str] | None:
        return None if (table := self.of(source)) is None else table.columns

    def note_unused(self, oddities: Oddities) -> None:
        for name in sorted(self.tables.keys() - self._used):
            oddities.note(f"{self.path} describes the table {shown(name)}, which is not in this load")


def read_mapping(path: str | Path | None) -> MappingFile:
    if path is None:
        return MappingFile()
    try:
        tables = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not TOML: {error}") from error
    return MappingFile(
        str(path), {name: _table(f"{path}, {shown(name)}", own) for name, own in tables.items()}
    )


def _table(place: str, settings: Any) -> TableMap:
    if not isinstance(settings, dict):
        raise InputError(f'{place}: a setting belongs under its table, such as ["products.csv"]')
    for name, value in settings.items():
        if name not in _SETTINGS:
            advice = suggest(name, _SETTINGS) or f"there are {', '.join(_SETTINGS)}; quote a name with a dot"
            raise InputError(f"{place}: no setting {shown(name)}; {advice}")
        items = value if isinstance(value, list) else ()
        if not isinstance(value, _SETTINGS[name]) or not all(isinstance(item, str) for item in items):
            raise InputError(f"{place}: {name} has to be {_SPOKEN[_SETTINGS[name]]}")
    if ("from" in settings) != ("to" in settings):
        raise InputError(f"{place}: a table of edges needs both from and to")
    edges = {column: _reference(place, column, own) for column, own in settings.get("edges", {}).items()}
    return TableMap(**{_FIELDS.get(name, name): value for name, value in settings.items()} | {"edges": edges})


def _reference(place: str, column: str, value: Any) -> Reference:
    own = value if isinstance(value, dict) else {"type": value}
    if (
        "type" not in own
        or own.keys() - {*Reference._fields}
        or not all(type(v) is str for v in own.values())
    ):
        raise InputError(
            f'{place}: write the edge {shown(column)} as "Employee", or as '
            '{type = "Employee", predicate = "reportsTo"}'
        )
    return Reference(**own)
