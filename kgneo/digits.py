"""Values as text and as JSON."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

Interval = list[Any]
"""A lower and an upper end. None is an open end."""


def for_json(value: Any) -> Any:
    """Dates become ISO text. JSON has no NaN or infinity, so those become null."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if _is_the_drivers(value):
        return for_json(_plain(value))
    if isinstance(value, list | tuple | bytes | bytearray):
        return [for_json(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_the_drivers(value: Any) -> bool:
    return type(value) not in (int, float, str) and any(
        kind.__module__.startswith("neo4j") for kind in type(value).__mro__
    )


def _plain(value: Any) -> Any:
    """One of the driver's values: a time as ISO text, a point as a map, a path as its nodes and edges."""
    if hasattr(value, "iso_format"):
        is_exact = (
            hasattr(value, "to_native")
            and not getattr(value, "nanosecond", 0) % 1000
            and getattr(value, "year", 1) > 0
        )
        return value.to_native().isoformat() if is_exact else value.iso_format()
    if hasattr(value, "srid"):
        return {"srid": value.srid, **dict(zip("xyz", value, strict=False))}
    if hasattr(value, "relationships"):
        return along(value)
    return users_own(value) if isinstance(value, Mapping) else str(value)


def along(path: Any) -> list[Any]:
    """The nodes and relationships of one of the driver's paths, in turn."""
    steps = zip(path.relationships, path.nodes[1:], strict=True)
    return [path.start_node, *(entity for step in steps for entity in step)]


def users_own(properties: Mapping[str, Any]) -> dict[str, Any]:
    """An entity's properties in the order of their keys, without kgneo's."""
    return {key: properties[key] for key in sorted(properties) if not key.startswith("kgneo_")}


def is_number(value: Any) -> bool:
    return type(value) is int or (isinstance(value, float) and math.isfinite(value))


def format_value(value: Any) -> str:
    """A group's key or a listed value, as it is stored."""
    value = for_json(value) if _is_the_drivers(value) else value
    if isinstance(value, list):
        return ", ".join(map(format_value, value))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {format_value(item)}" for key, item in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(for_json(value))


def format_cell(value: Any, interval: Interval | None) -> str:
    """A cell of a result. An estimate keeps the digits that its margin, to two figures, justifies."""
    if interval is None or value is None:
        return format_value(value)
    low, high = (None if isinstance(end, float) and not math.isfinite(end) else end for end in interval)
    if not is_number(value) and low is None and high is None:
        return format_value(value)
    if low is None and high is None:
        return f"about {_rounded(value, abs(value) or 1)} (no interval)"
    if low is None or high is None:
        return f"at most {_exact(high)}" if low is None else f"at least {_exact(low)}"
    if low == high:
        return _exact(value)
    margin = max(high - value, value - low)
    if min(high - value, value - low) < margin / 2:
        return f"{_rounded(value, margin)} ({_rounded(low, margin)} to {_rounded(high, margin)})"
    return f"{_rounded(value, margin)} ± {_rounded(margin, margin)}"


def format_loosely(value: float) -> str:
    """An estimate that comes without its interval, to three figures."""
    return "~" + (_rounded(value, abs(value) / 10) if value else "0")


def format_count(count: float, exact: bool, sign: str = "") -> str:
    """A number of answers. An estimated one has no interval of its own, and keeps two figures."""
    return (
        f"{sign}{count:,}"
        if exact and isinstance(count, int)
        else f"~{sign}{_rounded(count, max(count, 10))}"
    )


def _exact(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".removesuffix(".00") if 1e4 <= abs(value) < 1e15 else f"{value:,.6g}"
    return f"{value:,}" if is_number(value) else format_value(value)


def _rounded(value: float, margin: float) -> str:
    decimals = 1 - math.floor(math.log10(margin))
    rounded = round(value, decimals) + 0
    if decimals > 12 or abs(rounded) >= 1e18:
        figures = math.floor(math.log10(abs(rounded))) + decimals if rounded else 0
        return f"{rounded:.{min(max(figures, 0), 16)}e}"
    return f"{rounded:,.{max(decimals, 0)}f}"
