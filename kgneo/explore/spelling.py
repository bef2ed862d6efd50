"""Names and anchors, spelled as a person would type them into a question."""

import re
from collections.abc import Iterator
from typing import Any

from kgneo.store.entities import Entity, naming_keys
from kgneo.store.statements import quote

_BARE = re.compile(r"[^\W\d]\w*")


def spell_name(name: str) -> str:
    return name if _BARE.fullmatch(name) else quote(name)


def spell_value(value: str | int) -> str:
    if isinstance(value, int):
        return str(value)
    escaped = value.replace("\\", "\\\\").replace("'", "\\'")
    return "'" + "".join(c if c.isprintable() or c > "\uffff" else f"\\u{ord(c):04x}" for c in escaped) + "'"


def spell_node(variable: str, types: list[str], key: str | None = None, value: Any = None) -> str:
    head = variable + "".join(f":{spell_name(name)}" for name in types)
    properties = "" if key is None else f"{{{spell_name(key)}: {spell_value(value)}}}"
    return f"({' '.join(filter(None, (head, properties)))})"


def identifying(entity: Entity) -> Iterator[tuple[str, str | int]]:
    """The properties by which an anchor could name the entity, the most readable first."""
    properties = entity.properties
    for key in dict.fromkeys((*naming_keys(properties), "title", "uri", "id", *properties)):
        if type(value := properties.get(key)) in (str, int):
            yield key, value  # type: ignore[misc]
