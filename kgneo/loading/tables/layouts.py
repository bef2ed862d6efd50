"""What a header says about its table."""

import re
from collections.abc import Sequence
from enum import Enum, auto

EDGE_COLUMNS = (
    ("subject", "head", "source", "from", "src"),
    ("predicate", "relation", "relationship", "rel", "type"),
    ("object", "tail", "target", "to", "dst"),
)
ID_COLUMNS = ("id", "uri")
EXPECTED = (
    "a node table has a column id or uri, and an edge table has subject, predicate and object "
    "(or head, relation and tail, or source, type and target)"
)

_NEO4J_KEY = re.compile(r".*:(ID|START_ID|END_ID)\s*(\(.*\))?\s*(\{.*\})?", re.IGNORECASE)


class Layout(Enum):
    NEO4J = auto()
    EDGES = auto()
    NODES = auto()


def find_column(header: Sequence[str], titles: Sequence[str]) -> int | None:
    """The place of the first of the titles that the header has, in any letter case."""
    folded = [title.casefold() for title in header]
    return next((folded.index(title) for title in titles if title in folded), None)


def layout_of(header: Sequence[str]) -> Layout | None:
    def has(*titles: str) -> bool:
        return find_column(header, titles) is not None

    if any(_NEO4J_KEY.fullmatch(title) for title in header if len(title) < 1000):
        return Layout.NEO4J
    is_edges = all(has(*titles) for titles in EDGE_COLUMNS)
    # Nodes may have a type, a source and a target too, such as flights; edges do not have names.
    if has(*ID_COLUMNS) and (not is_edges or (has("name") and not has("predicate", "relation"))):
        return Layout.NODES
    return Layout.EDGES if is_edges else None
