"""Turtle, TriG, RDF/XML and JSON-LD. The parser has no way to fetch anything, and is given none."""

import re
from collections.abc import Iterator
from itertools import islice
from urllib.parse import quote
from xml.parsers import expat

import numpy as np
import pyoxigraph as ox

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.rdf.triples import TripleReader, explained, plain_lines
from kgneo.loading.source import Source, Stream

MAX_NESTING = 200

_TRIPLES_A_PART = 100_000
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")
_JSON_STRING = re.compile(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"')


def read_document(source: Source, syntax: ox.RdfFormat) -> Iterator[Facts]:
    if syntax == ox.RdfFormat.RDF_XML:
        _check_xml(source)
    if syntax == ox.RdfFormat.JSON_LD:
        _check_json(source)
    reader = TripleReader(source, by_line=False)
    triples = _triples(source, syntax)
    while len(lines := plain_lines(islice(triples, _TRIPLES_A_PART))):
        yield reader.facts(lines)


def _triples(source: Source, syntax: ox.RdfFormat) -> Iterator[ox.Triple]:
    quads = _parser(source, syntax, _blocks(source))
    while True:
        try:
            for quad in quads:
                yield quad.triple
            return
        except (SyntaxError, MemoryError) as error:
            line = getattr(error, "lineno", None) or _line_of_first_error(source, syntax)
            if syntax not in (ox.RdfFormat.TURTLE, ox.RdfFormat.TRIG) or isinstance(error, MemoryError):
                raise InputError(f"{source.name}, line {line}: {explained(error)}") from error
            # The parser resumes at the next statement.
            source.bad_line(line, explained(error))


def _parser(source: Source, syntax: ox.RdfFormat, blocks: Iterator[bytes]) -> Iterator[ox.Quad]:
    # Without the folder, relative IRIs mean the same wherever the file is kept.
    base = f"file:///{quote(source.plain_name)}"
    return ox.parse(Stream(blocks), syntax, base_iri=base)  # type: ignore[arg-type]


def _blocks(source: Source) -> Iterator[bytes]:
    """The text is UTF-8 by now, so an XML declaration that names another encoding has to go."""
    blocks = source.blocks(by_line=False)
    first = next(blocks, b"")
    if declaration := _XML_DECLARATION.match(first):
        first = b"\n" * declaration[0].count(b"\n") + first[declaration.end() :]
    yield first
    yield from blocks


def _line_of_first_error(source: Source, syntax: ox.RdfFormat) -> int:
    """Some errors come without a place. Feeding the parser a line at a time finds it."""
    fed = 0

    def lines() -> Iterator[bytes]:
        nonlocal fed
        for block in _blocks(source):
            for line in block.splitlines(keepends=True):
                fed += 1
                yield line

    try:
        for _ in _parser(source, syntax, lines()):
            pass
    except (SyntaxError, MemoryError):
        pass
    return max(fed, 1)


def _check_xml(source: Source) -> None:
    """Refuse what the RDF parser would let by or choke on: a file cut short, and runaway entities."""
    parser = expat.ParserCreate("utf-8")
    sizes: dict[str, int] = {}

    def declared(name: str, _: bool, value: str | None, *rest: object) -> None:
        place = f"{source.name}, line {parser.CurrentLineNumber}"
        if value is None:
            raise InputError(f"{place}: the entity &{name}; is kept elsewhere, and kgneo fetches nothing")
        sizes[name] = len(value) + sum(sizes.get(inner, 0) for inner in re.findall(r"&([^;&]+);", value))
        if sizes[name] > 10_000:
            raise InputError(f"{place}: the entity &{name}; is longer than the limit of 10,000 characters")

    parser.EntityDeclHandler = declared
    try:
        for block in _blocks(source):
            parser.Parse(block)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise InputError(
            f"{source.name}, line {error.lineno}: this is not well-formed XML ({problem})"
        ) from error


def _check_json(source: Source) -> None:
    """Refuse plain JSON, which the parser reads as nothing, and nesting that would overflow its stack."""
    if '"' in (opening := source.opening()) and not re.search('"@|"https?:', opening):
        raise InputError(f"{source.name} is JSON but not JSON-LD; give it a @context, or save it as a table")
    depth, line = 0, 1
    for block in _blocks(source):
        marks = np.frombuffer(re.sub(rb"[^\[\]{}\n]+", b"", _JSON_STRING.sub(b"", block)), dtype=np.uint8)
        depths = depth + np.cumsum(np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}")))
        if (too_deep := depths > MAX_NESTING).any():
            line += int((marks[: too_deep.argmax()] == ord("\n")).sum())
            raise InputError(f"{source.name}, line {line}: nested deeper than the limit of {MAX_NESTING}")
        depth, line = int(depths[-1]) if len(depths) else depth, line + block.count(b"\n")
