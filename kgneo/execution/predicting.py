"""What the entities that are silent about a question's predicate are expected to add to its aggregates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kgneo.arrays import Floats, Ints, distinct, sums
from kgneo.binding.bound import BoundStatement
from kgneo.binding.frames import Frame
from kgneo.binding.outputs import NoIntervalError
from kgneo.compiler import Pairs, compiled
from kgneo.digits import Interval
from kgneo.errors import InputError
from kgneo.estimation.classifier import Chances, chances
from kgneo.execution.answers import Answers, answers_script
from kgneo.execution.selection import ordered, selected
from kgneo.execution.silence import Silence
from kgneo.execution.sources import Source
from kgneo.execution.statements import leniently, records_of
from kgneo.execution.tables import GroupResult, GroupTable, exact_table
from kgneo.options import Options

MOST_ENTITIES = 100_000
"""Of a larger type, a uniform sample of this size stands for all."""


@dataclass(frozen=True)
class Prediction:
    """The three tables have the same groups."""

    source: Source
    whole: GroupTable
    stated: GroupTable
    predicted: GroupTable
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Silent:
    nodes: Ints
    weight: float
    """How many entities each stands for."""
    chances: Chances


class _Cell(NamedTuple):
    value: float | None
    interval: Interval | None
    predicted: float | None


def prediction(bound: BoundStatement, options: Options) -> Prediction:
    assert bound.core is not None
    silent = _silent(bound.core.frame, np.random.default_rng(options.seed or 0))
    try:
        return leniently(bound, partial(_predicted, silent=silent, options=options), is_the_answer=False)
    except NoIntervalError as error:
        raise InputError(f"cannot predict: {error}") from None


def _predicted(bound: BoundStatement, silent: _Silent, options: Options) -> Prediction:
    source = Source(bound)
    frame, summary, script = source.core.frame, source.summary, answers_script(bound, source.core)
    stated = source.add(records_of(bound, compiled(bound, script)))
    # The same statement tells what the silent entities would give, once they are joined to the anchor.
    (edge,), anchors = frame.edges, np.full(len(silent.nodes), min(frame.anchors.values()))
    pairs = Pairs(silent.nodes, anchors) if edge.tail == frame.target else Pairs(anchors, silent.nodes)
    candidates = source.add(records_of(bound, compiled(bound, script, pairs={edge: pairs})))
    columns = [
        _column(source, stated, candidates, silent, number, options)
        for number in range(len(summary.measures))
    ]
    groups = distinct(np.append(stated.group, candidates.group)).tolist() if summary.keys else [0]
    whole = [
        GroupResult(group, tuple(c[group].value for c in columns), tuple(c[group].interval for c in columns))
        for group in groups
    ]
    whole = selected(summary, ordered(summary, source.groups, whole))
    known = {result.group: result for result in exact_table(source).results}
    nothing = tuple(0 if measure.aggregate.is_total else None for measure in summary.measures)
    return Prediction(
        source,
        GroupTable(whole),
        GroupTable([known.get(result.group) or replace(result, values=nothing) for result in whole]),
        GroupTable([replace(r, values=tuple(c[r.group].predicted for c in columns)) for r in whole]),
        tuple(_warnings(frame, silent)),
    )


def _silent(frame: Frame, rng: np.random.Generator) -> _Silent:
    everyone, silence = frame.snapshot.members(frame.nodes[frame.target].types), Silence(frame)
    nodes = np.sort(rng.choice(everyone, min(len(everyone), MOST_ENTITIES), replace=False))
    are_answers = silence.are_answers(nodes)
    if not (speak := are_answers | silence.speak(nodes)).any():
        raise InputError(
            f"cannot predict {frame.edges[0].predicate}: no entity of that type has it to learn from"
        )
    features = silence.features(nodes) if not speak.all() else sparse.csr_array((len(nodes), 0))
    found = chances(features[speak], are_answers[speak], features[~speak], rng)
    return _Silent(nodes[~speak], len(everyone) / len(nodes), found)


def _column(
    source: Source, answers: Answers, candidates: Answers, silent: _Silent, number: int, options: Options
) -> list[_Cell]:
    """One measure, for each group.

    Facts may be missing at random, or more often for answers or for the others. The graph cannot tell which,
    so the value lies midway, and the interval holds under both. The variance of each is that of the silent
    entities' own chances, of sampling them, and of the calibration.
    """
    size, found, weight = len(source.groups), silent.chances, silent.weight
    is_total = source.summary.measures[number].aggregate.is_total
    known, guessed = (source.measured(number, a.target, a.group) for a in (answers, candidates))
    group, values = candidates.group[guessed.row], guessed.value.astype(float)
    places = np.searchsorted(silent.nodes, candidates.target[guessed.row])

    def totals(groups: Ints, shares: Floats, numbers: Floats) -> Floats:
        """The sums of the values, and the counts."""
        return np.array([sums(groups, shares * numbers, size), sums(groups, shares, size)])

    def aggregated(both: Floats) -> Floats:
        return np.asarray(both[0] if is_total else both[0] / np.where(both[1] > 0, both[1], np.nan))

    stated = totals(answers.group[known.row], np.ones(len(known.row)), known.value.astype(float))
    predicted, ends = np.zeros((2, size)), list[Floats]()
    for every, information in ((found.value, 1.0), found.shifted()):
        part = totals(group, weight * (chance := every[places]), values)
        value = aggregated(stated + part)
        terms = weight * (values if is_total else (values - value[group]) / (stated + part)[1][group])
        slopes = np.column_stack([sums(group, terms * column, size) for column in found.slopes[places].T])
        variance = sums(group, terms**2 * chance * (1 - chance / weight), size) / information
        variance += ((slopes @ found.covariance) * slopes).sum(axis=1) / information**2
        margin = NormalDist().inv_cdf((1 + options.confidence) / 2) * np.sqrt(variance)
        predicted, ends = predicted + part / 2, [*ends, value - margin, value + margin]
    value, low, high = aggregated(stated + predicted), np.min(ends, axis=0), np.max(ends, axis=0)
    if is_total and (values >= 0).all():
        every_one = stated[0] + weight * sums(group, values, size)
        low, high = np.maximum(low, stated[0]), np.minimum(high, every_one) if weight == 1 else high
    cells = np.column_stack([value, low, high, aggregated(predicted)]).tolist()
    return [
        _Cell(None, None, None)
        if math.isnan(own)
        else _Cell(own, interval, None if math.isnan(alone) else alone)
        for own, *interval, alone in cells
    ]


def _warnings(frame: Frame, silent: _Silent) -> Iterator[str]:
    (edge,), count = frame.edges, round(len(silent.nodes) * silent.weight)
    if not count:
        yield f"every entity of the type has {edge.predicate}, so there is nothing to predict"
        return
    yield f"the prediction assumes that the {count:,} entities without {edge.predicate} resemble the others"
    if not silent.chances.beats_base_rate:
        yield (
            "the prediction is no better than the base rate: their other edges say nothing of it, so each "
            f"counts as about {silent.chances.base_rate:.2g} of an answer"
        )
