"""Neo4j's dates reach beyond Python's years 1 to 9999. The driver leaves a placeholder for such a date."""

import re

import numpy as np

from kgneo.errors import InputError


def unreadable_date(value: object) -> str | None:
    """The ISO text of such a placeholder, or None for any other value. A timestamp with a zone is in UTC."""
    if (raw := getattr(value, "raw_data", None)) is None:
        return None
    if raw.tag not in (b"D", b"d", b"I", b"i"):
        raise InputError("the driver cannot read one of the values; return its toString()")
    count, *rest = raw.fields
    # NumPy counts in the same calendar, but does not pad a negative year.
    text = re.sub(r"^-(\d+)", lambda year: f"-{year[1]:0>4}", str(np.datetime64(count, "s" if rest else "D")))
    fraction = f".{rest[0]:09}".rstrip("0") if rest and rest[0] else ""
    return "+" * (text.find("-") > 4) + text + fraction + "Z" * (len(rest) > 1)
