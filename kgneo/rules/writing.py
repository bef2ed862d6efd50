"""Writes inferred rules as a file, anew or into one that people have edited.

Each line that inference writes ends in a mark with a checksum. A line that is still as it was written is
replaced each time. All else is what people decided, and stays as they wrote it.
"""

import json
import re
import zlib
from collections.abc import Iterator, Mapping

import tomlkit
from tomlkit.items import Array, Table

from kgneo.errors import InputError
from kgneo.rules.file import FORMAT
from kgneo.rules.patterns import format_pattern
from kgneo.rules.ruleset import ITEM_LISTS, Entry, Item, RuleSet

NEW_FILE = f"""\
# Written by `kgneo rules infer`, which replaces each line that is marked as inferred.
# To keep such a line, edit it, move it to another list, or put a comment on it or above it.
# To refuse one, put its path under never: "b" for a wording b, and "a/b" where a climbs b.
format = {FORMAT}
"""

_OPENING = re.compile(r"\s*(\w+)\s*=")
_MARKED = re.compile(r"(.*?),?\s*# (inferred \w{4})\s*")
EMPTY_LIST = re.compile(rf"^(?:{'|'.join(ITEM_LISTS)}) = \[\n\]\n", re.MULTILINE)
_EMPTY_TABLE = re.compile(r"^\n\[(?:predicates|attributes)\.[^\n]*\]\n(?=\n(?:\[|\Z))", re.MULTILINE)


def decided_part(text: str) -> str:
    """A rule file without inference's own lines, and without the lists and tables that had no others."""
    kept, key, above = list[str](), "", ""
    for line in text.rstrip().split("\n"):
        key = opening[1] if (opening := _OPENING.match(line)) else key
        marked = _MARKED.fullmatch(line)
        if not marked or marked[2] != mark(key, marked[1]) or above.lstrip().startswith("#"):
            kept.append(line)
        above = line
    return _EMPTY_TABLE.sub("", EMPTY_LIST.sub("", "\n".join(kept) + "\n\n")).rstrip() + "\n"


def with_rules(text: str, rules: RuleSet, keys: Mapping[str, str]) -> str:
    """A rule file with some rules added. `keys` has, for each of its entries, the name that it has there."""
    document = tomlkit.parse(text)
    if rules.encoder:
        document["encoder"] = rules.encoder
    else:
        document.pop("encoder", None)
    for entry in (entry for entry in rules.predicates if entry.name in keys):
        table = document["predicates"][keys[entry.name]]
        for key, items in _lists(entry):
            known = table.setdefault(key, tomlkit.array()) if isinstance(table, Table) else None
            if not isinstance(known, Array):
                raise InputError(f"write {key} as a list in a table [predicates.{key_for(keys[entry.name])}]")
            for item in items:
                known.add_line(tomlkit.value(item), indent="    ", comment=mark(key, item))
            known.multiline(True)
    lines = [document.as_string().rstrip()]
    for entry in (entry for entry in rules.predicates if entry.name not in keys):
        lines += ["", f"[predicates.{key_for(entry.name)}]"]
        for key, items in _lists(entry):
            lines += [f"{key} = [", *(f"    {item}, # {mark(key, item)}" for item in items), "]"]
    for alias in rules.attributes:
        line = f"same = {_value([*alias.others])}"
        lines += ["", f"[attributes.{key_for(alias.name)}]", f"{line} # {mark('same', line)}"]
    return "\n".join(lines) + "\n"


def mark(key: str, line: str) -> str:
    """For a line under one key. Spacing, which a formatter may change, is left out."""
    letters = "".join(f"{key}{line}".split()).encode(errors="backslashreplace")
    return f"inferred {zlib.crc32(letters) & 0xFFFF:04x}"


def _lists(entry: Entry) -> Iterator[tuple[str, list[str]]]:
    for key in ITEM_LISTS:
        if items := getattr(entry, key):
            yield key, [_item(item, key) for item in items]


def _item(item: Item, key: str) -> str:
    return "{" + ", ".join(f"{name} = {_value(value)}" for name, value in fields_of(item, key).items()) + "}"


def fields_of(item: Item, key: str) -> dict[str, object]:
    """An inferred item as a table in one list."""
    brings = item.support.brings
    values = {
        "path": format_pattern(item.pattern),
        "under": item.under if key == "doubts" else None,
        "at": "tail" if item.is_at_tail else None,
        "from": item.start,
        "to": item.end,
        "not_from": [*item.not_start] or None,
        "not_to": [*item.not_end] or None,
        "literal": True if item.is_literal else None,
        "climb": None if item.climbs else False,
        "probability": None if item.probability is None else int(item.probability * 100 + 1e-6) / 100,
        "pairs": None if brings is None else round(float(f"{brings:.2g}")),
        "example": item.support.example or None,
        "reason": item.reason,
    }
    return {name: value for name, value in values.items() if value is not None}


def key_for(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: object) -> str:
    """TOML spells these as JSON does, but for one character. tomlkit takes a minute over a large graph's."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
