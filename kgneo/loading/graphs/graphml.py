"""GraphML, as TinkerPop, APOC, NetworkX, Gephi and yEd write it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError, iterparse

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.graphs.records import Records
from kgneo.loading.markup import check_xml, xml_blocks
from kgneo.loading.source import Source, Stream
from kgneo.loading.summary import shown

_TYPES = ("labelV", "labels", "type")
_PREDICATES = ("labelE", "predicate", "relation", "label", "type", "interaction")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class _Key:
    name: str
    type: str = ""
    domain: str = "all"
    is_list: bool = False
    default: str | None = None


def read_graphml(source: Source) -> list[Facts]:
    check_xml(source)
    records, keys, place = Records(source, "element"), dict[str, _Key](), 0
    try:
        for _, element in iterparse(Stream(xml_blocks(source))):
            tag = _local(element)
            if tag == "key":
                keys[element.get("id", "")] = key = _key(element)
                records.untyped.update([] if key.type else [key.name])
            elif tag in ("node", "edge"):
                place += 1
                _add(records, place, element, _data(source, element, keys, records))
                element.clear()
            elif tag == "hyperedge":
                source.oddities.count("hyperedges, left out", 1, f"in {source.name}")
            elif tag == "graph" and element.get("edgedefault") == "undirected":
                source.note("its edges have no direction; ask without an arrow, as in (a)-[:p]-(b)")
    except ParseError as error:
        raise InputError(f"{source.name}, line {error.position[0]}: this is not well-formed XML") from error
    return records.facts()


def _key(element: Element) -> _Key:
    default = next((child.text for child in element if _local(child) == "default"), None)
    name, items = element.get("attr.name", element.get("id", "")), element.get("attr.list", "")
    return _Key(
        name, items or element.attrib.get("attr.type", ""), element.get("for", "all"), bool(items), default
    )


def _data(source: Source, element: Element, keys: Mapping[str, _Key], records: Records) -> dict[str, Any]:
    texts = {key: key.default for key in keys.values() if key.domain in (_local(element), "all")}
    for data in (child for child in element if _local(child) == "data"):
        if len(data):  # yEd's drawing, of which only the caption is data.
            captions = (each.text for each in data.iter() if _local(each) in ("NodeLabel", "EdgeLabel"))
            texts[_Key("label", "string")] = next(filter(None, captions), None)
        elif (key := keys.get(name := data.get("key", ""))) is None:
            records.untyped.add(name)
            texts[_Key(name)] = data.text
        else:
            texts[key] = data.text
    return {
        key.name: _value(source, key, text.strip()) for key, text in texts.items() if text and text.strip()
    }


def _value(source: Source, key: _Key, text: str) -> Any:
    if key.is_list or (not key.type and text.startswith("[")):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
    try:
        if key.type in ("int", "long", "integer"):
            return int(text)
        if key.type in ("float", "double"):
            return float(text)
        return _TRUTH[text.lower()] if key.type == "boolean" else text
    except (ValueError, KeyError):
        example = f"{shown(text)} as {shown(key.type)} in {source.name}"
        source.oddities.count("values that do not fit their type, kept as text", 1, example)
        return text


def _add(records: Records, place: int, element: Element, data: dict[str, Any]) -> None:
    if _local(element) == "edge":
        name = next((name for name in _PREDICATES if name in data), "")
        predicate = data.pop(name, element.get("label"))
        attributes = {"id": element.get("id"), **data}
        records.edge(place, element.get("source"), predicate, element.get("target"), attributes)
        return
    name = next((name for name in _TYPES if name in data), "")
    labels = str(data.pop(name, element.get("labels", "")))
    if "label" in data and "name" not in map(str.casefold, data):
        data["name"] = data["label"]
    records.node(place, element.get("id"), labels.split(":" if labels.startswith(":") else "::"), data)


def _local(element: Element) -> str:
    return element.tag.rpartition("}")[2]
