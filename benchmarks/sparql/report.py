"""The times and errors as a Markdown table."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from statistics import mean, median

from benchmarks.labels import Labelled

_COLUMNS = (
    "engine",
    "form",
    "first run, s",
    "× kgneo",
    "warm, s",
    "× kgneo",
    "median error",
    "mean error",
    "timeouts, first / warm",
    "refused",
    "beats kgneo, first / warm / error",
)


@dataclass
class Outcome:
    question: Labelled
    seconds: list[float] = field(default_factory=list)
    """The first run, then the warm ones. A timeout is infinite."""
    count: float | None = None
    arguable: int = 0
    """How many of the entities counted are arguable."""
    failure: str | None = None

    @property
    def error(self) -> float:
        if self.count is None:
            return math.inf
        return abs((self.count - self.arguable) / len(self.question.answers) - 1)

    @property
    def first(self) -> float:
        return math.inf if self.failure else self.seconds[0]

    @property
    def warm(self) -> float:
        return math.inf if self.failure else median(self.seconds[1:])


@dataclass(frozen=True)
class Row:
    engine: str
    form: str
    outcomes: list[Outcome]


def report(ours: Row, peers: list[Row], timeout: float) -> str:
    table = [_COLUMNS, ["---"] * len(_COLUMNS), *(_cells(row, ours, timeout) for row in [ours, *peers])]
    unadjusted = [replace(each, arguable=0).error for each in ours.outcomes]
    lines = [
        *("| " + " | ".join(cells) + " |" for cells in table),
        "",
        f"Times are sums over {len(ours.outcomes)} questions; a ratio under 1 means that kgneo loses. "
        f"A timeout counts as {timeout} s and a refusal as 0 s, which makes the sum a lower bound. "
        "Errors are of COUNT against the model-labelled answers, over the questions that were answered. "
        "kgneo's leave out the arguable entities; with them, they are "
        f"{median(unadjusted):.1%} (median) and {mean(unadjusted):.1%} (mean).",
        "",
    ]
    return "\n".join(
        [*lines, *(note for row in peers if row.engine != ours.engine for note in _notes(row))]
    ).rstrip()


def _cells(row: Row, ours: Row, timeout: float) -> list[str]:
    cells, timeouts = [row.engine, row.form], []
    refused = sum(bool(each.failure) for each in row.outcomes)
    for run in ("first", "warm"):
        times = [getattr(each, run) for each in row.outcomes if not each.failure]
        timeouts.append(times.count(math.inf))
        total = sum(timeout if math.isinf(time) else time for time in times)
        ratio = total / sum(getattr(each, run) for each in ours.outcomes)
        bound = "≥ " if timeouts[-1] or refused else ""
        cells += [f"{bound}{total:.3f}", f"{bound}{ratio:.3g}"]

    errors = [each.error for each in row.outcomes if each.count is not None]
    cells += [f"{average(errors):.1%}" if errors else "–" for average in (median, mean)]
    pairs = list(zip(row.outcomes, ours.outcomes, strict=True))
    wins = [sum(getattr(a, by) < getattr(b, by) for a, b in pairs) for by in ("first", "warm", "error")]
    return [*cells, _slashed(timeouts), str(refused), "–" if row is ours else _slashed(wins)]


def _slashed(numbers: list[int]) -> str:
    return " / ".join(map(str, numbers))


def _notes(row: Row) -> Iterable[str]:
    """Questions left unanswered, and counts that differ from what the same pattern gives in Cypher."""
    names = defaultdict(list)
    for each in row.outcomes:
        question = each.question
        expected = question.literal_count if row.form == "literal" else len(question.answers)
        if each.failure:
            names[f"refused ({each.failure})"].append(question.name)
        elif each.count is None:
            names["timed out on every run"].append(question.name)
        elif each.count != expected:
            names["differs from Cypher"].append(f"{question.name} ({each.count} for {expected})")
    return (f"- {row.engine}, {row.form}, {what}: {'; '.join(which)}" for what, which in names.items())
