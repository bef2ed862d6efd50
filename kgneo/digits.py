"""Values as text and as JSON."""

import math
from datetime import date
from typing import Any

Interval = list[Any]
"""A lower and an upper end. None is an open end."""


def for_json(value: Any) -> Any:
    """Dates become ISO text. JSON has no NaN or infinity, so those become null."""
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def format_value(value: Any) -> str:
    """A group's key or a listed value, as it is stored."""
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
    low, high = interval
    if low == high and low is not None:
        return _exact(value)
    if low is None and high is None:
        return f"about {_rounded(value, abs(value) or 1)} (no interval)"
    if low is None or high is None:
        return f"at most {_exact(high)}" if low is None else f"at least {_exact(low)}"
    margin = max(high - value, value - low)
    if low == value:
        return f"{_rounded(value, margin)} to {_rounded(high, margin)}"
    return f"{_rounded(value, margin)} ± {_rounded(margin, margin)}"


def _exact(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".removesuffix(".00") if 1e4 <= abs(value) < 1e15 else f"{value:,.6g}"
    return f"{value:,}" if isinstance(value, int) else format_value(value)


def _rounded(value: float, margin: float) -> str:
    decimals = 1 - math.floor(math.log10(margin))
    return f"{round(value, decimals) + 0:,.{max(decimals, 0)}f}"
