"""Results for other programs: JSON and CSV."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from kgneo.digits import for_json
from kgneo.presentation.readings import unplaced_warnings
from kgneo.presentation.text import printable
from kgneo.reading import Reading
from kgneo.result import Result

_FORMULA = re.compile(r"[\t\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def json_line(value: Any) -> str:
    """One line of ASCII, so that no character of it can act on a terminal."""
    return json.dumps(for_json(value), allow_nan=False)


def reason_fields(result: Result, *, doubts: bool = True) -> dict[str, Any]:
    """What `--patterns` adds to a result's JSON."""
    fields = {"patterns": [*map(asdict, result.patterns())]}
    return fields | ({"doubts": [*map(asdict, result.doubts())]} if doubts else {})


def reading_fields(result: Result, reading: Reading, readings: Sequence[Reading]) -> dict[str, Any]:
    """What `ask` adds to it."""
    warnings = [*unplaced_warnings(reading), *result.warnings]
    return {"statement": reading, "unplaced": reading.unplaced, "readings": readings, "warnings": warnings}


def csv_lines(result: Result) -> Iterator[str]:
    """A header and the rows, with every digit. In an estimate, "low" and "high" follow each aggregate."""
    numbers = range(len(result.columns))
    bounded = {n for n in numbers if not result.exact and any(row[n] for row in result.intervals)}
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")

    def line(values: list[Any], ends: list[Any]) -> str:
        cells = [cell for n in numbers for cell in (values[n], *(ends[n] or [None] * 2) * (n in bounded))]
        buffer.seek(0)
        buffer.truncate()
        writer.writerow(map(csv_cell, cells))
        return buffer.getvalue()[:-1]

    yield line(result.columns, [[f"{name} low", f"{name} high"] for name in result.columns])
    yield from map(line, result.rows, result.intervals)


def csv_cell(value: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    value = for_json(value)
    if isinstance(value, bool | list | dict):
        value = json.dumps(value, ensure_ascii=False)
    if not isinstance(value, str):
        return value
    text = printable(value, keep="\t\n")
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text
