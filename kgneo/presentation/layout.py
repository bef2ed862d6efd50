"""Lines and tables of text.

Nothing is ever cut to fit, and there is no markup for data to slip into. Rich's tables do both,
and take a minute over a listing that these take a second for.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from kgneo.presentation.text import printable

_CODES = {"bold": 1, "dim": 2, "cyan": 36}
_EIGHTHS = " ▏▎▍▌▋▊▉"
_GAP = "  "
# One long value pushes its own row aside instead of widening the column for all.
_WIDEST_COLUMN = 80


@dataclass(frozen=True)
class Look:
    """What the output can show. The default suits a pipe."""

    colour: bool = False
    blocks: bool = True
    width: int = 100

    def styled(self, text: str, style: str = "") -> str:
        text = printable(text)
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self.colour and style and text else text

    def bar(self, cells: float) -> str:
        if not self.blocks:
            return "#" * round(cells)
        whole, eighths = divmod(max(round(8 * cells), cells > 0), 8)
        return self.styled(("█" * whole + _EIGHTHS[eighths]).rstrip(), "cyan")


def table(
    look: Look,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    right: Collection[int] = (),
    shares: Sequence[float] = (),
) -> Iterator[str]:
    """Aligned lines. The columns in `right` are flush right, and `shares` from 0 to 1 become bars."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    full = sum(widths) + len(_GAP) * len(widths)
    room = max(10, min(30, look.width - full))

    def line(row: list[str]) -> str:
        padding = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
        return _GAP.join(
            pad + cell if number in right else cell + pad
            for number, (cell, pad) in enumerate(zip(row, padding, strict=True))
        )

    if any(header):
        yield look.styled(line(cells[0]).rstrip(), "bold")
    for number, row in enumerate(cells[1:]):
        yield (line(row) + _GAP + look.bar(room * shares[number]) if shares else line(row)).rstrip()


def indented(lines: Iterator[str]) -> Iterator[str]:
    return (_GAP + line for line in lines)


def _width(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)
