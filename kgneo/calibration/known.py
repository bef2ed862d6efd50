"""Reads known answers: a table with a row an answer, or a JSON list with an object a question."""

import csv
import gzip
import io
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from kgneo.errors import InputError
from kgneo.loading.text import read_text, utf8_blocks

_QUESTION = ("type", "predicate", "anchor")
_COLUMNS = (*_QUESTION, "answer")
_YES, _NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0", ""}
_PREAMBLE_LINES = 20


@dataclass(frozen=True)
class Known:
    """The entities of `type` that are `predicate` `anchor`. An entity is given by its uri or its name."""

    type: str
    predicate: str
    anchor: str
    answers: frozenset[str]
    arguable: frozenset[str] = frozenset()
    """Entities that count neither way."""
    place: str = ""


def read_known(path: str | Path, encoding: str | None = None) -> list[Known]:
    text = normalize("NFC", _text(Path(path), encoding))
    known = list(_from_json(text, path) if text.lstrip().startswith(("[", "{")) else _from_table(text, path))
    if not known:
        raise InputError(f"{path} holds no question with known answers")
    return known


def _text(path: Path, encoding: str | None) -> str:
    if path.suffix.lower() != ".gz":
        return read_text(path, encoding)
    try:
        return b"".join(utf8_blocks([gzip.decompress(path.read_bytes())], str(path), encoding)).decode()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error


def _from_json(text: str, path: str | Path) -> Iterator[Known]:
    try:
        entries = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError(f"{path} is nested too deeply to be a list of questions") from error
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
        place = f"{path}, question {number}"
        fields = entry if isinstance(entry, dict) else {}
        for key in _QUESTION:
            if not isinstance(fields.get(key), str) or not fields[key].strip():
                raise InputError(
                    f'{place}: "{key}" must be a text; a question has {", ".join(_QUESTION)}, answers'
                )
        answers, arguable = fields.get("answers"), fields.get("arguable") or []
        type_, predicate, anchor = (fields[key].strip() for key in _QUESTION)
        yield Known(
            type_,
            predicate,
            anchor,
            _names(answers, "answers", place),
            _names(arguable, "arguable", place),
            place,
        )


def _names(values: object, key: str, place: str) -> frozenset[str]:
    if not isinstance(values, list) or not all(isinstance(value, str) for value in values):
        raise InputError(f'{place}: "{key}" must be a list of uris or names')
    return frozenset(value.strip() for value in values)


def _from_table(text: str, path: str | Path) -> Iterator[Known]:
    questions: dict[tuple[str, ...], tuple[set[str], set[str], str]] = {}
    for place, row in _rows(text, path):
        if missing := [column for column in _COLUMNS if not row.get(column)]:
            raise InputError(f"{place}: the {missing[0]} is empty; every row needs {', '.join(_COLUMNS)}")
        mark = row.get("arguable", "").casefold()
        if mark not in _YES | _NO:
            raise InputError(f"{place}: arguable must be yes, no or empty, not {row['arguable']!r}")
        answers, arguable, _ = questions.setdefault(
            tuple(row[key] for key in _QUESTION), (set(), set(), place)
        )
        (arguable if mark in _YES else answers).add(row["answer"])
    for (type_, predicate, anchor), (answers, arguable, place) in questions.items():
        yield Known(type_, predicate, anchor, frozenset(answers), frozenset(arguable), place)


def _rows(text: str, path: str | Path) -> Iterator[tuple[str, dict[str, str]]]:
    """The rows under the header, without blank rows and repeats of the header."""
    lines = io.StringIO(text).readlines()
    start, delimiter, header = _header(lines, path)
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            place, cells = f"{path}, line {start + reader.line_num}", [cell.strip() for cell in row]
            if any(cells[len(header) :]) or any(
                "\n" in cell for title, cell in zip(header, cells, strict=False) if title in _COLUMNS
            ):
                raise InputError(
                    f'{place}: the row does not fit the header; quote a name with "{delimiter}" in it'
                )
            if any(cells) and _titles(cells) != header:
                yield place, dict(zip(header, cells, strict=False))
    except csv.Error as error:
        raise InputError(f"{path}, line {start + reader.line_num}: {error}") from error


def _header(lines: list[str], path: str | Path) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:_PREAMBLE_LINES], 1):
        for delimiter in ",\t;|":
            titles = _titles(line.split(delimiter))
            if all(titles.count(column) == 1 for column in _COLUMNS):
                return number, delimiter, titles
    raise InputError(f"{path} is neither a JSON list nor a table with the columns {', '.join(_COLUMNS)}")


def _titles(cells: list[str]) -> list[str]:
    return [cell.strip().strip('"').strip().casefold() for cell in cells]
