"""Values as Neo4j's Query API spells them: in plain JSON, or each with its type."""

import math
import re
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import neo4j.graph
import pytz
from neo4j import spatial, time

from kgneo.digits import along
from kgneo.errors import InputError
from kgneo.store.returned import Element, FarDate, for_users

_SCALARS = {type(None): "Null", bool: "Boolean", int: "Integer", float: "Float", str: "String"}
_NOT_FINITE = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
_POINT = re.compile(r"SRID=(\d+);POINT(?: Z)? ?\((.*)\)")
_CARTESIAN, _GEOGRAPHIC = {"7203": 2, "9157": 3}, {"4326": 2, "4979": 3}
"""The dimensions of each system of coordinates."""


def plain(value: Any) -> Any:
    if isinstance(value, Element):
        own: dict[str, Any] = {"labels": value.labels}
        if value.ends:
            keys = ("startNodeElementId", "endNodeElementId", "type")
            own = dict(zip(keys, (*value.ends, *value.labels), strict=True))
        return {"elementId": value.id, **own, "properties": plain(dict(value))}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | neo4j.graph.Path):
        return [*map(plain, _items(value))]
    if isinstance(value, float) and not math.isfinite(value):
        return _NOT_FINITE[str(value)]
    return value if type(value) in _SCALARS else _spelt(value)[1]


def typed(value: Any) -> dict[str, Any]:
    content: Any
    own: dict[str, Any]
    if isinstance(value, Element):
        kind, own = "Node", {"_labels": value.labels}
        if value.ends:
            keys = ("_start_node_element_id", "_end_node_element_id", "_type")
            kind, own = "Relationship", dict(zip(keys, (*value.ends, *value.labels), strict=True))
        content = {"_element_id": value.id, **own, "_properties": typed(dict(value))["_value"]}
    elif isinstance(value, dict):
        kind, content = "Map", {key: typed(item) for key, item in value.items()}
    elif isinstance(value, list | neo4j.graph.Path):
        kind, content = "List" if isinstance(value, list) else "Path", [*map(typed, _items(value))]
    elif type(value) in _SCALARS:
        kind, content = _SCALARS[type(value)], str(plain(value)) if type(value) in (int, float) else value
    else:
        kind, content = _spelt(value)
        zone = getattr(getattr(value, "tzinfo", None), "zone", None) or ""
        if kind == "OffsetDateTime" and "/" in zone:
            kind, content = "ZonedDateTime", f"{content}[{zone}]"
    return {"$type": kind, "_value": content}


def _items(value: list[Any] | neo4j.graph.Path) -> list[Any]:
    return value if isinstance(value, list) else [*map(for_users, along(value))]


def _spelt(value: Any) -> tuple[str, str]:
    """The type and the text of a value that JSON has no type for."""
    if isinstance(value, bytes | bytearray):
        return "Base64", b64encode(value).decode()
    if isinstance(value, spatial.Point):
        return "Point", f"SRID={value.srid};POINT {'Z ' * (len(value) == 3)}({' '.join(map(str, value))})"
    if isinstance(value, time.Duration):
        return "Duration", value.iso_format()
    if isinstance(value, FarDate):
        kind = "Date" if "T" not in value else "OffsetDateTime" if "Z" in value else "LocalDateTime"
        return kind, str(value)
    text = re.sub(r"(\.\d*[1-9])0*|\.0+", r"\1", value.isoformat()).replace("+00:00", "Z")
    if isinstance(value, time.DateTime | datetime):
        return "OffsetDateTime" if value.tzinfo else "LocalDateTime", text
    return "Date" if isinstance(value, date) else "Time" if value.tzinfo else "LocalTime", text


def parameter(value: Any) -> Any:
    """The value that a client sent with its type."""
    try:
        return _READERS[value["$type"]](value["_value"])
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        example = '{"$type": "Integer", "_value": "7"}'
        raise InputError(f"cannot read the parameter {str(value)[:80]}; write it like {example}") from None


def _iso(text: str) -> str:
    """With the seconds and the offset written out, which the driver needs."""
    return re.sub(r"(^|T)(\d\d:\d\d)(?!:)", r"\1\2:00", text).replace("Z", "+00:00")


def _timestamp(text: str) -> time.DateTime:
    instant, _, zone = text.removesuffix("]").partition("[")
    read = time.DateTime.from_iso_format(_iso(instant))
    return read.as_timezone(pytz.timezone(zone)) if zone else read


def _point(text: str) -> spatial.Point:
    if not (found := _POINT.fullmatch(text)) or (_CARTESIAN | _GEOGRAPHIC)[found[1]] != len(found[2].split()):
        raise ValueError
    kind = spatial.CartesianPoint if found[1] in _CARTESIAN else spatial.WGS84Point
    return kind([*map(float, found[2].split())])


def _only(kind: type) -> Callable[[Any], Any]:
    def read(value: Any) -> Any:
        if type(value) is not kind:
            raise TypeError
        return value

    return read


_READERS: dict[str, Callable[[Any], Any]] = {
    "Null": _only(type(None)),
    "Boolean": _only(bool),
    "String": _only(str),
    "Integer": lambda value: int(str(value)),
    "Float": lambda value: float(str(value)),
    "Base64": lambda text: b64decode(text, validate=True),
    "List": lambda items: [*map(parameter, _only(list)(items))],
    "Map": lambda items: {key: parameter(item) for key, item in items.items()},
    "Date": date.fromisoformat,
    **dict.fromkeys(("Time", "LocalTime"), lambda text: time.Time.from_iso_format(_iso(text))),
    **dict.fromkeys(("LocalDateTime", "OffsetDateTime", "ZonedDateTime"), _timestamp),
    "Duration": time.Duration.from_iso_format,
    "Point": _point,
}
