"""Numbers as tables spell them: either decimal mark, grouped digits, and a spreadsheet's dress."""

from dataclasses import dataclass

import pyarrow.compute as pc

from kgneo.arrays import Mask
from kgneo.errors import InputError
from kgneo.loading.columns import Array, changed_where, matching, only
from kgneo.loading.summary import shown
from kgneo.loading.tables.rows import Rows

_SPACE = " \u00a0\u202f\u2009"
_UNIT = "[$€£¥₹%]"
_OTHER_MARK = {".": ",", ",": "."}
_MINUS = "\u2212"
_NUMBER_LIKE = (
    rf"[-+({_MINUS}]?(?:{_UNIT}[{_SPACE}]?)?[-({_MINUS}]?"
    rf"[\d.,][\d.,'’{_SPACE}]*(?:[eE][+-]?\d+)?(?:[{_SPACE}]?{_UNIT})?[-)]?"
)
_ADVICE = "name the decimal mark with --decimal . or --decimal ,"
# Postcodes, article numbers and telephone numbers would lose something as numbers.
_CODE = r"0\d+|\+[1-9]\d{9,14}"


def _spelling(decimal: str) -> str:
    group = f"[{_OTHER_MARK[decimal]}'’{_SPACE}]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"


@dataclass(frozen=True)
class Numerals:
    """A column's cells without units, and which of them are numbers under each decimal mark."""

    cells: Array
    fits: dict[str, Mask]
    units: list[str]

    @classmethod
    def of(cls, cells: Array) -> "Numerals":
        cells = only(cells, matching(cells, _NUMBER_LIKE))
        dressed = matching(cells, rf".*(?:{_UNIT}|[({_MINUS}]).*|.*\d-")
        found = pc.extract_regex(cells.filter(dressed), f"(?P<unit>{_UNIT})").drop_null()
        cells = changed_where(cells, dressed, _undressed)
        fits = {mark: matching(cells, _spelling(mark)) for mark in _OTHER_MARK}
        return cls(cells, fits, sorted(pc.unique(found.field("unit")).to_pylist()))

    @property
    def count(self) -> int:
        return int((self.fits["."] | self.fits[","]).sum())

    @property
    def are_codes(self) -> bool:
        return bool(matching(self.cells, _CODE).any() and not matching(self.cells, ".*[.,].*").any())

    @property
    def marks_shown(self) -> set[str]:
        """The decimal marks that some cell proves, by being a number under that mark alone."""
        return {mark for mark, other in _OTHER_MARK.items() if (self.fits[mark] & ~self.fits[other]).any()}

    def in_plain(self, rows: Rows, marks_in_file: set[str]) -> Array:
        """Spell the numbers as programs do, with null for other cells. Refuse an unclear decimal mark."""
        mark = rows.source.options.decimal or self._decimal_mark(rows, marks_in_file)
        cells = only(self.cells, self.fits[mark])

        def plain(some: Array) -> Array:
            some = pc.replace_substring_regex(some, f"[{_OTHER_MARK[mark]}'’{_SPACE}]", "")
            return pc.replace_substring(some, ",", ".")

        return changed_where(cells, matching(cells, r".*[^\d.eE+-].*" if mark == "." else r".*\D.*"), plain)

    def _decimal_mark(self, rows: Rows, marks_in_file: set[str]) -> str:
        own = self.marks_shown
        if len(own) == 2:
            point, comma = (int((self.fits[mark] & ~self.fits[_OTHER_MARK[mark]]).argmax()) for mark in ".,")
            both = f"{shown(self.cells[point].as_py())} and {shown(self.cells[comma].as_py())}"
            raise InputError(f"{rows.place(max(point, comma))}: one column has both {both}; {_ADVICE}")
        # Between commas, another column's "1,2" is as likely a list as a number, and proves nothing.
        marks = own or marks_in_file
        if len(marks) == 1 and (own or marks == {"."} or rows.delimiter != ","):
            return next(iter(marks))
        # 1.234 is a plain number unless something, such as a semicolon, hints at decimal commas.
        hinted = rows.delimiter == ";" or bool(marks)
        unclear = self.fits["."] & matching(self.cells, r".*[.,].*" if hinted else r".*,.*")
        if unclear.any():
            cell = shown(self.cells[row := int(unclear.argmax())].as_py())
            raise InputError(
                f"{rows.place(row)}: {cell} may have a decimal mark or a thousands mark; {_ADVICE}"
            )
        return "."


def _undressed(cells: Array) -> Array:
    """Drop the unit, and turn an accountant's (5) and 5- into -5."""
    cells = pc.replace_substring_regex(cells, rf"[{_SPACE}]?{_UNIT}[{_SPACE}]?", "")
    cells = pc.replace_substring_regex(cells, r"^\((.*)\)$|^(\d.*)-$", r"-\1\2")
    return pc.replace_substring(cells, _MINUS, "-")
