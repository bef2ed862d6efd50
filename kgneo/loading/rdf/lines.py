"""N-Triples and N-Quads, where each line stands alone."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyoxigraph as ox

from kgneo.arrays import Mask
from kgneo.loading.columns import Array, matching
from kgneo.loading.facts import Facts
from kgneo.loading.rdf.triples import TripleReader, explained, plain_lines, split_lines
from kgneo.loading.source import Source

_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*>'
_NODE = rf"(?:{_IRI}|_:[A-Za-z0-9_][A-Za-z0-9_-]*)"
_LITERAL = rf'"(?:[^"\\]|\\["\\nrt])*"(?:@[A-Za-z]+(?:-[A-Za-z0-9]+)*|\^\^{_IRI})?'
_PLAIN_LINE = rf"{_NODE} {_IRI} (?:{_NODE}|{_LITERAL}) \."


def read_lines(source: Source, syntax: ox.RdfFormat) -> Iterator[Facts]:
    """Lines in the plain form that dumps use are checked by one regular expression, in bulk.

    Any other line goes through the parser, which has the last word on what is valid.
    """
    reader = TripleReader(source, by_line=True)
    first_line = 1
    for block in source.blocks(by_line=True):
        lines = split_lines(block)
        plain = matching(lines, _PLAIN_LINE)
        if plain.all():
            yield reader.facts(lines)
        else:
            parsed = _parsed(source, syntax, lines, ~plain, first_line)
            yield reader.facts(pa.concat_arrays([lines.filter(plain), parsed]))
        first_line += len(lines)


def _parsed(source: Source, syntax: ox.RdfFormat, lines: Array, wanted: Mask, first_line: int) -> Array:
    rest: list[str] = lines.filter(wanted).to_pylist()
    try:
        return plain_lines(quad.triple for quad in ox.parse("\n".join(rest), syntax))
    except (SyntaxError, MemoryError):
        triples: list[ox.Triple] = []
        for number, line in zip(np.flatnonzero(wanted).tolist(), rest, strict=True):
            try:
                triples += [quad.triple for quad in ox.parse(line, syntax)]
            except (SyntaxError, MemoryError) as error:
                source.bad_line(first_line + number, explained(error))
        return plain_lines(triples)
