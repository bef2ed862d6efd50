"""Nodes and edges in JSON: APOC's exports, KGX, and the node-link form of NetworkX and D3."""

import json
import re
from collections.abc import Iterator
from typing import Any

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.graphs.records import Records
from kgneo.loading.source import Source

_LISTS = ("nodes", "rels", "relationships", "edges", "links")
_SIGNS = (
    r'"type"\s*:\s*"(?:node|relationship)"',
    r'"nodes"\s*:\s*[\[{]',
    r'"category"\s*:\s*\[?\s*"biolink:',
    r'(?s)"subject"\s*:(?=.*"object"\s*:)|"object"\s*:(?=.*"subject"\s*:)',
)


class _Node(dict[str, Any]):
    """A record from the list of nodes. It is no edge, even if it has a source and a target."""


def holds_nodes_or_edges(start: str) -> bool:
    return not re.search('"@(?:context|graph|id)"', start) and any(re.search(sign, start) for sign in _SIGNS)


def read_json(source: Source) -> list[Facts]:
    text = b"".join(source.blocks(by_line=False)).decode()
    try:
        try:
            found, unit = enumerate(_listed(json.loads(text), source), 1), "record"
        except json.JSONDecodeError as error:
            if not re.match(r"\s*\{.*\}[ \t]*\n", text):
                raise InputError(
                    f"{source.name}, line {error.lineno}: this is not JSON ({error.msg})"
                ) from error
            found, unit = _lines(text, source), "line"  # type: ignore[assignment]
        records = Records(source, unit)
        for place, record in found:
            if isinstance(record, dict):
                _add(records, place, record)
            else:
                source.bad_line(place, "it is neither a node nor an edge", unit)
    except (RecursionError, ValueError) as error:
        raise InputError(f"{source.name} is nested too deeply, or holds too long a number") from error
    return records.facts()


def _lines(text: str, source: Source) -> Iterator[tuple[int, Any]]:
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                yield number, json.loads(line)
        except json.JSONDecodeError as error:
            source.bad_line(number, f"this is not JSON ({error.msg})")


def _listed(document: Any, source: Source) -> list[Any]:
    if not isinstance(document, dict) or not document.keys() & {*_LISTS}:
        return document if isinstance(document, list) else [document]
    if document.get("directed") is False:
        source.note("its edges have no direction; ask without an arrow, as in (a)-[:p]-(b)")
    lists = ((name, document[name] or []) for name in _LISTS if name in document)
    return [
        _Node(record) if name == "nodes" and isinstance(record, dict) else record
        for name, own in lists
        for record in (own.values() if isinstance(own, dict) else own if isinstance(own, list) else [own])
    ]


def _add(records: Records, place: int, record: dict[str, Any]) -> None:
    properties = record["properties"] if isinstance(record.get("properties"), dict) else {}
    may_be_edge = not isinstance(record, _Node)
    if may_be_edge and record.get("type") == "relationship" and "start" in record:
        start, end = (
            own.get("id") if isinstance(own := record.get(key), dict) else own for key in ("start", "end")
        )
        records.edge(place, start, record.get("label"), end, {"id": record.get("id"), **properties})
    elif record.get("type") == "node":
        records.node(place, record.get("id"), _each(record.get("labels")), properties)
    elif may_be_edge and "subject" in record and "object" in record:
        ends = [record.pop(key, None) for key in ("subject", "predicate", "object")]
        records.edge(place, ends[0], ends[1], ends[2], record)
    elif may_be_edge and "source" in record and "target" in record:
        key = next((key for key in ("predicate", "relation", "type", "label") if key in record), "")
        records.edge(place, record.pop("source"), record.pop(key, None), record.pop("target"), record)
    else:
        types = record["category"] if "biolink:" in str(record.get("category")) else record.pop("type", None)
        records.node(place, record.pop("id", None), _each(types), record)


def _each(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
