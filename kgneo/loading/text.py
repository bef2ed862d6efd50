"""Text as people save it: byte-order marks, UTF-16, legacy code pages and any line ends."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path

from kgneo.errors import InputError

# A minified document is one line.
LONGEST_DOCUMENT_LINE = 2**30

_CONTROLS = re.compile(rb"[\x02-\x08\x0e-\x19]")
# UTF-32 LE comes first because its mark starts with that of UTF-16 LE.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A whole text file, without a byte-order mark and with "\\n" ending each line."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return b"".join(utf8_blocks([data], str(path), encoding)).decode()


def utf8_blocks(
    chunks: Iterable[bytes],
    name: str,
    encoding: str | None = None,
    *,
    longest_line: int = LONGEST_DOCUMENT_LINE,
    on_guess: Callable[[str], None] = lambda encoding: None,
    on_bad_line: Callable[[int, str], None] | None = None,
) -> Iterator[bytes]:
    """Turn a file's bytes into blocks of whole lines: valid UTF-8, with "\\n" for every line end.

    What the file marks beats `encoding`. With neither, the file is UTF-8 if it can be, and else in
    the code page that makes words of it, of which `on_guess` is told. A line that does not fit the
    encoding is refused, or else told to `on_bad_line` and emptied.
    """
    chunks = iter(chunks)
    head = next(chunks, b"")
    encoding = marked_encoding(head) or _known(encoding) or _declared(head)
    chunks = chain([head], chunks)
    if encoding and encoding.startswith(("utf-16", "utf-32")):
        chunks, encoding = _narrowed(chunks, name, encoding), "utf-8"
    line = 1
    for block in _whole_lines(chunks, longest_line):
        if line == 1 and len(_CONTROLS.findall(block[:2000])) > 10:
            raise InputError(f"{name} is no text file")
        if len(block) > longest_line and not 0 <= block.find(b"\n") <= longest_line:
            raise InputError(
                f"{name}, line {line}: the line is longer than the limit of {longest_line:,} bytes"
            )
        if not block.isascii():
            if encoding is None:
                encoding = _guessed(block, name, line)
                if encoding != "utf-8":
                    on_guess(encoding)
            block = _recoded(block, encoding, name, line, on_bad_line)
        line += block.count(b"\n")
        yield block


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes show, if they show one."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of every ASCII character.
    even, odd = head[0:2048:2], head[1:2048:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 4 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _known(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    try:
        "a".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(f'no encoding "{encoding}"; write it like utf-8, cp1252 or shift_jis') from error
    return codecs.lookup(encoding).name.removesuffix("-sig")


def _declared(head: bytes) -> str | None:
    """An XML declaration's code page. "UTF-8" says nothing: editors leave it whatever they save."""
    declared = _DECLARATION.match(head)
    try:
        encoding = _known(declared[1].decode()) if declared else None
    except InputError:
        return None
    return None if encoding is None or encoding.startswith("utf") else encoding


def _narrowed(chunks: Iterable[bytes], name: str, encoding: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise InputError(f"{name}, from line {line}: this is not {encoding}, or is cut short") from error


def _whole_lines(chunks: Iterable[bytes], longest_line: int) -> Iterator[bytes]:
    """Cut at line ends. A line that outgrows the limit is passed on unfinished, to be refused."""
    begun: list[bytes] = []
    for chunk, following in pairwise(chain(filter(None, chunks), [b""])):
        # A final "\r" waits for the next chunk, which may start with its "\n".
        end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1 if following else len(chunk)
        if end or sum(map(len, begun)) > longest_line:
            yield _unix(b"".join([*begun, chunk[:end]]))
            begun = []
        begun.append(chunk[end:])


def _unix(block: bytes) -> bytes:
    return re.sub(rb"\r+\n|\r", b"\n", block.replace(b"\r\n", b"\n")) if b"\r" in block else block


def _guessed(block: bytes, name: str, line: int) -> str:
    try:
        block.decode()
    except UnicodeDecodeError as error:
        from kgneo.loading.codepages import likely_code_pages

        pages = likely_code_pages(block)
        if len(pages) == 1:
            return pages[0]
        line += block.count(b"\n", 0, error.start)
        example = " or ".join(pages[:3]) or "cp1252"
        raise InputError(
            f"{name}, line {line}: this is not UTF-8, and its encoding is "
            f"unclear; save it as UTF-8, or name the encoding with --encoding, such as {example}"
        ) from error
    return "utf-8"


def _recoded(
    block: bytes, encoding: str, name: str, line: int, on_bad_line: Callable[[int, str], None] | None
) -> bytes:
    try:
        text = block.decode(encoding)
    except UnicodeError:
        lines = []
        for number, data in enumerate(block.split(b"\n"), line):
            try:
                lines.append(data.decode(encoding))
            except UnicodeError as error:
                problem = f"not all of it is {encoding}, which the file is read as (see --encoding)"
                if on_bad_line is None:
                    raise InputError(f"{name}, line {number}: {problem}; save it as UTF-8") from error
                on_bad_line(number, problem)
                lines.append("")
        text = "\n".join(lines)
    # Files joined with `cat` have a mark at the start of each part.
    return re.sub("(?m)^\ufeff+", "", text).encode() if "\ufeff" in text else text.encode()
