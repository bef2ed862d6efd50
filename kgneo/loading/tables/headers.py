"""Finds a text table's header and delimiter. Titles and notes may stand above the header."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from kgneo.loading.source import Source, UnknownFormatError
from kgneo.loading.summary import shown
from kgneo.loading.tables.layouts import EXPECTED, Layout, find_column, is_unmistakable, key_stem, layout_of
from kgneo.loading.tables.records import REMARKS, Dialect, records
from kgneo.loading.tables.rows import as_title

_DELIMITERS = ",\t;|"
_LINES_SEARCHED = 30

_Test = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class HeaderHints:
    line: bytes = b""
    """The header of a table that keeps it in a file of its own."""
    columns: Sequence[str] | None = None
    """Those that the mapping file names, if it describes the table."""


def find_dialect(source: Source, data: bytes, format: str | None, hints: HeaderHints) -> Dialect:
    chosen = source.options.delimiter or {"tsv": "\t"}.get(format or "")
    delimiters = chosen or _DELIMITERS
    if hints.line and (found := _find_header(source, hints.line, delimiters, _is_known, anywhere=True)):
        return Dialect(found.delimiter, found.header, 0, 1)
    searches: list[tuple[_Test, bool]] = [(is_unmistakable, True), (_is_known, False)]
    if (mapped := hints.columns) is not None:
        searches.insert(0, (lambda header: any(_has(header, title) for title in mapped), False))
        searches.append((lambda header: True, False))
    for test, anywhere in searches if format not in ("triples", "paper") else ():
        if found := _find_header(source, data, delimiters, test, anywhere=anywhere):
            return found
    lines = [line for line in _first_lines(data) if line[2].strip() and not line[2].startswith("```")]
    for delimiter in chosen or ("\t,;| " if format in ("triples", "paper") else "\t"):
        widths = [len(text.rstrip().split(delimiter)) for _, _, text in lines]
        usual = max((5, 3), key=widths.count)
        if widths.count(usual) >= max(len(widths) / 2, 1):
            # A title or a count may stand above the rows.
            first = next(place for place, width in enumerate(widths) if width > 1)
            number, start, _ = lines[first]
            if first:
                source.note(f"left out what stands above line {number}")
            return Dialect(
                delimiter, [f"column {n + 1}" for n in range(usual)], start, number, has_header=False
            )
    number, _, text = lines[0] if lines else (1, 0, "")
    raise UnknownFormatError(
        f"{source.name}, line {number}: {shown(text)} is no header that kgneo knows; {EXPECTED}. Add one, "
        "or say what the file is with --format (triples: three columns without a header), "
        "--delimiter or --map"
    )


def _first_lines(data: bytes) -> Iterator[tuple[int, int, str]]:
    """The number, start and text of each."""
    for number, line in enumerate(islice(re.finditer(rb"(?m)^.*", data), _LINES_SEARCHED), 1):
        yield number, line.start(), line[0].decode()


def _is_known(header: Sequence[str]) -> bool:
    return layout_of(header) is not None


def _has(header: Sequence[str], title: str) -> bool:
    return find_column(header, [title.casefold()]) is not None


def _find_header(
    source: Source, data: bytes, delimiters: str, test: _Test, *, anywhere: bool
) -> Dialect | None:
    """The first line that passes the test under some delimiter.

    Unless it may stand `anywhere`, it has to be the first line that is as wide as the rows below it.
    """
    above: list[str] = []
    lone_id = None
    for number, start, text in _first_lines(data):
        for delimiter in sorted(delimiters, key=text.count, reverse=True):
            dialect = _header_at(data, start, number, delimiter)
            if dialect is None or not test(dialect.header):
                continue
            if not anywhere and not _heads_the_rows(dialect, data, above):
                continue
            width = sum(map(bool, dialect.header))
            if delimiter == "\t" and width in (3, 5) and _is_a_row(dialect, data, above):
                return None
            if width == 1:
                lone_id = lone_id or dialect
                continue
            if above:
                source.note(f"left out what stands above the header in line {number}")
            return dialect
        if text.strip(_DELIMITERS + ' "') and not text.lower().startswith((*REMARKS, "sep=", '"sep=')):
            above.append(text)
    return lone_id


def _heads_the_rows(dialect: Dialect, data: bytes, above: list[str]) -> bool:
    header, delimiter = [title for title in dialect.header if title], dialect.delimiter
    below = data[dialect.start : dialect.start + 100_000].decode(errors="ignore")
    rows = [cells or [] for _, cells in islice(records(below, dialect), _LINES_SEARCHED)]
    widths = sorted(
        max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0) for row in rows
    )
    is_repeated = any(row[1:2] == header[1:2] and row[:1] != header[:1] for row in rows)
    return (
        (len(header) > 1 or not re.search(f"[{_DELIMITERS}]", data[: dialect.start].decode()))
        and not any(re.fullmatch(r"[\d.,-]+", title) for title in header[:2])
        and not any(sum(map(bool, text.split(delimiter))) >= max(len(header), 2) for text in above)
        and (not rows or widths[len(widths) // 4] <= len(dialect.header))
        and not (delimiter == "\t" and len(header) in (3, 5) and (is_repeated or not _has_sure_key(header)))
    )


def _has_sure_key(header: Sequence[str]) -> bool:
    """Madrid ends like a key too, and may stand in the first of a file's triples."""
    return (
        layout_of(header) is not Layout.KEYED or any(map(key_stem, header)) or all(map(str.islower, header))
    )


def _is_a_row(dialect: Dialect, data: bytes, above: list[str]) -> bool:
    """In a file without a header, some entity may well be called "id". Then its line is like the others."""
    if (
        layout_of(dialect.header) is not Layout.NODES
        or find_column(dialect.header, ["type", "name"]) is not None
    ):
        return False
    middle = f"\t{dialect.header[len(dialect.header) // 2]}\t"
    others = [text for _, _, text in _first_lines(data) if text.split("\t") != dialect.header]
    return any(middle in text for text in others) or any(text.strip().count("\t") >= 2 for text in above)


def _header_at(data: bytes, start: int, line: int, delimiter: str) -> Dialect | None:
    """A spreadsheet's header cell may be wrapped, and then the header takes several lines."""
    text = ""
    for end in islice(re.finditer(rb"\n|\Z", memoryview(data)[start:]), 10):
        text = data[start : start + end.end()].decode()
        if text.count('"') % 2 == 0:
            break
    _, cells = next(records(text, Dialect(delimiter, [], start, line)), (0, None))
    if not cells or text.count('"') % 2:
        return None
    header = [as_title(cell) for cell in cells]
    header[0] = header[0].removeprefix("#").lstrip()
    return Dialect(delimiter, header, start + len(text.encode()), line + text.count("\n"))
