"""What came in, and what was odd about it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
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
    assumptions: tuple[str, ...] = ()
    """How each table was read whose header does not say so."""


class Oddities:
    """Collects a load's warnings."""

    def __init__(self) -> None:
        self.assumptions: list[str] = []
        self._skips: dict[str, str] = {}
        self._notes: dict[str, None] = {}
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}

    def note(self, message: str) -> None:
        self._notes[message] = None

    def count(self, what: str, number: int, example: str) -> None:
        """Add to a kind of oddity that is reported once, with its total and its first example."""
        self._counts[what] += number
        self._examples.setdefault(what, example)

    def skip(self, place: str, problem: str) -> None:
        """A place counts once, however many problems it has."""
        self._skips.setdefault(place, problem if self.skipped < _SKIPS_SHOWN else "")

    @property
    def skipped(self) -> int:
        return len(self._skips)

    def has_skipped(self, file: str) -> bool:
        return f"the whole of {file}" in self._skips

    def skip_file(self, file: str, problem: str) -> None:
        self.skip(f"the whole of {file}", problem)

    @contextmanager
    def undone_on_error(self) -> Iterator[None]:
        """What is noted of a file that then fails is forgotten."""
        before = {name: copy(value) for name, value in vars(self).items()}
        try:
            yield
        except Exception:
            vars(self).update(before)
            raise

    def warnings(self) -> tuple[str, ...]:
        counted = [f"{what}: {n:,}, such as {self._examples[what]}" for what, n in self._counts.items()]
        more = [f"skipped {self.skipped - _SKIPS_SHOWN:,} more"] if self.skipped > _SKIPS_SHOWN else []
        skips = [f"skipped {place}: {problem}" for place, problem in self._skips.items() if problem]
        return (*skips, *more, *self._notes, *counted)


def shown(text: str) -> str:
    """A value from a file, short and on one line, for a message."""
    text = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[:81])
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'
