"""XML as its parsers should get it: in UTF-8, whole, and with nothing to fetch."""

import re
from collections.abc import Iterator
from xml.parsers import expat

from kgneo.errors import InputError
from kgneo.loading.source import Source

_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")


def xml_blocks(source: Source) -> Iterator[bytes]:
    """The text is UTF-8 by now, so an XML declaration that names another encoding has to go."""
    blocks = source.blocks(by_line=False)
    first = next(blocks, b"")
    if declaration := _XML_DECLARATION.match(first):
        first = b"\n" * declaration[0].count(b"\n") + first[declaration.end() :]
    yield first
    yield from blocks


def check_xml(source: Source) -> None:
    """Refuse what a parser would let by or choke on: a file cut short, and runaway entities."""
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
        for block in xml_blocks(source):
            parser.Parse(block)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise InputError(
            f"{source.name}, line {error.lineno}: this is not well-formed XML ({problem})"
        ) from error
