"""One input file: its bytes, whatever the compression, its text, and the digest that identifies it."""

import bz2
import gzip
import hashlib
import io
import lzma
import re
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import Any

from kgneo.errors import InputError
from kgneo.loading.options import LoadOptions
from kgneo.loading.summary import Oddities
from kgneo.loading.text import LONGEST_DOCUMENT_LINE, marked_encoding, utf8_blocks

BLOCK_BYTES = 8 * 2**20
MAX_LINE_BYTES = 16 * 2**20
PARQUET_MARK = b"PAR1"

_OPENING_BYTES = 2**16
_COMPRESSED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz")
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}


class UnknownFormatError(InputError):
    """A file is in no format that kgneo reads, as opposed to a damaged one of a format that it does."""


class Source:
    """A file being read, with what a reader needs beside its content."""

    def __init__(
        self,
        path: Path,
        options: LoadOptions,
        oddities: Oddities,
        *,
        name: str | None = None,
        identity: str | None = None,
    ) -> None:
        """For a file out of an archive, `name` is how messages call it, and `identity` where it is kept."""
        self.path = path
        self.name = name or str(path)
        self.identity = one_line_name(identity or str(path.resolve()))
        self.advance: Callable[[float], None] = lambda amount: None
        self.options = options
        self.oddities = oddities
        self.has_blank_nodes = False
        self._bytes_read = 0
        self._digest: str | None = None

    @property
    def plain_name(self) -> str:
        """The file's name without its folder and the suffix of its compression."""
        name = self.path.stem if self.path.suffix.lower() in _COMPRESSED_SUFFIXES else self.path.name
        return one_line_name(name)

    def head(self, size: int = 4096) -> bytes:
        """The first bytes, decompressed."""
        return next(self.chunks(size), b"")

    def opening(self) -> str:
        """The first text, with only its ASCII to be trusted: enough to tell a format by."""
        head = self.head(_OPENING_BYTES)
        return head.decode(marked_encoding(head) or "latin-1", "replace").lstrip("\ufeff").replace("\r", "\n")

    def chunks(self, size: int = BLOCK_BYTES) -> Iterator[bytes]:
        """The bytes, decompressed."""
        try:
            with self.path.open("rb") as file:
                start = file.peek(8)
                opener = next((use for magic, use in _DECOMPRESSORS.items() if start.startswith(magic)), None)
                stream = opener(file) if opener else file
                while chunk := stream.read(size):
                    self.advance(max(file.tell() - self._bytes_read, 0))
                    self._bytes_read = max(file.tell(), self._bytes_read)
                    yield chunk
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            reason = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
            raise InputError(f"cannot read {self.name}: {reason}") from error

    def blocks(self, by_line: bool) -> Iterator[bytes]:
        """The text as UTF-8, in blocks of whole lines. `by_line` says that each line stands alone."""
        digest = hashlib.sha256()
        for block in utf8_blocks(
            self.chunks(),
            self.name,
            self.options.encoding,
            longest_line=MAX_LINE_BYTES if by_line else LONGEST_DOCUMENT_LINE,
            on_guess=self._guessed,
            on_bad_line=self.bad_line if by_line else None,
        ):
            digest.update(block)
            yield block
        self._digest = digest.hexdigest()

    def digest(self, by_line: bool = False) -> str:
        """Identifies the content: the same whatever the file's compression, encoding and line ends."""
        if self._digest is None and self.head().startswith(PARQUET_MARK):
            digest = hashlib.sha256()
            for chunk in self.chunks():
                digest.update(chunk)
            self._digest = digest.hexdigest()
        if self._digest is None:
            deque(self.blocks(by_line), maxlen=0)
        return str(self._digest)

    def bad_line(self, line: int, problem: str, unit: str = "line") -> None:
        """Refuse the load, or with --skip-bad note, once, that the reader goes on without the line."""
        if not self.options.skip_bad:
            raise InputError(
                f"{self.name}, {unit} {line}: {problem}; mend it, or load the rest with --skip-bad"
            )
        self.oddities.skip(f"{self.name}, {unit} {line}", problem)

    @property
    def stem(self) -> str:
        """What a table is called: its file's name without any suffix."""
        return PurePath(self.plain_name).stem

    def assume(self, message: str) -> None:
        self.oddities.assumptions.append(f"{self.name}: {message}")

    def note(self, message: str) -> None:
        self.oddities.note(f"{self.name}: {message}")

    def _guessed(self, encoding: str) -> None:
        self.note(f"not UTF-8, so it was read as {encoding}; if names look wrong, use --encoding")


def one_line_name(path: str) -> str:
    """A file's name or path, which may hold any bytes, as text that the database can store."""
    return re.sub(r"[\0-\x1f]", "?", path.encode(errors="replace").decode())


class Stream(io.RawIOBase):
    """Blocks of bytes as a file, for a parser that wants one."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = filter(None, blocks)
        self._block = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not (size := self._block.readinto(buffer)):
            self._block = io.BytesIO(next(self._blocks, b""))
            size = self._block.readinto(buffer)
        return size
