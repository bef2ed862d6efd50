"""A quick version of benchmarks/coverage.py."""

import numpy as np
import pytest

from benchmarks import league
from benchmarks.trials import SAMPLERS, trials

AGGREGATES = ["count(x)", "sum(x.wage)", "avg(x.wage)"]


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_intervals_hold_95_times_in_100_and_estimates_are_unbiased(league_graph, sampler):
    covered = []
    for shape, start in league.SHAPES.items():
        for aggregate in AGGREGATES:
            text = f"{start} {aggregate}"
            outcomes = trials(
                league_graph, text, sampler, 30, league.matching(text) | {"error": 0.1, "seed": 1}
            )
            assert outcomes.ended_exactly < 3, (shape, aggregate)
            assert abs(outcomes.bias_score) < 4, (shape, aggregate)
            covered += outcomes.covered
    # Of 720 intervals, 95% +- 0.8% hold.
    assert 0.93 <= np.mean(covered) <= 0.975


@pytest.mark.parametrize("method", ["walk", "probe", "stationary"])
@pytest.mark.parametrize("shape", league.SHAPES)
def test_one_sample_serves_every_aggregate_of_every_shape(ask, shape, method):
    returned = ", ".join(AGGREGATES)
    exact = ask(shape, returned, method="exact")
    sampled = ask(shape, returned, method=method, error=0.1, confidence=0.99)
    assert (sampled.method, sampled.exact, sampled.converged) == (method, False, True)
    for truths, values, intervals in zip(exact.rows, sampled.rows, sampled.intervals, strict=True):
        for truth, value, (low, high) in zip(truths[-3:], values[-3:], intervals[-3:], strict=True):
            assert low < truth < high
            assert max(high - value, value - low) <= value * 0.1 / 1.1


@pytest.mark.parametrize("shape", league.SHAPES)
def test_the_baseline_and_neo4j_alone_agree_with_exact_search(ask, league_graph, shape):
    text = f"{league.SHAPES[shape]} count(x), sum(x.age)"
    plain = league_graph._database.read(league_graph.cypher(text, **league.matching(text)))
    for method in ("exact", "ssb"):
        assert ask(shape, "count(x), sum(x.age)", method=method).rows == [list(record) for record in plain]
