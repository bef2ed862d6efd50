"""Read all the files of a load."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.formats import read_file
from kgneo.loading.options import LoadOptions
from kgneo.loading.source import Source, one_line_name
from kgneo.loading.summary import Oddities
from kgneo.progress import Progress
from kgneo.store.loads import LoadedFile

_HEADER_FILE = re.compile(r"(.+?)[-_. ]headers?")
_DATA_FILE = re.compile(r"(.+?)(?:[-_. ](?:data|part))?(?:[-_. ]?\d+)?")


@dataclass(frozen=True)
class Input:
    """The facts of all files that could be read, and those files by their paths."""

    facts: list[Facts]
    files: dict[str, LoadedFile]


def read_files(paths: Sequence[Path], options: LoadOptions, oddities: Oddities, progress: Progress) -> Input:
    sizes = {path: _size(path) for path in paths}
    facts: list[Facts] = []
    files: dict[str, LoadedFile] = {}
    with progress.task("Reading", sum(sizes.values())) as advance:
        sources = [Source(path, options, oddities, advance) for path in sizes]
        headers = _header_files(sources)
        for source in sources:
            try:
                header = headers.get(source)
                header_line = b"".join(header.blocks(by_line=True)) if header else b""
                its_facts = [part for part in read_file(source, header_line) if any(map(len, part.keys))]
            except InputError as error:
                if not options.skip_bad:
                    raise
                oddities.skip(f"a whole file: {error}")
                continue
            if not its_facts:
                if source not in headers.values():
                    source.note("holds nothing to load")
                continue
            facts += its_facts
            whole_path = one_line_name(str(source.path.resolve()))
            files[whole_path] = LoadedFile(source.plain_name, source.digest(), source.has_blank_nodes)
    if not facts and oddities.skipped:
        raise InputError(f"nothing is left to load; {oddities.warnings()[0]}")
    return Input(facts, files)


def _header_files(sources: Sequence[Source]) -> dict[Source, Source]:
    """As for Neo4j's importer, people_header.csv may hold the header of people.csv and people-part2.csv."""
    stems = {source: PurePath(source.plain_name).stem.casefold() for source in sources}
    found = {source: _HEADER_FILE.fullmatch(stem) for source, stem in stems.items()}
    headers = {name[1]: source for source, name in found.items() if name}
    return {
        source: headers[name[1]]
        for source, stem in stems.items()
        if (name := _DATA_FILE.fullmatch(stem)) and name[1] in headers and not found[source]
    }


def _size(path: Path) -> int:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if path.is_dir():
        raise InputError(f"{path} is a folder; name the files in it, such as {path / '*'}")
    if not path.is_file():
        raise InputError(f"{path} is no regular file, and kgneo reads a file twice; save it first")
    return size
