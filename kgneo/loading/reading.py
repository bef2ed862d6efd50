"""Read all the files of a load."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kgneo.errors import InputError
from kgneo.iris import split_term
from kgneo.loading.containers import Unpacker
from kgneo.loading.facts import Facts
from kgneo.loading.formats import read_file
from kgneo.loading.options import LoadOptions
from kgneo.loading.source import Source, UnknownFormatError
from kgneo.loading.summary import Oddities
from kgneo.loading.tables.headers import HeaderHints
from kgneo.loading.tables.keys import Earlier
from kgneo.loading.tables.mapping import read_mapping
from kgneo.loading.tables.rows import Rows
from kgneo.loading.tables.tables import Tables
from kgneo.progress import Progress
from kgneo.store.loads import LoadedFile

_HEADER_FILE = re.compile(r"(.+?)[-_. ]headers?")
_DATA_FILE = re.compile(r"(.+?)(?:[-_. ](?:data|part))?(?:[-_. ]?\d+)?")
_MOST_TYPES = 100


@dataclass(frozen=True)
class Input:
    """The facts of all files that could be read, and those files by their paths."""

    facts: list[Facts]
    files: dict[str, LoadedFile]
    keys: dict[str, str]
    """The keys of this load's tables that no earlier load had, each with its type."""


def read_files(
    paths: Sequence[Path],
    options: LoadOptions,
    oddities: Oddities,
    progress: Progress,
    earlier: Earlier | None = None,
) -> Input:
    mapping = read_mapping(options.map)
    tables = Tables(mapping, earlier or Earlier())
    found: defaultdict[Source, list[Facts]] = defaultdict(list)
    with tempfile.TemporaryDirectory(prefix="kgneo-") as scratch:
        unpacker, sources = Unpacker(Path(scratch)), []
        for source in [_named(path, options, oddities) for path in dict.fromkeys(paths)]:
            with _forgiven(source, is_named=True):
                sources += [*unpacker.files_in(source)]
        headers = _header_files(sources)
        with progress.task("Reading", sum(source.path.stat().st_size for source in sources)) as advance:
            for source in sources:
                source.advance = advance
                with _forgiven(source, is_named=source.path in paths):
                    header = b"".join(headers[source].blocks(by_line=True)) if source in headers else b""
                    hints = HeaderHints(header, mapping.columns_of(source))
                    parts = [*read_file(source, hints)]
                    found[source] = [
                        facts
                        for part in parts
                        for facts in (tables.add(part) if isinstance(part, Rows) else [part])
                    ]
                    del parts  # A large table's text must be gone before the next is read.
        for source, read in tables.waiting(part for parts in found.values() for part in parts):
            with _forgiven(source, is_named=source.path in paths):
                found[source] += read()
        files = {}
        for source, own in found.items():
            own[:] = [part for part in own if any(map(len, part.keys))]
            if own:
                files[source.identity] = _recorded(source, own)
            elif source not in headers.values() and not oddities.has_skipped(source.name):
                source.note("holds nothing to load")
    if not files and (oddities.skipped or unpacker.has_opened):
        raise InputError(f"nothing is left to load; {(*oddities.warnings(), 'there is no file')[0]}")
    mapping.note_unused(oddities)
    return Input([part for parts in found.values() for part in parts], files, tables.new_keys)


@contextmanager
def _forgiven(source: Source, *, is_named: bool) -> Iterator[None]:
    """A folder or an archive may hold other things than data. Any other fault takes --skip-bad."""
    try:
        with source.oddities.undone_on_error():
            yield
    except InputError as error:
        if not source.options.skip_bad and (is_named or not isinstance(error, UnknownFormatError)):
            raise
        source.oddities.skip_file(source.name, str(error))


def _recorded(source: Source, parts: Sequence[Facts]) -> LoadedFile:
    types: set[str] = set()
    for part in parts:
        part.file = source.name
        for statements in part.types if part.replaces else ():
            types.update(split_term(term)[1] for term in statements.terms.dictionary.drop_null().to_pylist())
    recorded = sorted(types) if len(types) <= _MOST_TYPES else None
    return LoadedFile(
        source.plain_name, source.digest(), source.has_blank_nodes, source.identity, recorded, source.name
    )


def _header_files(sources: Sequence[Source]) -> dict[Source, Source]:
    """As for Neo4j's importer, people_header.csv may hold the header of people.csv and people-part2.csv."""
    stems = {source: source.stem.casefold() for source in sources}
    found = {source: _HEADER_FILE.fullmatch(stem) for source, stem in stems.items()}
    headers = {name[1]: source for source, name in found.items() if name}
    return {
        source: headers[name[1]]
        for source, stem in stems.items()
        if (name := _DATA_FILE.fullmatch(stem)) and name[1] in headers and not found[source]
    }


def _named(path: Path, options: LoadOptions, oddities: Oddities) -> Source:
    try:
        path.stat()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if not path.is_file() and not path.is_dir():
        raise InputError(f"{path} is no regular file, and kgneo reads a file twice; save it first")
    return Source(path, options, oddities)
