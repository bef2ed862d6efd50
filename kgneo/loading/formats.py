"""Which reader a file needs, told from its name and its content."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath

import pyoxigraph as ox

from kgneo.loading import unread
from kgneo.loading.facts import Facts
from kgneo.loading.graphs.graphml import read_graphml
from kgneo.loading.graphs.json_lists import holds_nodes_or_edges, read_json
from kgneo.loading.graphs.kgtk import is_kgtk, read_kgtk
from kgneo.loading.rdf.documents import read_document
from kgneo.loading.rdf.lines import read_lines
from kgneo.loading.source import PARQUET_MARK, Source
from kgneo.loading.tables.delimited import read_delimited
from kgneo.loading.tables.headers import HeaderHints
from kgneo.loading.tables.headless import headless_table
from kgneo.loading.tables.parquet import read_parquet
from kgneo.loading.tables.rows import Rows

Reader = Callable[[Source], Iterable[Facts | Rows]]
"""It gives facts, or the rows of a table, whose meaning may depend on the other tables of the load."""

_READERS: dict[str, Reader] = {
    "ntriples": partial(read_lines, syntax=ox.RdfFormat.N_TRIPLES),
    "nquads": partial(read_lines, syntax=ox.RdfFormat.N_QUADS),
    "turtle": partial(read_document, syntax=ox.RdfFormat.TURTLE),
    "trig": partial(read_document, syntax=ox.RdfFormat.TRIG),
    "rdfxml": partial(read_document, syntax=ox.RdfFormat.RDF_XML),
    "jsonld": partial(read_document, syntax=ox.RdfFormat.JSON_LD),
    "parquet": lambda source: [read_parquet(source)],
    "graphml": read_graphml,
    "json": read_json,
    "kgtk": read_kgtk,
}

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
    ("rdfxml", re.compile(r"<\?xml|<!DOCTYPE|<!--|<[\w:.-]+\s[^>]*xmlns|<graphml\b")),
    ("jsonld", re.compile(r'\{\s*"|\[\s*\{')),
    ("trig", re.compile(r"@prefix\s|@base\s|(?i:prefix\s+[\w.-]*:\s*<|base\s*<)")),
    ("trig", re.compile(rf"{_NODE}[ \n]\s*(?:a\s|\{{|{_NODE}.*[;,] *$)", re.MULTILINE)),
    ("nquads", re.compile(rf"{_NODE}\s*{_NODE}.*\.\s*(?:#.*)?$", re.MULTILINE)),
)
# Where the content shows the first of a pair and the name says the second, both are right.
_NARROWER = {("trig", "turtle"), *(("nquads", name) for name in ("ntriples", "turtle", "trig"))}


def read_file(source: Source, hints: HeaderHints) -> Iterable[Facts | Rows]:
    unread.refuse_binary(source, head := source.head())
    format = source.options.format or _format_of(source, head)
    if format != "parquet" and len(opening := source.opening()) < 1000 and not opening.strip():
        return []
    if format in _READERS:
        return _READERS[format](source)
    rows, has_header = read_delimited(source, format, hints)
    return [rows] if has_header else headless_table(rows, format)


def _format_of(source: Source, head: bytes) -> str | None:
    """None for a text table, whose reader tells the rest."""
    named = _SUFFIXES.get(PurePath(source.plain_name).suffix.lower())
    if head.startswith(PARQUET_MARK):
        return "parquet"
    start = source.opening()
    start = start[found.end() :] if (found := _COMMENTS.match(start)) else start
    unread.refuse_text(source, start)
    if is_kgtk(start):
        return "kgtk"
    seen = next((format for format, pattern in _STARTS if pattern.match(start)), None)
    format = named if seen is None or (seen, named) in _NARROWER else seen
    if format == "jsonld" and holds_nodes_or_edges(start):
        return "json"
    if format == "rdfxml":
        if re.search(r"<(?:\w+:)?graphml[\s>]", start):
            return "graphml"
        unread.refuse_other_xml(source, start)
    return format
