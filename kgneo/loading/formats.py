"""Which reader a file needs, told from its name and its content."""

import re
from collections.abc import Iterable
from pathlib import PurePath

import pyoxigraph as ox

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.rdf.documents import read_document
from kgneo.loading.rdf.lines import read_lines
from kgneo.loading.source import PARQUET_MARK, Source
from kgneo.loading.summary import shown
from kgneo.loading.tables.delimited import read_delimited
from kgneo.loading.tables.headless import headless_table
from kgneo.loading.tables.layouts import EXPECTED, Layout, layout_of
from kgneo.loading.tables.neo4j_csv import neo4j_table
from kgneo.loading.tables.parquet import read_parquet
from kgneo.loading.tables.plain import edge_table, node_table
from kgneo.loading.tables.rows import Rows

_LINES = {"ntriples": ox.RdfFormat.N_TRIPLES, "nquads": ox.RdfFormat.N_QUADS}
_DOCUMENTS = {
    "turtle": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}
_LAYOUTS = {Layout.NEO4J: neo4j_table, Layout.EDGES: edge_table, Layout.NODES: node_table}

_SUFFIXES = {
    ".nt": "ntriples",
    ".ntriples": "ntriples",
    ".nq": "nquads",
    ".nquads": "nquads",
    ".ttl": "turtle",
    ".turtle": "turtle",
    ".n3": "turtle",
    ".trig": "trig",
    ".rdf": "rdfxml",
    ".owl": "rdfxml",
    ".xml": "rdfxml",
    ".jsonld": "jsonld",
    ".json": "jsonld",
    ".parquet": "parquet",
    ".pq": "parquet",
}
_COMMENTS = re.compile(r"(?:\s++|#.*+)*+")
_NODE = r"(?:<[^<>\s]+>|_:\S+)"
_STARTS = (
    ("rdfxml", re.compile(r"<\?xml|<!DOCTYPE|<!--|<[\w:.-]+\s[^>]*xmlns")),
    ("jsonld", re.compile(r'\{\s*"|\[\s*\{')),
    ("trig", re.compile(r"@prefix\s|@base\s|(?i:prefix\s+[\w.-]*:\s*<|base\s*<)")),
    ("trig", re.compile(rf"{_NODE}[ \n]\s*(?:a\s|\{{|{_NODE}.*[;,] *$)", re.MULTILINE)),
    ("nquads", re.compile(rf"{_NODE}\s*{_NODE}.*\.\s*(?:#.*)?$", re.MULTILINE)),
)
# Where the content shows the first of a pair and the name says the second, both are right.
_NARROWER = {("trig", "turtle"), *(("nquads", name) for name in ("ntriples", "turtle", "trig"))}


def read_file(source: Source, header_line: bytes = b"") -> Iterable[Facts]:
    """`header_line` is the header of a table that keeps it in a file of its own."""
    head = source.head()
    format = source.options.format or _format_of(source, head)
    if format == "parquet":
        return [_with_header(read_parquet(source))]
    if len(opening := source.opening()) < 1000 and not opening.strip():
        return []
    if format in _LINES:
        return read_lines(source, _LINES[format])
    if format in _DOCUMENTS:
        return read_document(source, _DOCUMENTS[format])
    rows, has_header = read_delimited(source, format, header_line)
    return [_with_header(rows)] if has_header else headless_table(rows, format)


def _format_of(source: Source, head: bytes) -> str | None:
    """None for a text table, whose reader tells the rest."""
    named = _SUFFIXES.get(PurePath(source.plain_name).suffix.lower())
    if head.startswith(PARQUET_MARK):
        return "parquet"
    start = source.opening()
    start = start[found.end() :] if (found := _COMMENTS.match(start)) else start
    if re.match(r"(?i)<!doctype html|<html", start):
        raise InputError(f"{source.name} is a web page; download the data itself")
    if start.startswith("version https://git-lfs"):
        raise InputError(f"{source.name} is a Git LFS pointer; fetch the data with `git lfs pull`")
    seen = next((format for format, pattern in _STARTS if pattern.match(start)), None)
    return named if seen is None or (seen, named) in _NARROWER else seen


def _with_header(rows: Rows) -> Facts:
    if (layout := layout_of(rows.header)) is None:
        raise InputError(f"{rows.source.name} has the columns {shown(', '.join(rows.header))}; {EXPECTED}")
    return _LAYOUTS[layout](rows)
