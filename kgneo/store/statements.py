"""The named statements in cypher/, and the one place where a name becomes Cypher text.

Values are always parameters. Labels, relationship types and property keys cannot be, so a statement
has `{{slots}}` for them, and a slot takes only a `Cypher` fragment made in this module.
"""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NewType

Cypher = NewType("Cypher", str)

_SLOT = re.compile(r"\{\{(\w+)\}\}")
_COMMENT = re.compile(r"^\s*//.*\n", re.MULTILINE)


def data_folder(name: str) -> Path:
    """Where cypher/ or migrations/ is: inside the installed package, or at the top of a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "_data" / name
    return installed if installed.is_dir() else package.parent / name


def quote(name: str) -> Cypher:
    """Quote a label, type or key. Neo4j resolves \\uXXXX before it parses, so those are escaped too."""
    return Cypher("`" + name.replace("`", "``").replace("\\u", "\\u005Cu") + "`")


def all_of(labels: Iterable[str]) -> Cypher:
    """:`A`:`B`, or nothing for no labels."""
    return Cypher("".join(f":{quote(label)}" for label in sorted(labels)))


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
