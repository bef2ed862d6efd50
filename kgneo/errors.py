"""Every error that kgneo raises on purpose."""

from collections.abc import Iterable


class KgneoError(Exception):
    """The base of kgneo's errors. The message says what is wrong, where, and what to try."""


class InputError(KgneoError):
    """A question, an option or a file is wrong. The command line exits with 2."""


class QuestionError(InputError):
    """A question cannot be read, or names something that the graph does not have."""

    def __init__(self, problem: str, place: tuple[int, int] | None = None, advice: str = "") -> None:
        where = f" (line {place[0]}, column {place[1]})" if place else ""
        super().__init__(f"{problem}{where}; {advice}" if advice else f"{problem}{where}")
        self.line = place[0] if place else None
        self.column = place[1] if place else None


class NotReadOnlyError(QuestionError):
    """A statement would write, administer, or read a file or URL."""


class MissingParameterError(QuestionError):
    """A statement names a parameter that was not given."""


class TooManyRowsError(InputError):
    """A result has more rows than `max_rows`."""


class ServerError(KgneoError):
    """The server or the machine failed. The command line exits with 1."""


class CancelledError(KgneoError):
    """A question was cancelled, or its budget ran out before it had a result."""


def suggest(word: str, known: Iterable[str]) -> str:
    """Return 'did you mean "x"?' for the known words nearest to `word`, or '' if none is near."""
    from rapidfuzz import fuzz, process

    near = process.extract(word, sorted(known), scorer=fuzz.ratio, processor=str.casefold, score_cutoff=60)
    names = [f'"{name}"' for name, score, _ in near[:3] if score >= near[0][1] - 10]
    return f"did you mean {' or '.join(names)}?" if names else ""
