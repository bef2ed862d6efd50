"""Groups and listed answers as the rows of a result, in order and cut to their limit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from kgneo.arrays import Ints, distinct, ints
from kgneo.digits import Interval
from kgneo.execution.tally import Line
from kgneo.language import Question
from kgneo.language.expressions import Expression, Variable
from kgneo.language.values import as_key, sort_key
from kgneo.options import Options
from kgneo.search.answers import Groups
from kgneo.search.bindings import Bindings, evaluate
from kgneo.search.problem import Problem
from kgneo.search.trace import Trace

Cells = tuple[list[list[Any]], list[list[Interval | None]]]


def ordered(question: Question, groups: Groups, lines: Sequence[Line]) -> list[Line]:
    """By ORDER BY, and then by the groups' keys."""
    aggregates = [column.expression for column in question.columns if column.is_aggregate]
    lines = sorted(lines, key=lambda line: sort_key(groups.keys[line.group]))
    for key, descending in reversed(question.order if lines else ()):
        position = [*aggregates, *question.keys].index(key)
        lines.sort(
            key=lambda line: sort_key((*line.values, *groups.keys[line.group])[position]), reverse=descending
        )
    return lines


def window(question: Question) -> slice:
    return slice(question.skip, None if question.limit is None else question.skip + question.limit)


def aggregate_rows(problem: Problem, groups: Groups, lines: Sequence[Line]) -> Cells:
    question = problem.question
    whole = [place for place, key in enumerate(question.keys) if isinstance(key, Variable)]
    nodes = distinct(ints([groups.keys[line.group][place] for line in lines for place in whole]))
    entities = problem.snapshot.entities.describe(nodes)
    rows, intervals = [], []
    for line in lines:
        keys = (
            entities[key].properties if place in whole else key
            for place, key in enumerate(groups.keys[line.group])
        )
        values, bounds = iter(line.values), iter(line.intervals)
        rows.append([next(values if column.is_aggregate else keys) for column in question.columns])
        intervals.append([next(bounds) if column.is_aggregate else None for column in question.columns])
    return rows, intervals


def ranking_columns(options: Options) -> list[str]:
    return ["score", "path"] if options.why else ["score"] if options.top else []


def listing_rows(problem: Problem, targets: Ints, options: Options) -> Cells:
    """One row for each answer. With `top` or `why`, the best matched come first."""
    question, trace = problem.question, Trace(problem, targets) if ranking_columns(options) else None
    extras: list[list[Any]] = [[]] * len(targets)
    if trace:
        targets, scores, best_rows = trace.ranked(options.top)
        extras = [
            [score, row][: len(ranking_columns(options))]
            for score, row in zip(scores, best_rows, strict=True)
        ]
    order = list(range(len(targets)))
    for key, descending in reversed(question.order):
        keys = [sort_key(_as_keys(value)) for value in _listed(problem, targets, key)]
        order.sort(key=keys.__getitem__, reverse=descending)
    order = order if question.distinct else order[window(question)]
    columns = [_listed(problem, targets[ints(order)], column.expression) for column in question.columns]
    rows = [[*cells, *extras[position]] for position, *cells in zip(order, *columns, strict=True)]
    if question.distinct:
        firsts: dict[str, list[Any]] = {}
        for row in rows:
            firsts.setdefault(repr(row[: len(columns)]), row)
        rows = [*firsts.values()][window(question)]
    if trace and options.why:
        for row, path in zip(rows, trace.best_paths([row[-1] for row in rows]), strict=True):
            row[-1] = path
    return rows, [[None] * len(row) for row in rows]


def _as_keys(value: Any) -> Any:
    return [*map(as_key, value)] if isinstance(value, list) else as_key(value)


def _listed(problem: Problem, targets: Ints, expression: Expression) -> list[Any]:
    """Each target's value, or its list of values if it has several."""
    if isinstance(expression, Variable):
        entities = problem.snapshot.entities.describe(np.sort(targets))
        return [entities[target].properties for target in targets.tolist()]
    rows, found = evaluate(problem, Bindings.of({problem.question.target: targets}), [expression])
    values: list[Any] = found.tolist()
    if len(values) == len(targets):
        return values
    bounds = np.searchsorted(rows, np.arange(len(targets) + 1)).tolist()
    return [values[start] if stop == start + 1 else values[start:stop] for start, stop in pairwise(bounds)]
