"""A doubt under review, and how a result moves between two rule files."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from kgneo.digits import format_cell, format_value, is_number
from kgneo.execution.following import as_bag
from kgneo.presentation.explanations import doubt_headline, movement
from kgneo.presentation.layout import Look
from kgneo.presentation.results import aggregates, group_names, is_total, literal_places
from kgneo.presentation.text import counted
from kgneo.result import Result
from kgneo.rulebook.review import Case

_MOST_LINES = 5


def case_lines(look: Look, case: Case, left: int) -> Iterator[str]:
    yield look.styled(f"{counted(left, 'doubt')} to go", "dim")
    yield from (look.styled(f"{rule}.", "bold") for rule in case.rules)
    notes = [f"For example, {example}" for example in case.examples]
    notes += [f"Reason: {case.reason}."] * bool(case.reason)
    size = f", and joins about {counted(round(case.size), 'pair')} of nodes" * bool(
        case.size and not case.effects
    )
    notes.append(f"For now it {'counts' if case.counts else 'does not count'}{size}.")
    effects = [
        f"{name}: {doubt_headline(doubt, exact=True)}"
        + "".join(f", and that {m}" for m in [movement(doubt.moved, result)] if m)
        for name, result, doubt in case.effects
    ]
    yield from (look.styled(f"  {line}") for line in (*notes, *_cut(effects)))


def move_lines(before: Result, after: Result) -> list[str]:
    """Between two exact results of one question. Empty if they are the same."""
    if is_total(before) and is_total(after):
        return [*_cells("", before.columns, before.rows[0], after.rows[0])]
    old, new = (Counter(map(format_value, each.rows)) for each in (before, after))
    if (
        not (measured := aggregates(before))
        or measured != aggregates(after)
        or len({*group_names(before)}) < len(before.rows)
    ):
        return _cut(
            [*(f"+ {row}" for row in (new - old).elements()), *(f"- {row}" for row in (old - new).elements())]
        )
    places, lines = literal_places(before, after), list[str]()
    for name, row, place in zip(group_names(before), before.rows, places, strict=True):
        lines += (
            [f"- {format_value(row)}"]
            if place is None
            else _cells(f"{name}: ", before.columns, row, after.rows[place])
        )
    lines += (
        f"+ {format_value(after.rows[place])}" for place in sorted({*range(len(after.rows))} - {*places})
    )
    return _cut(lines)


def _cells(group: str, columns: list[str], before: list[Any], after: list[Any]) -> Iterator[str]:
    for name, old, new in zip(columns, before, after, strict=True):
        if _has_moved(old, new):
            share = f" ({(new - old) / abs(old):+.1%})" if old and is_number(old) and is_number(new) else ""
            texts = [format_cell(value, [value, value]) for value in (old, new)]
            ends = " to ".join(texts if texts[0] != texts[1] else map(str, (old, new)))
            yield f"{group}{name} from {ends}{share}"


def _has_moved(old: Any, new: Any) -> bool:
    """A sum of floats depends on their order, in its last digits."""
    if isinstance(old, float) and isinstance(new, float):
        return not math.isclose(old, new, rel_tol=1e-12) and not (math.isnan(old) and math.isnan(new))
    return as_bag(old) != as_bag(new)


def _cut(lines: list[str]) -> list[str]:
    return (
        lines
        if len(lines) <= _MOST_LINES + 1
        else [*lines[:_MOST_LINES], f"and {len(lines) - _MOST_LINES:,} more"]
    )
