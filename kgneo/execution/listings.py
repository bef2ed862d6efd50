"""The answers of a plain question as the rows of a result, in order and cut to their limit."""

from collections.abc import Hashable
from itertools import pairwise
from typing import Any

import numpy as np

from kgneo.arrays import Ints, among, ints
from kgneo.language.expressions import Attribute, Expression, Variable
from kgneo.options import Options
from kgneo.search.bindings import Bindings
from kgneo.search.bound import BoundQuestion
from kgneo.search.trace import Trace
from kgneo.store.entities import Entity
from kgneo.values.order import identity, sort_key
from kgneo.values.requests import Request, Role


def ranking_columns(options: Options) -> list[str]:
    return ["score", "path"] if options.why else ["score"] if options.top else []


class _DeletedError(Exception):
    """Another program deleted some answers before their values were read."""

    def __init__(self, nodes: Ints) -> None:
        self.nodes = np.sort(nodes)


def listing_rows(bound: BoundQuestion, targets: Ints, options: Options) -> list[list[Any]]:
    """One row for each answer. With `top` or `why`, the best matched come first."""
    described: dict[int, Entity] = {}
    while True:
        try:
            return _rows(bound, targets, options, described)
        except _DeletedError as deleted:
            targets = targets[~among(targets, deleted.nodes)]


def _rows(
    bound: BoundQuestion, targets: Ints, options: Options, described: dict[int, Entity]
) -> list[list[Any]]:
    question, trace = bound.question, Trace(bound, targets) if ranking_columns(options) else None
    extras: list[list[Any]] = [[]] * len(targets)
    if trace:
        targets, scores, best_rows = trace.ranked(options.top)
        extras = [
            [score, row][: len(ranking_columns(options))]
            for score, row in zip(scores, best_rows, strict=True)
        ]
    order = list(range(len(targets)))
    for key, descending in reversed(question.order):
        keys = [*map(sort_key, _listed(bound, targets, key, Role.KEY, described))]
        order.sort(key=keys.__getitem__, reverse=descending)
    # Two nodes with the same properties are still two.
    may_repeat = question.distinct and not any(isinstance(c.expression, Variable) for c in question.columns)
    if not may_repeat:
        options.check_rows(len(order := order[question.window]))
    columns = [
        _listed(bound, targets[ints(order)], column.expression, Role.VALUE, described)
        for column in question.columns
    ]
    rows = [[*cells, *extras[position]] for position, *cells in zip(order, *columns, strict=True)]
    if may_repeat:
        firsts: dict[Hashable, list[Any]] = {}
        for row in rows:
            firsts.setdefault(identity(row[: len(columns)]), row)
        rows = [*firsts.values()][question.window]
    if trace and options.why:
        for row, path in zip(rows, trace.best_paths([row[-1] for row in rows]), strict=True):
            row[-1] = path
    return rows


def _listed(
    bound: BoundQuestion, targets: Ints, expression: Expression, role: Role, described: dict[int, Entity]
) -> list[Any]:
    """Each target's value. An attribute is as it is stored, and anything else is a list if it has several."""
    if isinstance(expression, Variable):
        described |= bound.snapshot.entities.describe(ints(sorted({*targets.tolist()} - described.keys())))
        if deleted := {*targets.tolist()} - described.keys():
            raise _DeletedError(ints([*deleted]))
        return [dict(described[target].properties) for target in targets.tolist()]
    is_stored = role is Role.VALUE and isinstance(expression, Attribute)
    found = Bindings.of({bound.question.target: targets}).evaluated(
        bound, Request(Role.STORED if is_stored else role, (expression,))
    )
    if not (is_there := np.bincount(found.row, minlength=len(targets)) > 0).all():
        raise _DeletedError(targets[~is_there])
    values: list[Any] = found.columns[0].tolist()
    if is_stored:
        # A list in the cache must not be handed out, where it could be changed.
        return [
            [*value[0]] if isinstance(value, list) and isinstance(value[0], list) else value
            for value in values
        ]
    if len(values) == len(targets):
        return values
    ends = np.searchsorted(found.row, np.arange(len(targets) + 1)).tolist()
    return [values[start] if stop == start + 1 else values[start:stop] for start, stop in pairwise(ends)]
