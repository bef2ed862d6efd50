"""Cypher's order and equality of values, for the few rows that the client sorts and groups itself."""

from collections.abc import Hashable, Mapping
from datetime import UTC, date, datetime
from typing import Any

from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

_SECONDS_A_MONTH = 2_629_746
"""The mean month, by which Cypher orders durations."""


def sort_key(value: Any) -> tuple[int, Any]:
    """Maps, lists, points, dates, times, durations, any other kind, text, booleans, numbers, NaN, null."""
    nanoseconds = value.nanosecond % 1000 if isinstance(value, DateTime) else 0
    value = value.to_native() if isinstance(value, Date | DateTime) else value
    if isinstance(value, Mapping):
        return 0, str(dict(value))
    if type(value) in (list, tuple):
        return 1, [sort_key(item) for item in value]
    if isinstance(value, Point):
        return 2, (value.srid, *value)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        return 3, (moment if moment.tzinfo else moment.replace(tzinfo=UTC), nanoseconds)
    if isinstance(value, Time):
        offset = value.utc_offset()
        return 4, (offset is None, value.ticks - 10**9 * (offset.total_seconds() if offset else 0))
    if isinstance(value, Duration):
        seconds = value.months * _SECONDS_A_MONTH + value.days * 86_400 + value.seconds
        return 5, (seconds * 10**9 + value.nanoseconds, value.months, value.days)
    if value is None or value != value:
        return 10 + (value is None), 0
    rank = {str: 7, bool: 8, int: 9, float: 9}.get(type(value))
    return (rank, value) if rank else (6, str(value))


def identity(value: Any) -> Hashable:
    """Equal for the values that DISTINCT takes for one: 2 and 2.0 are, but 1 and true are not."""
    # The driver takes the same node in two results for two.
    if hasattr(value, "element_id"):
        return hasattr(value, "labels"), value.element_id
    if hasattr(value, "relationships"):
        return "path", identity([value.start_node, *value.relationships])
    if isinstance(value, dict):
        return frozenset((key, identity(item)) for key, item in value.items())
    if type(value) in (list, tuple):
        return tuple(map(identity, value))
    if isinstance(value, bool | bytes | bytearray) or value != value:
        return type(value), str(value)
    hashable: Hashable = value
    return hashable
