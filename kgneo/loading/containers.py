"""Folders, zip and tar archives and workbooks: the files that they hold."""

import lzma
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from kgneo.errors import InputError
from kgneo.loading import workbooks
from kgneo.loading.source import BLOCK_BYTES, Source, Stream, UnknownFormatError, one_line_name
from kgneo.loading.summary import shown

MAX_FILES = 10_000
MAX_RATIO = 200
"""An archive may unpack to this many times its size, with all the archives in it."""
FREE_BYTES = 100 * 2**20
"""So much is allowed whatever the archive's size."""
MAX_DEPTH = 3

_ZIP_MARK = b"PK\x03\x04"
_NO_DATA = re.compile(
    r"(?i)(?:readme|licen[cs]e|copying|notice|changelog|citation|authors)(?:\.txt|\.\w+\.txt)?"
    r"|.*\.(?:md|rst|pdf|docx?|pptx?|html?|png|jpe?g|gif|svg|py|ipynb|sh|r|toml|ya?ml|cff|bib|log|md5|crc)"
)
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


class Unpacker:
    """It unpacks into `scratch`, each file in a new folder and under its last name alone."""

    def __init__(self, scratch: Path) -> None:
        self.has_opened = False
        self._folders = (scratch / str(number) for number in count())
        self._room = self._allowed = self._files = 0
        self._outermost = ""

    def files_in(self, source: Source, depth: int = 0) -> Iterator[Source]:
        """The file itself, unless it holds others. `depth` is the number of archives around it."""
        if source.path.is_dir():
            inner = self._in_folder(source)
        elif (head := source.head()).startswith((_ZIP_MARK, workbooks.OLD_MARK)) or head[257:262] == b"ustar":
            if depth == MAX_DEPTH:
                raise InputError(f"{source.name} is an archive {MAX_DEPTH + 1} deep; unpack it first")
            if not depth:
                self._room = self._allowed = max(FREE_BYTES, MAX_RATIO * source.path.stat().st_size)
                self._files, self._outermost = 0, source.name
            inner, depth = self._in_archive(source, head), depth + 1
        else:
            yield source
            return
        self.has_opened = True
        for each in inner:
            yield from self.files_in(each, depth)

    def _in_folder(self, folder: Source) -> Iterator[Source]:
        for path in sorted(folder.path.rglob("*")):
            name = PurePosixPath(path.relative_to(folder.path).as_posix())
            if _is_wanted(
                folder, name, is_file=path.is_file(), is_folder=path.is_dir() and not path.is_symlink()
            ):
                yield Source(path, folder.options, folder.oddities)

    def _in_archive(self, source: Source, head: bytes) -> Iterator[Source]:
        try:
            if head.startswith(workbooks.OLD_MARK):
                yield from self._in_workbook(source)
            elif head.startswith(_ZIP_MARK):
                yield from self._in_zip(source)
            else:
                yield from self._in_tar(source)
        except (*_DAMAGE, RuntimeError) as error:  # zipfile raises the last for a password.
            reason = getattr(error, "strerror", None) or f"it is damaged or locked ({shown(str(error))})"
            raise InputError(f"{source.name}: cannot unpack it; {reason}") from error

    def _in_zip(self, source: Source) -> Iterator[Source]:
        with zipfile.ZipFile(source.path) as archive:
            names = archive.namelist()
            if workbooks.is_workbook(archive):
                self._spend(sum(entry.file_size for entry in archive.infolist()))
                workbooks.check_sheets(source, archive)
                yield from self._in_workbook(source)
                return
            if "[Content_Types].xml" in names or "content.xml" in names:
                raise UnknownFormatError(f"{source.name} is a document or slides; save its tables as CSV")
            for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
                name, is_link = (
                    PurePosixPath(entry.filename.replace("\\", "/")),
                    entry.external_attr >> 28 == 10,
                )
                if _is_wanted(source, name, is_file=not is_link, is_folder=entry.is_dir()):
                    with archive.open(entry) as content:
                        yield self._unpacked(source, name, content)

    def _in_tar(self, source: Source) -> Iterator[Source]:
        def counted() -> Iterator[bytes]:
            for chunk in source.chunks():
                self._spend(len(chunk))
                yield chunk

        with tarfile.open(fileobj=Stream(counted()), mode="r|") as archive:
            for entry in archive:
                name = PurePosixPath(entry.name)
                is_file = entry.isfile() and not entry.issparse()
                if _is_wanted(source, name, is_file=is_file, is_folder=entry.isdir()):
                    content = archive.extractfile(entry)
                    assert content is not None
                    self._room += entry.size  # It is spent once as it is read, and once as it is written.
                    yield self._unpacked(source, name, content)

    def _in_workbook(self, source: Source) -> Iterator[Source]:
        """Each sheet becomes a CSV file, so that it is read by the same rules as one."""
        options = replace(source.options, format="csv", delimiter=",", quote='"', encoding="utf-8")
        for sheet, table, content in workbooks.sheets(source):
            inner = self._unpacked(source, PurePosixPath(sheet), content, f"{table}.csv")
            inner.options = options
            yield inner

    def _unpacked(self, archive: Source, name: PurePosixPath, content: IO[bytes], called: str = "") -> Source:
        self._files += 1
        if self._files > MAX_FILES:
            raise InputError(f"{self._outermost} holds over {MAX_FILES:,} files; unpack those that you need")
        (folder := next(self._folders)).mkdir()
        path = folder / re.sub(r'[<>:"/\\|?*]', "_", one_line_name(called or name.name))[-200:]
        with path.open("wb") as file:
            while chunk := content.read(BLOCK_BYTES):
                self._spend(len(chunk))
                if shutil.disk_usage(folder).free < 2 * BLOCK_BYTES:
                    raise InputError(f"no room to unpack {self._outermost}; set TMPDIR to a larger disk")
                file.write(chunk)
        inside = one_line_name(str(name))
        return Source(
            path,
            archive.options,
            archive.oddities,
            name=f"{archive.name}/{inside}",
            identity=f"{archive.identity}/{inside}",
        )

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise InputError(
                f"{self._outermost} unpacks to more than {self._allowed >> 20:,} MB, which is over "
                f"{MAX_RATIO} times its size; if you trust it, unpack it yourself"
            )


def _is_wanted(container: Source, name: PurePosixPath, *, is_file: bool, is_folder: bool) -> bool:
    """Hidden files, and the traces of macOS, Excel and Spark, are passed over in silence."""
    parts = [part for part in name.parts if part not in ("..", "/")]
    if is_folder or not parts or any(part.startswith((".", "__MACOSX", "~$", "_SUCCESS")) for part in parts):
        return False
    if not is_file or _NO_DATA.fullmatch(name.name) or name.name == "..":
        example = f"{container.name}/{one_line_name(str(name))}"
        container.oddities.count("documents, programs and links, left out", 1, example)
        return False
    return True
