"""Read all the files of a load."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from kgneo.errors import InputError
from kgneo.loading.facts import Facts
from kgneo.loading.formats import read_file
from kgneo.loading.options import LoadOptions
from kgneo.loading.source import Source
from kgneo.loading.summary import Oddities
from kgneo.progress import Progress
from kgneo.store.loads import LoadedFile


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
        for path in sizes:
            source = Source(path, options, oddities, advance)
            try:
                its_facts = [part for part in read_file(source) if any(map(len, part.keys))]
            except InputError as error:
                if not options.skip_bad:
                    raise
                oddities.skip(f"a whole file: {error}")
                continue
            if not its_facts:
                source.note("holds nothing to load")
                continue
            facts += its_facts
            whole_path = os.fsencode(path.resolve()).decode(errors="replace")
            files[whole_path] = LoadedFile(source.plain_name, source.digest(), source.has_blank_nodes)
    if not facts and oddities.skipped:
        raise InputError(f"nothing is left to load; {oddities.warnings()[0]}")
    return Input(facts, files)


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
