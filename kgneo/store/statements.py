"""The named statements in cypher/, and the one place where a name becomes Cypher text.

Values are always parameters. Labels, relationship types and property keys cannot be, so a statement
has `{{slots}}` for them, and a slot takes only a `Cypher` fragment made in this module.
"""

import json
import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cache
from pathlib import Path
from typing import NewType

Cypher = NewType("Cypher", str)

Type = str | frozenset[str]
"""A label, or several of which any one will do, such as a class and its subclasses."""

_SLOT = re.compile(r"\{\{(\w+)\}\}")
_COMMENT = re.compile(r"^\s*//.*\n", re.MULTILINE)
# Words that Cypher would not read as a variable.
_RESERVED = {"ALL", "CASE", "DISTINCT", "FALSE", "INF", "INFINITY", "NAN", "NOT", "NULL", "TRUE", "WHERE"}


def data_folder(name: str) -> Path:
    """Where cypher/ or migrations/ is: inside the installed package, or at the top of a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name


def quote(name: str) -> Cypher:
    """Quote a label, type or key. Neo4j resolves \\uXXXX before it parses, so a backslash is escaped too."""
    return Cypher("`" + name.replace("`", "``").replace("\\", "\\u005C") + "`")


def labels_of(type_: Type) -> list[str]:
    return [type_] if isinstance(type_, str) else sorted(type_)


def all_of(types: Iterable[Type], spell: Callable[[str], Cypher] = quote) -> Cypher:
    """:`A`:`B`, or :`A`&(`B`|`C`) where a type has several labels, or nothing for no types."""
    choices = [[*map(spell, labels)] for labels in sorted(map(labels_of, types))]
    if all(len(labels) == 1 for labels in choices):
        return Cypher("".join(f":{label}" for (label,) in choices))
    return Cypher(":" + "&".join(f"({'|'.join(labels)})" for labels in choices))


def any_of(names: Iterable[str]) -> Cypher:
    """:`a`|`b`, or nothing for no names."""
    alternatives = "|".join(quote(name) for name in sorted(names))
    return Cypher(f":{alternatives}" if alternatives else "")


def combine(separator: str, parts: Iterable[Cypher]) -> Cypher:
    """Join statements or fragments by a fixed separator such as "UNION ALL" or ","."""
    return Cypher(f"\n{separator}\n".join(parts))


@cache
def _template(name: str) -> str:
    return _COMMENT.sub("", (data_folder("cypher") / f"{name}.cypher").read_text("utf-8")).strip()


def statement(file: str, /, **slots: Cypher) -> Cypher:
    """The statement in cypher/<file>.cypher, with its slots filled."""
    return Cypher(_SLOT.sub(lambda slot: slots[slot[1]], _template(file)))


def plain_name(name: str) -> Cypher:
    """A name for a statement that people read: quoted only where it must be, and safe to print."""
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.upper() not in _RESERVED:
        return Cypher(name)
    return Cypher(_printable(quote(name)))


def literal(value: object) -> Cypher:
    """A value as Cypher text, for a statement that is printed. kgneo's own statements use parameters."""
    if isinstance(value, tuple | list):
        return Cypher(f"[{', '.join(map(literal, value))}]")
    if isinstance(value, str):
        return Cypher(_printable("'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"))
    if isinstance(value, date):
        kind = "date" if not isinstance(value, datetime) else "datetime" if value.tzinfo else "localdatetime"
        return Cypher(f"{kind}('{value.isoformat()}')")
    return Cypher(json.dumps(value))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04X}" for c in text)
