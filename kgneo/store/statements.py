"""The named statements in cypher/, and the one place where a name becomes Cypher text.

Values are always parameters. Labels, relationship types and property keys cannot be, so a statement
has `{{slots}}` for them, and a slot takes only a `Cypher` fragment made in this module.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from datetime import date, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any, NewType

Cypher = NewType("Cypher", str)

Type = str | frozenset[str]
"""A label, or several of which any one will do, such as a class and its subclasses."""

_SLOT = re.compile(r"\{\{(\w+)\}\}")
_COMMENT = re.compile(r"^\s*//.*\n", re.MULTILINE)
# Words that Cypher would not read as a variable.
_RESERVED = {"ALL", "CASE", "DISTINCT", "FALSE", "INF", "INFINITY", "NAN", "NOT", "NULL", "TRUE", "WHERE"}
_DAY, _MICROSECOND = timedelta(days=1), timedelta(microseconds=1)


class NewNames:
    """Names for the variables that a statement needs of its own. No other name may start with the prefix."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._counts: Counter[str] = Counter()

    def __call__(self, word: str) -> str:
        self._counts[word] += 1
        return f"{self._prefix}{word}{self._counts[word]}"


def data_folder(name: str) -> Path:
    """Where cypher/ or migrations/ is: inside the installed package, or at the top of a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name


class _Unsized(dict[str, list[Any]]):
    def __repr__(self) -> str:
        """The driver spells out each parameter for its log, even where that is off."""
        return f"<{len(self['list']):,} items>"


def unsized(items: Any) -> dict[str, list[Any]]:
    """A list or an array as a parameter, which a statement reads as `$name.list`.

    Neo4j plans a statement again for each order of magnitude of a list, but does not look into a map.
    """
    return _Unsized(list=items.tolist() if hasattr(items, "tolist") else [*items])


def quote(name: str) -> Cypher:
    """Quote a label, type or key. Neo4j resolves \\uXXXX before it parses, so a backslash is escaped too."""
    return Cypher("`" + name.replace("`", "``").replace("\\", "\\u005C") + "`")


def labels_of(type_: Type) -> list[str]:
    return [type_] if isinstance(type_, str) else sorted(type_)


def all_of(types: Iterable[Type], spell: Callable[[str], Cypher] = quote) -> Cypher:
    """:`A`&(`B`|`C`), where the second type has two labels, or nothing for no types.

    Neo4j refuses :`A`:`B` in a clause that has | or % anywhere, even in a subquery.
    """
    choices = [[*map(spell, labels)] for labels in sorted(map(labels_of, types))]
    tests = [labels[0] if len(labels) == 1 else f"({'|'.join(labels)})" for labels in choices]
    return Cypher(f":{'&'.join(tests)}" if tests else "")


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


def first_present(entity: str, keys: Iterable[str]) -> Cypher:
    """The value of the first of some properties that a node or an edge has."""
    values = [f"{entity}.{plain_name(key)}" for key in keys]
    return Cypher(values[0] if len(values) == 1 else f"coalesce({', '.join(values)})")


def literal(value: object) -> Cypher:
    """A value as Cypher text, for a statement that is printed. kgneo's own statements use parameters."""
    from neo4j.spatial import Point
    from neo4j.time import Date, DateTime, Duration, Time

    if isinstance(value, Duration):
        return Cypher(f"duration('{value.iso_format()}')")
    if isinstance(value, tuple | list) and not isinstance(value, Point):
        return Cypher(f"[{', '.join(map(literal, value))}]")
    if isinstance(value, str):
        return Cypher(_printable("'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"))
    if isinstance(value, Mapping):
        return Cypher(
            "{" + ", ".join(f"{plain_name(key)}: {literal(item)}" for key, item in value.items()) + "}"
        )
    if isinstance(value, Point):
        return Cypher(f"point({literal({'srid': value.srid, **dict(zip('xyz', value, strict=False))})})")
    if isinstance(value, timedelta):
        return Cypher(
            f"duration({literal({'days': value.days, 'microseconds': value % _DAY // _MICROSECOND})})"
        )
    if isinstance(value, date | time | Date | DateTime | Time):
        kind = "time" if isinstance(value, time | Time) else "datetime" if hasattr(value, "hour") else "date"
        is_local = kind != "date" and getattr(value, "tzinfo", None) is None
        return Cypher(f"{'local' if is_local else ''}{kind}('{value.isoformat()}')")
    return Cypher(json.dumps(value))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or ord(c) > 0xFFFF else f"\\u{ord(c):04X}" for c in text)
