"""Predicate vectors as a file: a line has a predicate and its numbers, separated by tabs or by spaces."""

import csv
import math
import os
import re
import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from kgneo.embedding.models import DEFAULT_MODEL, Model, model_named
from kgneo.embedding.options import RefreshOptions, Vectors
from kgneo.errors import InputError

_Row = tuple[str, str, Sequence[str | float]]
"""Where it stands, the predicate, and its numbers."""

_MODEL_LINE = re.compile(r"#\s*model:\s*(\w+)\s*")
# A name that a spreadsheet would run, or that would read as a comment, is written after an apostrophe.
_RISKY = tuple("=+-@#'\t\r\n ")


@dataclass(frozen=True)
class Imported:
    source: str
    model: Model
    vectors: dict[str, list[float]]

    def for_predicates(self, predicates: Collection[str]) -> dict[str, list[float]]:
        """The vectors by the graph's names. An IRI or a bare local name serves where it fits just one."""
        theirs, ours = _by_local_name(self.vectors.keys() - set(predicates)), _by_local_name(predicates)
        clear = [
            local for local in theirs.keys() & ours.keys() if len(theirs[local]) == len(ours[local]) == 1
        ]
        names = {ours[local][0]: theirs[local][0] for local in clear}
        names |= {name: name for name in predicates if name in self.vectors}
        if not names:
            raise InputError(
                f'{self.source} has no predicate of this graph: it has "{min(self.vectors)}", '
                f'and the graph has "{min(predicates)}"'
            )
        return {name: self.vectors[names[name]] for name in sorted(names)}


def import_vectors(options: RefreshOptions) -> Imported | None:
    """Read and check `options.vectors`. The model decides the inverse: TransE, unless one is named."""
    if options.vectors is None:
        return None
    model = model_named(options.model) if options.model else None
    rows: list[_Row]
    if isinstance(options.vectors, Mapping):
        source = "the mapping of vectors"
        rows = [(f'the vector of "{name}"', name, row) for name, row in options.vectors.items()]
    else:
        source = str(options.vectors)
        named, rows = _read(Path(options.vectors))
        if named and model and named != model:
            raise InputError(f"{source} holds {named.title} vectors, not {model.title}; leave --model out")
        model = model or named
    vectors: dict[str, list[float]] = {}
    for place, name, cells in rows:
        if name in vectors:
            raise InputError(f'{place}: "{name}" has a vector already; keep one')
        vectors[name] = _numbers(place, cells, len(rows[0][2]))
    if not vectors:
        raise InputError(f"{source} has no vectors; give each predicate a line: its name, then its numbers")
    model = model or model_named(DEFAULT_MODEL)
    try:
        model.inverse(np.zeros((1, len(rows[0][2]))))
    except InputError as error:
        raise InputError(f"{source} does not fit {model.title}: {error}") from None
    return Imported(source, model, vectors)


def check_writable(path: Path) -> None:
    if path.is_dir() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        raise InputError(f"cannot write {path}; name a file in a folder that exists and that you may write")


def export_vectors(path: Path, model: str, vectors: Vectors) -> None:
    """Write a file that `import_vectors` reads back exactly. It replaces an older one only once whole."""
    in_place = path.is_symlink() or (path.exists() and not path.is_file())
    draft = path if in_place else path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(f"# model: {model}\n")
            for name, vector in vectors.items():
                file.write("\t".join([_cell(name), *map(repr, vector)]) + "\n")
        if not in_place:
            draft.replace(path)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)


def _cell(name: str) -> str:
    name = f"'{name}" if name.startswith(_RISKY) else name
    return '"' + name.replace('"', '""') + '"' if set(name) & set('"\t\r\n') else name


def _read(path: Path) -> tuple[Model | None, list[_Row]]:
    model = None
    rows: list[_Row] = []
    for line, cells in _lines(path):
        if cells[0].startswith("#"):
            if named := _MODEL_LINE.fullmatch("".join(cells)):
                model = model_named(named[1])
            continue
        name, *numbers = cells if len(cells) > 1 else cells[0].split()
        name = name[1:] if name.startswith("'") and name[1:].startswith(_RISKY) else name
        rows.append((f"{path}, line {line}", name, numbers))
    # word2vec's first line gives the number of vectors and their length.
    if len(rows) > 1 and [rows[0][1], *rows[0][2]] == [str(len(rows) - 1), str(len(rows[1][2]))]:
        del rows[0]
    return model, rows


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.reader(file, delimiter="\t", strict=True)
            for cells in reader:
                while cells and not cells[-1].strip():
                    cells.pop()
                if cells:
                    yield reader.line_num, cells
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not UTF-8 text; unpack or convert it") from error
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from error


def _numbers(place: str, cells: Sequence[str | float], length: int) -> list[float]:
    if not len(cells):
        raise InputError(f"{place}: no numbers follow the predicate; separate them by tabs or spaces")
    if len(cells) != length:
        raise InputError(f"{place}: {len(cells)} numbers, where the first vector has {length}")
    return [_number(place, cell) for cell in cells]


def _number(place: str, cell: str | float) -> float:
    with suppress(ValueError, TypeError):
        if math.isfinite(number := float(cell)):
            return number
    raise InputError(f'{place}: "{cell!s:.40}" is no finite number')


def _by_local_name(names: Collection[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(re.split(r"[/#]|__", name.strip("<>"))[-1], []).append(name)
    return groups
