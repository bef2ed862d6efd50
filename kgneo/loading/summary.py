"""What came in, and what was odd about it."""

from collections import Counter
from dataclasses import dataclass

_SKIPS_SHOWN = 10


@dataclass(frozen=True)
class LoadSummary:
    """The counts are of what the files hold; the `new_` ones of what the graph did not have before."""

    files: int
    entities: int
    edges: int
    values: int
    types: int
    predicates: int
    attributes: int
    new_entities: int
    new_edges: int
    skipped: int
    writer: str
    seconds: float
    warnings: tuple[str, ...]


class Oddities:
    """Collects a load's warnings."""

    def __init__(self) -> None:
        self.skipped = 0
        self._notes: dict[str, None] = {}
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    def note(self, message: str) -> None:
        self._notes[message] = None

    def count(self, what: str, number: int, example: str) -> None:
        """Add to a kind of oddity that is reported once, with its total and its first example."""
        self._counts[what] += number
        self._examples.setdefault(what, example)

    def skip(self, what: str) -> None:
        self.skipped += 1
        if self.skipped <= _SKIPS_SHOWN:
            self.note(f"skipped {what}")

    def warnings(self) -> tuple[str, ...]:
        counted = [f"{what}: {n:,}, such as {self._examples[what]}" for what, n in self._counts.items()]
        more = [f"skipped {self.skipped - _SKIPS_SHOWN:,} more"] if self.skipped > _SKIPS_SHOWN else []
        return (*self._notes, *more, *counted)


def shown(text: str) -> str:
    """A value from a file, short and on one line, for a message."""
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[:81])
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'
