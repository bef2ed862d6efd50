"""What a header says about its table."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

ID_COLUMNS = ("id", "uri")
EXPECTED = (
    "a node table has a column id or uri, or a key such as productID, and an edge table has subject, "
    "predicate and object (or head, relation and tail, or source, type and target)"
)

_STARTS, _ENDS = ("subject", "head", "source", "from", "src"), ("object", "tail", "target", "to", "dst")
_GRAPH_WORDS = (
    *(("subject", "object"), ("head", "tail"), ("source", "target"), ("src", "dst"), ("src", "dest")),
    *(("src", "tgt"), ("node1", "node2"), ("entity1", "entity2"), ("id1", "id2")),
)
# A node may have these too: the dates of an event, or the cities of a flight.
_EVERYDAY_WORDS = (
    *(("from", "to"), ("start", "end"), ("origin", "destination"), ("source", "destination")),
    *(("child", "parent"), ("s", "o"), ("h", "t")),
)
_END_SUFFIXES = ("", "id", "uri", "iri", "node", "nodeid", "entity", "vertex", "key", "name")
_PREDICATES = (
    *("predicate", "relation", "relationship", "rel", "type", "relationtype", "relationshiptype", "reltype"),
    *("edgetype", "edgelabel", "edge", "metaedge", "interaction", "property", "label", "p", "r"),
)
_NEO4J_KEY = re.compile(r".*:(ID|START_ID|END_ID)\s*(\(.*\))?\s*(\{.*\})?", re.IGNORECASE)
_KEY = re.compile(r"(.*[^\W_])(?:[_ .-](?i:id)|(?<=[a-z\d])(?:ID|Id))")


class Layout(Enum):
    APOC = auto()
    GREMLIN = auto()
    NEO4J = auto()
    EDGES = auto()
    NODES = auto()
    KEYED = auto()
    """A table of a relational export, with a key of its own or foreign keys."""


class Ends(NamedTuple):
    start: int
    end: int
    are_sure: bool
    """Whether their titles are used for the ends of edges alone."""


def folded(title: str) -> str:
    return re.sub(r"[\W_]", "", title.casefold())


def find_column(header: Sequence[str], titles: Sequence[str]) -> int | None:
    """The place of the first of the titles that the header has, in any letter case."""
    own = [title.casefold() for title in header]
    return next((own.index(title) for title in titles if title in own), None)


def find_ends(header: Sequence[str]) -> Ends | None:
    own = {folded(title): place for place, title in reversed([*enumerate(header)])}
    for suffix, (start, end) in product(_END_SUFFIXES, (*_GRAPH_WORDS, *_EVERYDAY_WORDS)):
        if start + suffix in own and end + suffix in own:
            return Ends(own[start + suffix], own[end + suffix], bool(suffix) or (start, end) in _GRAPH_WORDS)
    first, last = find_column(header, _STARTS), find_column(header, _ENDS)
    return None if first is None or last is None else Ends(first, last, are_sure=False)


def predicate_columns(header: Sequence[str]) -> list[int]:
    """The likeliest first."""
    own = [*map(folded, header)]
    return [own.index(title) for title in _PREDICATES if title in own]


def key_stem(title: str, *, loosely: bool = False) -> str | None:
    """ "product" of productID or product_id, and `loosely` also of productid, though "paid" ends so too."""
    if found := _KEY.fullmatch(title[:200]):
        return found[1]
    return title[:-2] if loosely and len(title) > 4 and title.casefold().endswith("id") else None


def layout_of(header: Sequence[str]) -> Layout | None:
    def has(*titles: str) -> bool:
        return find_column(header, titles) is not None

    if has("_labels", "_labels:label") or (has("_start", "_start:id") and has("_type", "_type:label")):
        return Layout.APOC
    if has("~id", "~from"):
        return Layout.GREMLIN
    if any(_NEO4J_KEY.fullmatch(title) for title in header if len(title) < 1000):
        return Layout.NEO4J
    ends = find_ends(header)
    if not has(*ID_COLUMNS):
        keys = [place for place, title in enumerate(header) if key_stem(title, loosely=True)]
        if ends and (ends.are_sure or predicate_columns(header)) and not _starts_with_key(header, ends):
            return Layout.EDGES
        return Layout.KEYED if keys else Layout.EDGES if ends else None
    if ends is None or (has("name") and not has("predicate", "relation", "interaction")):
        return Layout.NODES
    is_linking = header[ends.start].casefold() in _STARTS and predicate_columns(header)
    return Layout.EDGES if ends.are_sure or is_linking else Layout.NODES


def is_unmistakable(header: Sequence[str]) -> bool:
    """Whether a line with these cells can only be a header, and no title or row."""
    layout = layout_of(header)
    return bool(predicate_columns(header)) if layout is Layout.EDGES else layout not in (None, Layout.KEYED)


def _starts_with_key(header: Sequence[str], ends: Ends) -> bool:
    """As in flightID, origin, destination and type. An edge table's own id is called after edges."""
    stem = key_stem(header[0])
    is_own = (
        stem is not None and 0 not in ends[:2] and not re.match("(?i)edge|rel|link|row|triple|stat", stem)
    )
    return is_own and not ends.are_sure and header[ends.start].casefold() not in _STARTS
