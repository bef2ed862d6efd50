"""JSON that fits into an assistant's context, and says what was cut from it."""

import json
from itertools import islice
from typing import Any

from kgneo.digits import for_json

CHARACTERS = 20_000

_CUTS = (
    (CHARACTERS, CHARACTERS),
    (100, 100),
    (100, 20),
    (50, 20),
    (50, 8),
    (20, 8),
    (10, 5),
    (5, 3),
    (2, 2),
    (1, 1),
)
"""How many items a field's list may keep, and how many a list within that. Each is tried in turn."""

_CHARACTERS_AN_ITEM = 100
_FIELDS = 16
"""No map of kgneo's own has more, so a cut takes no field from one."""


def bounded(fields: dict[str, Any]) -> str:
    """What is cut ends with a note of how much is missing, and the whole then has `truncated`."""
    whole = for_json(fields)
    for outer, inner in _CUTS:
        cut = {name: _cut(value, outer, inner) for name, value in whole.items()}
        text = json.dumps(cut | {"truncated": cut != whole}, ensure_ascii=False, separators=(",", ":"))
        if len(text) <= CHARACTERS:
            return text.encode(errors="backslashreplace").decode()
    return json.dumps({"truncated": True, "error": "the result nests too deep to show; return less"})


def _cut(value: Any, most: int, inner: int) -> Any:
    if isinstance(value, str) and (more := len(value) - _CHARACTERS_AN_ITEM * (inner + 2)) > 0:
        return f"{value[:-more]}… {more:,} more characters"
    if isinstance(value, list):
        note = [f"… {len(value) - most:,} more"] if len(value) > most else []
        return [_cut(item, inner, inner) for item in value[:most]] + note
    if isinstance(value, dict):
        kept = {key: _cut(item, most, inner) for key, item in islice(value.items(), max(inner, _FIELDS))}
        return kept | ({"…": f"{len(value) - len(kept):,} more"} if len(value) > len(kept) else {})
    return value
