"""The statements that were made of plain words, as a person reads them."""

from collections.abc import Iterator, Sequence

from kgneo.errors import InputError
from kgneo.presentation.text import printable, printable_cypher
from kgneo.reading import Reading


def chosen(readings: Sequence[Reading], number: int) -> Reading:
    if not 0 < number <= len(readings):
        raise InputError(f"there is no reading {number}; the last is {len(readings)}")
    return readings[number - 1]


def unplaced_warnings(reading: Reading) -> Iterator[str]:
    if reading.unplaced:
        words = ", ".join(f'"{printable(words)}"' for words in reading.unplaced)
        yield f"could not place {words}, so the statement leaves that out"


def other_lines(readings: Sequence[Reading], shown: int, remedy: str) -> Iterator[str]:
    if len(readings) > 1:
        yield from ("", f"Other readings, for {remedy} N:")
        yield from (f"{n}  {printable_cypher(text)}" for n, text in enumerate(readings, 1) if n != shown)
