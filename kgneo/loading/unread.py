"""The formats that people take for graph data and kgneo does not read, each with its way out."""

import re
from pathlib import PurePath

from kgneo.iris import RDF
from kgneo.loading.source import Source, UnknownFormatError

_TO_TURTLE = "convert it to Turtle"
_TO_GRAPHML = "save it as GraphML"
_TO_TABLES = "export its tables as CSV or Parquet"
_UNPACK = "unpack it first"

# Patterns for a file's first bytes.
_BINARY = (
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with LZ4", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "an archive or a workbook that is compressed again", _UNPACK),
    (rb"SQLite format 3", "an SQLite database", _TO_TABLES),
    (rb"(?s).{8}DUCK", "a DuckDB database", _TO_TABLES),
    (rb"PGDMP", "a PostgreSQL dump", _TO_TABLES),
    (rb"ARROW1|FEA1", "an Arrow or Feather file", _TO_TABLES),
    (rb"Obj\x01", "an Avro file", _TO_TABLES),
    (rb"ORC[\x00-\x1f\x80-\xff]", "an ORC file", _TO_TABLES),
    (rb"\x89HDF", "an HDF5 file", _TO_TABLES),
    (rb"\x80[\x02-\x05]", "a Python pickle", _TO_TABLES),
    (rb"\$HDT", "HDT", "convert it to N-Triples with hdt2rdf"),
    (rb"DZV1|DGV1", "a Neo4j dump", "restore it with neo4j-admin, and set NEO4J_URI to that server"),
    (rb"%PDF-", "a PDF document", "save its tables as CSV"),
)
_PROLOGUE = r"(?s)(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^\[>]|\[.*?\])*+>|\s)*+"
# Patterns for a file's first text, after any comments.
_TEXT = (
    (r"(?i)<!doctype html|<html", "a web page", "download the data itself"),
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
    (rf"{_PROLOGUE}<(?:\w+:)?Ontology\s(?![^>]*rdf:about)", "OWL/XML", _TO_TURTLE),
    (rf"{_PROLOGUE}<gexf\b", "GEXF", _TO_GRAPHML),
    (rf"{_PROLOGUE}<graph\s[^>]*XGMML", "XGMML", _TO_GRAPHML),
    (rf"{_PROLOGUE}<[Tt]ri[Xx]\b", "TriX", _TO_TURTLE),
    (
        rf'{_PROLOGUE}<sparql\b|\{{\s*"head"\s*:\s*\{{',
        "a SPARQL result",
        "ask with CONSTRUCT, or save it as CSV",
    ),
    (r"Prefix\(|Ontology\(", "OWL functional syntax", _TO_TURTLE),
    (r"Prefix: [\w-]*: ?<|Ontology: <", "OWL Manchester syntax", _TO_TURTLE),
    (r"format-version: ", "OBO", "download its OWL version"),
    (r'\{\s*"graphs"\s*:', "OBO Graphs JSON", "download its OWL version"),
    (r'(?s)\{.{0,300}?"(?:@type"\s*:\s*"(?:g|tinker):|(?:out|in)E"\s*:)', "GraphSON", _TO_GRAPHML),
    (r'(?s)[\[{].{0,100}?"type"\s*:\s*"item"', "Wikidata's JSON", "download its RDF dump"),
    (r"(?:Creator .*\n|Version .*\n)*graph\s*\[", "GML", _TO_GRAPHML),
    (r'(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"]*"))?\s*\{', "Graphviz DOT", _TO_GRAPHML),
    (r"(?i)\*(?:vertices|network)\s", "a Pajek network", _TO_GRAPHML),
    (
        r"(?im)(?:--.*\n|/\*.*\n|SET .*\n|PRAGMA .*\n|BEGIN TRANSACTION;|\s)*+"
        r"(?:(?:CREATE|DROP) (?:TABLE|DATABASE|SCHEMA) |INSERT INTO )",
        "an SQL dump",
        _TO_TABLES,
    ),
    (
        r"(?://.*\n|\s)*+(?::begin|(?:CREATE|MERGE) ?\(|CREATE (?:CONSTRAINT|RANGE INDEX|INDEX) |UNWIND \[)",
        "a Cypher script",
        "run it with cypher-shell; `kgneo server env` gives the address",
    ),
)


def refuse_binary(source: Source, head: bytes) -> None:
    for pattern, what, advice in _BINARY:
        if re.match(pattern, head):
            raise UnknownFormatError(f"{source.name} is {what}, which kgneo does not read; {advice}")


def refuse_text(source: Source, start: str) -> None:
    """`start` is the file's first text, after any comments."""
    for pattern, what, advice in _TEXT:
        if re.match(pattern, start):
            raise UnknownFormatError(f"{source.name} is {what}, which kgneo does not read; {advice}")


def refuse_other_xml(source: Source, start: str) -> None:
    """The RDF parser would take any XML for RDF, and make nonsense of it."""
    if RDF not in start and (root := re.match(rf"{_PROLOGUE}<([\w:.-]+)[\s/>]", start)):
        suffix = PurePath(source.plain_name).suffix.lower()
        if suffix not in (".rdf", ".owl") or "xmlns" not in start:
            raise UnknownFormatError(
                f"{source.name} is XML whose root is <{root[1][:40]}>, and neither RDF/XML nor GraphML; "
                "convert it to one of those, or to a table"
            )
