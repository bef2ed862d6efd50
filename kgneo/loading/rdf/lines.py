"""N-Triples and N-Quads, where each line stands alone."""

import numpy as np
import pyarrow as pa
import pyoxigraph as ox

from kgneo.arrays import Mask
from kgneo.loading.columns import Array, matching
from kgneo.loading.facts import Facts
from kgneo.loading.rdf.annotations import with_annotations
from kgneo.loading.rdf.triples import (
    IRI,
    LANGUAGE_TAG,
    TripleReader,
    explained,
    flaw,
    plain_lines,
    split_lines,
)
from kgneo.loading.source import Source

_NODE = rf"(?:{IRI}|_:[A-Za-z0-9_][A-Za-z0-9_-]*)"
_LITERAL = rf'"(?:[^"\\]|\\["\\nrt])*"(?:{LANGUAGE_TAG}|\^\^{IRI})?'
_PLAIN_LINE = rf"{_NODE} {IRI} (?:{_NODE}|{_LITERAL}) \."


def read_lines(source: Source, syntax: ox.RdfFormat) -> list[Facts]:
    """Lines in the plain form that dumps use are checked by one regular expression, in bulk.

    Any other line goes through the parser.
    """
    reader = TripleReader(source, by_line=True)
    first_line, parts = 1, []
    for block in source.blocks(by_line=True):
        lines = split_lines(block)
        plain = matching(lines, _PLAIN_LINE)
        if plain.all():
            parts.append(reader.facts(lines))
        else:
            parsed = _parsed(source, syntax, lines, ~plain, first_line)
            parts.append(reader.facts(pa.concat_arrays([lines.filter(plain), parsed])))
        first_line += len(lines)
    return with_annotations(parts, reader.reified, source.oddities)


def _parsed(source: Source, syntax: ox.RdfFormat, lines: Array, wanted: Mask, first_line: int) -> Array:
    rest: list[str] = lines.filter(wanted).to_pylist()
    try:
        return plain_lines(quad.triple for quad in ox.parse("\n".join(rest), syntax))
    except (SyntaxError, MemoryError):
        triples: list[ox.Triple] = []
        for number, line in zip(np.flatnonzero(wanted).tolist(), rest, strict=True):
            try:
                found = [quad.triple for quad in ox.parse(line, syntax, lenient=True)]
            except (SyntaxError, MemoryError) as error:
                source.bad_line(first_line + number, explained(error))
                continue
            if problem := next(filter(None, map(flaw, found)), None):
                source.bad_line(first_line + number, problem[0])
            else:
                triples += found
        return plain_lines(triples)
