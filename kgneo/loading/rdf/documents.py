"""Turtle, TriG, RDF/XML and JSON-LD. The parser has no way to fetch anything, and is given none."""

from collections.abc import Iterator
from itertools import islice
from urllib.parse import quote

import pyoxigraph as ox

from kgneo.errors import InputError
from kgneo.loading.columns import Array, matching, texts
from kgneo.loading.facts import Facts
from kgneo.loading.markup import check_xml, xml_blocks
from kgneo.loading.rdf import jsonld
from kgneo.loading.rdf.annotations import with_annotations
from kgneo.loading.rdf.triples import SOUND_LINE, TripleReader, explained, flaw, plain_lines
from kgneo.loading.source import Source, Stream
from kgneo.store.provenance import PREFIX

_TRIPLES_A_PART = 100_000


class _TooStrictError(Exception):
    """The strict parser has met what the lenient one may be able to read."""


def read_document(source: Source, syntax: ox.RdfFormat) -> list[Facts]:
    """Strictly if that works, which is sooner.

    The strict parser refuses IRIs and language tags that dumps are full of, and after a bad IRI it drops
    the rest of the statement. So the lenient one takes over, and its triples are checked one by one.
    """
    if syntax == ox.RdfFormat.RDF_XML:
        check_xml(source)
    if syntax == ox.RdfFormat.JSON_LD:
        jsonld.check_json(source)
        return _Document(source, syntax, lenient=True).facts()
    try:
        with source.oddities.undone_on_error():
            return _Document(source, syntax, lenient=False).facts()
    except _TooStrictError:
        return _Document(source, syntax, lenient=True).facts()


class _Document:
    def __init__(self, source: Source, syntax: ox.RdfFormat, *, lenient: bool) -> None:
        self._source, self._syntax, self._lenient = source, syntax, lenient
        self._places, self._passed = self._lines_of_triples(), 0
        self._prefixes: dict[str, str] = {}

    def facts(self) -> list[Facts]:
        reader, triples = TripleReader(self._source, by_line=False), self._triples()
        parts: list[Facts] = []
        while some := [*islice(triples, _TRIPLES_A_PART)]:
            if len(lines := self._sound_lines(some, len(parts) * _TRIPLES_A_PART)):
                parts.append(reader.facts(lines))
            else:
                parts.append(Facts())
        for part in parts[:1]:
            part.remarks |= {(PREFIX, f"{prefix} {iri}") for prefix, iri in self._prefixes.items()}
        return with_annotations(parts, reader.reified, self._source.oddities)

    def _triples(self) -> Iterator[ox.Triple]:
        source, quads = self._source, self._parser(self._blocks())
        while True:
            try:
                for quad in quads:
                    yield quad.triple
                self._prefixes = quads.prefixes
                return
            except (SyntaxError, MemoryError) as error:
                # The lenient parser would let a quote that is left open swallow the next lines.
                if not self._lenient and "Line jumps" not in str(error):
                    raise _TooStrictError from error
                line = getattr(error, "lineno", None) or max(self._lines_of_triples(to_error=True))
                resumes = self._syntax in (ox.RdfFormat.TURTLE, ox.RdfFormat.TRIG)
                if not resumes or isinstance(error, MemoryError):
                    raise InputError(f"{source.name}, line {line}: {explained(error)}") from error
                rest = ", and the rest of its statement, up to the next full stop" * source.options.skip_bad
                source.bad_line(line, explained(error) + rest)

    def _sound_lines(self, triples: list[ox.Triple], before: int) -> Array:
        """`before` is the number of triples that came before these."""
        lines = plain_lines(triples)
        if not self._lenient or matching(lines, SOUND_LINE).sum() == len(lines) == len(triples):
            return lines
        if self._syntax == ox.RdfFormat.JSON_LD:
            lines = texts(map(jsonld.mended, triples))
        elif len(lines) != len(triples):
            lines = texts(f"{triple} ." for triple in triples)
        sound = matching(lines, SOUND_LINE)
        for place in (~sound).nonzero()[0].tolist():
            problem, ends = flaw(triples[place]) or ("this is no valid triple", 0)
            line = next(islice(self._places, before + place - self._passed, None))
            self._passed = before + place + 1
            self._source.bad_line(line - ends, problem + f", and it runs on to line {line}" * bool(ends))
        return lines.filter(sound)

    def _blocks(self) -> Iterator[bytes]:
        is_json = self._syntax == ox.RdfFormat.JSON_LD
        return jsonld.prepared(self._source) if is_json else xml_blocks(self._source)

    def _parser(self, blocks: Iterator[bytes]) -> ox.QuadParser:
        # Without the folder, relative IRIs mean the same wherever the file is kept.
        base = f"file:///{quote(self._source.plain_name)}"
        return ox.parse(Stream(blocks), self._syntax, base_iri=base, lenient=self._lenient)  # type: ignore[arg-type]

    def _lines_of_triples(self, *, to_error: bool = False) -> Iterator[int]:
        """The line on which each triple ends, and last that of the first error if `to_error`.

        The parser tells neither, so it is fed a line at a time.
        """
        line, ends_seen = 1, 0

        def lines() -> Iterator[bytes]:
            nonlocal line, ends_seen
            for block in self._blocks():
                for text in block.splitlines(keepends=True):
                    line, ends_seen = ends_seen + 1, ends_seen + text.endswith(b"\n")
                    yield text

        quads = self._parser(lines())
        while True:
            try:
                for _ in quads:
                    yield line
                break
            except (SyntaxError, MemoryError):
                if to_error:
                    break
        yield line
