"""JSON-LD, prepared so that the parser drops nothing. By the standard, it would drop what has no IRI."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote

import numpy as np
import pyoxigraph as ox

from kgneo.errors import InputError
from kgneo.loading.source import Source, UnknownFormatError

MAX_NESTING = 200

_STRING = re.compile(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"')
_CONTEXT = re.compile(r'"@context"\s*:\s*')
_SCHEMA_ORG = re.compile(r"https?://(?:www\.)?schema\.org(?:/|/docs/jsonldcontext\.json(?:ld)?)?")
_SCHEMA_CONTEXT = {
    "@vocab": "http://schema.org/",
    "schema": "http://schema.org/",
    "id": "@id",
    "type": "@type",
}
# A key that the document's own context leaves out goes by its name, as a relative IRI does.
_FALLBACK = {"@vocab": "file:///"}
_UNSAFE = re.compile(r'[\x00-\x20<>"{}|^`\\]')


def prepared(source: Source) -> Iterator[bytes]:
    """The document inside one whose context takes every key. Its lines keep their numbers."""
    text, decoder, done = b"".join(source.blocks(by_line=False)).decode(), json.JSONDecoder(), 0
    yield f'{{"@context": {json.dumps(_FALLBACK)}, "@graph": '.encode()
    for found in _CONTEXT.finditer(text):
        with suppress(ValueError):  # The parser reports that, with its place.
            if found.start() >= done:
                context, end = decoder.raw_decode(text, found.end())
                own = json.dumps(_inlined(context)) + "\n" * text.count("\n", found.end(), end)
                yield (text[done : found.end()] + own).encode()
                done = end
    yield text[done:].rstrip().encode() + b"}"


def _inlined(context: Any) -> Any:
    if isinstance(context, list):
        return [
            part for each in map(_inlined, context) for part in (each if isinstance(each, list) else [each])
        ]
    if context is None:
        return [None, _FALLBACK]
    return _SCHEMA_CONTEXT if isinstance(context, str) and _SCHEMA_ORG.fullmatch(context) else context


def mended(triple: ox.Triple) -> str:
    """The triple as a plain line, with percent signs for what an IRI may not hold, such as a space."""

    def spelled(term: object) -> str:
        if not isinstance(term, ox.NamedNode):
            return str(term)
        iri = _UNSAFE.sub(lambda found: quote(found[0]), term.value)
        return f"<{iri}>" if re.match("[A-Za-z][A-Za-z0-9+.-]*:", iri) else f"<file:///{iri}>"

    return " ".join([*map(spelled, triple), "."])


def check_json(source: Source) -> None:
    """Refuse plain JSON, and nesting that would overflow its stack."""
    if '"' in (opening := source.opening()) and not re.search('"@|"https?:', opening):
        raise UnknownFormatError(
            f"{source.name} is JSON but not JSON-LD, nor a list of nodes and edges; "
            "give it a @context, or save it as a table"
        )
    depth, line = 0, 1
    for block in source.blocks(by_line=False):
        marks = np.frombuffer(re.sub(rb"[^\[\]{}\n]+", b"", _STRING.sub(b"", block)), dtype=np.uint8)
        depths = depth + np.cumsum(np.isin(marks, list(b"[{")).astype(int) - np.isin(marks, list(b"]}")))
        if (too_deep := depths > MAX_NESTING).any():
            line += int((marks[: too_deep.argmax()] == ord("\n")).sum())
            raise InputError(f"{source.name}, line {line}: nested deeper than the limit of {MAX_NESTING}")
        depth, line = int(depths[-1]) if len(depths) else depth, line + block.count(b"\n")
