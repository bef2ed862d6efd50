"""A result in the W3C's formats for SPARQL. Its IRIs are tagged."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from starlette.exceptions import HTTPException

from kgneo.iris import XSD
from kgneo.presentation.exports import csv_cell, json_line
from kgneo.result import Result
from kgneo.service.neo4j_json import typed
from kgneo.service.protocols import provenance
from kgneo.sparql.terms import BLANK

_DATATYPES = {
    "Boolean": "boolean",
    "Integer": "integer",
    "Float": "double",
    "Date": "date",
    "Time": "time",
    "LocalTime": "time",
    "Duration": "duration",
    **dict.fromkeys(("LocalDateTime", "OffsetDateTime", "ZonedDateTime"), "dateTime"),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

Term = dict[str, str]


def _term(value: Any) -> Term:
    if isinstance(value, dict):
        if re.fullmatch(BLANK, iri := str(value["uri"])):
            return {"type": "bnode", "value": re.sub(r"^(_:|bnode://)", "", iri)}
        return {"type": "uri", "value": iri}
    kind, text = typed(value).values()
    if kind not in _DATATYPES:
        return {"type": "literal", "value": str(text)}
    text = str(text).lower() if kind == "Boolean" else text.replace("Infinity", "INF").partition("[")[0]
    return {"type": "literal", "value": text, "datatype": XSD + _DATATYPES[kind]}


def _solutions(result: Result) -> Iterator[dict[str, Term]]:
    for row in result.rows:
        yield {
            name: _term(value) for name, value in zip(result.columns, row, strict=True) if value is not None
        }


def _json(result: Result, is_ask: bool) -> str:
    if is_ask:
        return json_line({"head": {}, "boolean": result.rows[0][0], "kgneo": provenance(result)})
    bindings = {"bindings": [*_solutions(result)]}
    return json_line({"head": {"vars": result.columns}, "results": bindings, "kgneo": provenance(result)})


def _xml(result: Result, is_ask: bool) -> str:
    root = Element("sparql", xmlns="http://www.w3.org/2005/sparql-results#")
    head = SubElement(root, "head")
    if is_ask:
        SubElement(root, "boolean").text = json_line(result.rows[0][0])
    else:
        head.extend(Element("variable", name=name) for name in result.columns)
        results = SubElement(root, "results")
        for solution in _solutions(result):
            row = SubElement(results, "result")
            for name, term in solution.items():
                kind, text = term.pop("type"), term.pop("value")
                SubElement(SubElement(row, "binding", name=name), kind, term).text = text
    # A parser would read a bare carriage return as a line feed.
    document = tostring(root, "unicode").replace("\r", "&#13;")
    if _NOT_IN_XML.search(document):
        raise HTTPException(406, "a value has a character that XML cannot hold; accept JSON or CSV")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{document}'


def _csv(result: Result, _: bool) -> str:
    def cell(term: Term | None) -> str:
        return "" if term is None else csv_cell("_:" * (term["type"] == "bnode") + term["value"])

    rows = ([cell(solution.get(name)) for name in result.columns] for solution in _solutions(result))
    csv.writer(text := io.StringIO()).writerows([map(csv_cell, result.columns), *rows])
    return text.getvalue()


WRITERS: dict[str, Callable[[Result, bool], str]] = {
    "application/sparql-results+json": _json,
    "application/sparql-results+xml": _xml,
    "text/csv": _csv,
    "application/json": _json,
    "application/xml": _xml,
}
"""Each takes a result, and whether that is of an ASK."""
