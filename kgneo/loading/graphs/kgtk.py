"""KGTK's edge files, whose node2 is a symbol or a typed value, and whose edges may be the ends of others."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from kgneo.loading.facts import Facts
from kgneo.loading.graphs.records import Records
from kgneo.loading.source import Source, UnknownFormatError
from kgneo.loading.summary import shown
from kgneo.loading.tables.records import REMARKS

_COLUMNS = ("node1", "label", "node2")
_LINES_SEARCHED = 30
_ITEM = re.compile(r"(?:[^|\\]|\\.?)+")
_TEXT = re.compile(r""""(.*)"|'(.*)'@([A-Za-z-]+)""")
_QUANTITY = re.compile(
    r"([+-]?(?:\d{1,30}\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(?:\[[^\]]*\])?(Q\d+|[a-zA-Z][a-z]?)?"
)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


def is_kgtk(start: str) -> bool:
    """Whether its header is among the first lines."""
    lines = start.split("\n", _LINES_SEARCHED)[:_LINES_SEARCHED]
    return any({*_COLUMNS} <= {title.strip().lower() for title in line.split("\t")} for line in lines)


def read_kgtk(source: Source) -> list[Facts]:
    """A line whose node1 is the id of another line qualifies that line, and becomes its edge's attribute."""
    rows, records = [*_rows(source)], Records(source, replaces=False)
    ids, units = {row["id"] for _, row in rows if row.get("id")}, set[tuple[str, str]]()
    subjects = Counter(row["node1"] for _, row in rows)
    qualifiers: defaultdict[str, defaultdict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for _, row in (each for each in rows if each[1]["node1"] in ids):
        qualifiers[row["node1"]][row["label"]] += [_value(item)[0] for item in _ITEM.findall(row["node2"])]
        if (own_id := row.get("id", "")) in subjects:
            source.oddities.count("qualifiers of qualifiers, left out", subjects[own_id], shown(own_id))
    for line, row in (each for each in rows if each[1]["node1"] not in ids):
        subject, predicate, objects = (row.pop(column) for column in _COLUMNS)
        # A column such as node1;label repeats what other lines say.
        own = {
            key: [_value(i)[0] for i in _ITEM.findall(cell)] for key, cell in row.items() if ";" not in key
        }
        qualified = qualifiers.get(row.get("id", ""), defaultdict(list))
        for item in _ITEM.findall(objects):
            value, kind, detail = _value(item)
            if kind == "symbol":
                records.edge(line, subject, predicate, value, own | qualified)
                continue
            is_name = kind == "text" and predicate in ("label", "name")
            node = records.node(line, subject, (), {} if is_name else {predicate: value})
            if is_name and node is not None:
                records.name(node, value, f"label@{detail.lower()}")
            units.update([(predicate, detail)] if kind == "number" and detail else [])
            if qualified:
                source.oddities.count("qualifiers of values, left out", len(qualified), shown(row["id"]))
    facts = records.facts()
    facts[0].units |= units
    return facts


def _rows(source: Source) -> Iterator[tuple[int, dict[str, str]]]:
    header, titles = list[str](), list[str]()
    lines = (
        line
        for block in source.blocks(by_line=True)
        for line in block.decode().removesuffix("\n").split("\n")
    )
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line.split("\t")]
        if not any(cells) or line.startswith(REMARKS) or cells == titles:
            continue
        if not header:
            if is_kgtk(line):
                header, titles = (
                    [own if (own := cell.lower()) in (*_COLUMNS, "id") else cell for cell in cells],
                    cells,
                )
            else:
                source.note("left out what stands above the header")
            continue
        row = dict(zip(header, cells, strict=False))
        if any(cells[len(header) :]) or not all(row.get(column) for column in _COLUMNS):
            source.bad_line(number, "the row lacks its node1, label or node2, or has too many cells")
        else:
            yield number, {title: cell for title, cell in row.items() if title}
    if not header:
        raise UnknownFormatError(f"{source.name}: KGTK needs node1, label and node2, between tabs")


def _value(item: str) -> tuple[Any, str, str]:
    """A value, what kind it is, and its language or unit."""
    if found := _TEXT.fullmatch(item):
        return _unescaped(found[1] or found[2] or ""), "text", found[3] or ""
    if found := _QUANTITY.fullmatch(item):
        number = int(found[1]) if re.fullmatch(r"[+-]?\d+", found[1]) else float(found[1])
        return number, "number", found[2] or ""
    if item.startswith("^"):  # A date, with its precision after a slash. Wikidata has no times of day.
        return item[1:].partition("/")[0].removesuffix("T00:00:00Z"), "other", ""
    if item in ("True", "False"):
        return item == "True", "other", ""
    return (item[1:], "other", "") if item.startswith("@") else (_unescaped(item), "symbol", "")


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), text)
