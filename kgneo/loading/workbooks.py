"""Excel and OpenDocument workbooks, each sheet as the CSV that would hold its cells without loss."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, time
from typing import IO

from kgneo.errors import InputError
from kgneo.loading.source import BLOCK_BYTES, Source
from kgneo.loading.summary import shown

OLD_MARK = b"\xd0\xcf\x11\xe0"
MAX_CELLS = 100_000_000

_UNNAMED = re.compile(r"(?i)(?:sheet|tabelle|feuil|hoja|foglio|blad|planilha|table) ?\d*")
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>/]*>')
_NO_VALUE = re.compile(rb'</f>(?:<v ?/>|<v></v>)?</c>|<c [^>]*t="e"')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    if "mimetype" in names:
        with archive.open("mimetype") as file:
            return b"spreadsheet" in file.read(100)
    return "xl/workbook.xml" in names or "xl/workbook.bin" in names


def check_sheets(source: Source, archive: zipfile.ZipFile) -> None:
    """The reader holds a sheet as a rectangle, so one stray cell far out could take all the memory."""
    for name in (name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)):
        rows = columns = lacking = 0
        with archive.open(name) as file:
            while chunk := file.read(BLOCK_BYTES) + file.readline(1000):
                cells = _CELL.findall(chunk)
                columns = max([columns, *map(_column_number, {letters for letters, _ in cells})])
                rows = max([rows, *(int(row[:9]) for _, row in cells[-1:])])
                lacking += len(_NO_VALUE.findall(chunk))
        if rows * columns > MAX_CELLS:
            raise InputError(
                f"{source.name}: a sheet spans {rows:,} rows and {columns:,} columns, and the limit is "
                f"{MAX_CELLS:,} cells; delete what stands outside its table"
            )
        if lacking:
            what = "formulas with an error or without a saved result, read as empty"
            source.oddities.count(what, lacking, f"in {source.name}")


def sheets(source: Source) -> Iterator[tuple[str, str, IO[bytes]]]:
    """Each sheet's name, its table's name, and its cells. "Sheet1" is called after the workbook."""
    import python_calamine as calamine

    try:
        with source.path.open("rb") as file:
            workbook = calamine.CalamineWorkbook.from_filelike(file)
        for sheet in workbook.sheets_metadata:
            if sheet.visible != calamine.SheetVisibleEnum.Visible:
                source.note(f"the hidden sheet {shown(sheet.name)} is left out")
            elif sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                text, mark = io.StringIO(), source.options.decimal or "."
                csv.writer(text, lineterminator="\n").writerows(
                    [_spelled(c, mark) for c in row] for row in rows
                )
                if rows:
                    table = source.stem if _UNNAMED.fullmatch(sheet.name) else sheet.name
                    yield sheet.name, table, io.BytesIO(text.getvalue().encode(errors="replace"))
    except calamine.CalamineError as error:
        raise InputError(
            f"{source.name} is no workbook, or is damaged or locked: {shown(str(error))}"
        ) from error


def _spelled(cell: object, decimal_mark: str) -> str:
    if isinstance(cell, float):
        is_whole = cell.is_integer() and abs(cell) < 2**53
        return str(int(cell)) if is_whole else repr(cell).replace(".", decimal_mark)
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(reversed(letters[:4])))
