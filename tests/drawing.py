"""Runs a sampler to its end, where a question would hand over to the exact answer long before."""

from collections import Counter

import numpy as np
import pytest

from kgneo.arrays import ints
from kgneo.binding import bind, parsed
from kgneo.execution.execute import source_for
from kgneo.execution.growth import GrowingSample
from kgneo.options import Options
from kgneo.planning import sampling_plan

SAMPLERS = ("walk", "probe", "stationary")


def drawn(graph, text, method, options):
    """The value and the keys of each answer that the draws find, once nothing is left to draw.

    A sampler without replacement then weighs each answer at exactly one, if its probabilities are right.
    """
    plan = sampling_plan(
        bind(*parsed(text, {}), graph._snapshots.current(), checked := Options(method=method, **options)),
        checked,
    )
    source, growing = (
        source_for(plan, checked),
        GrowingSample.by(plan.strategies[0], np.random.default_rng(0)),
    )
    while growing.sampler.population and not growing.sampler.exhausted:
        growing.grow(source, 10_000 if method == "stationary" else 3, checked.error)
    sample = growing.sample
    weights = Counter()
    for target, group, weight in zip(
        sample.target, sample.hits.group, sample.hits.answers(sample.design), strict=True
    ):
        weights[source.measured(0, ints([target]), ints([group])).value[0], *source.groups.keys[group]] += (
            weight
        )
    assert method == "stationary" or weights == pytest.approx(dict.fromkeys(weights, 1))
    assert sample.draws or not weights
    return {*weights}
