"""Which groups a result shows, in which order, and whether the estimates could have chosen wrongly."""

import math
import operator
from collections.abc import Iterator, Sequence

from kgneo.binding.summary import Filter, Summary
from kgneo.execution.answers import Groups
from kgneo.execution.tables import GroupResult
from kgneo.values.order import sort_key

_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def ordered(summary: Summary, groups: Groups, results: Sequence[GroupResult]) -> list[GroupResult]:
    """By ORDER BY, and then by the groups' keys."""
    results = sorted(results, key=lambda result: sort_key(groups.keys[result.group]))
    for position, descending in reversed(summary.order):
        results.sort(key=lambda r: sort_key((*r.values, *groups.keys[r.group])[position]), reverse=descending)
    return results


def selected(summary: Summary, results: Sequence[GroupResult]) -> list[GroupResult]:
    """Of results in order, those that pass the filters and the cut."""
    return _passing(summary, results)[summary.window]


def borderline(summary: Summary, results: Sequence[GroupResult]) -> list[GroupResult]:
    """Those whose intervals lie across a filter's threshold."""

    def is_across(result: GroupResult, test: Filter) -> bool:
        low, high = _ends(result, test.cell)
        return len({_TESTS[test.operator](end, test.threshold) for end in (low, high)}) > 1

    return [result for result in results if any(is_across(result, test) for test in summary.filters)]


def selection_warnings(summary: Summary, results: Sequence[GroupResult]) -> Iterator[str]:
    if borderline(summary, results):
        yield "an interval lies across the threshold of WHERE, so a group may be wrongly in or out"
    if summary.cuts_by_estimate and _cut_is_unsure(summary, _passing(summary, results)):
        yield "the intervals overlap where SKIP or LIMIT cuts, so other groups may belong among these"


def _passing(summary: Summary, results: Sequence[GroupResult]) -> list[GroupResult]:
    def passes(result: GroupResult, test: Filter) -> bool:
        value = result.values[test.cell]
        return value is not None and bool(_TESTS[test.operator](value, test.threshold))

    return [result for result in results if all(passes(result, test) for test in summary.filters)]


def _cut_is_unsure(summary: Summary, results: Sequence[GroupResult]) -> bool:
    cell, descending = next(key for key in summary.order if key[0] < len(summary.cells))
    for place in (
        place for place in (summary.window.start, summary.window.stop) if place and place < len(results)
    ):
        lower, upper = (
            (results[place:], results[:place]) if descending else (results[:place], results[place:])
        )
        if max(_ends(result, cell)[1] for result in lower) > min(_ends(result, cell)[0] for result in upper):
            return True
    return False


def _ends(result: GroupResult, cell: int) -> tuple[float, float]:
    low, high = result.intervals[cell] or (None, None)
    return (
        low if isinstance(low, int | float) else -math.inf,
        high if isinstance(high, int | float) else math.inf,
    )
