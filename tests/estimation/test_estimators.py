from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from kgneo import estimation
from kgneo.estimation import Bootstrap, Design, Estimates, Hits


def sample(weights, draws, size=np.inf):
    """One stratum and one group, with a hit for each weight."""
    zeros = np.zeros(len(weights), dtype=np.int64)
    design = Design(np.array([draws]), np.array([size]), np.array([max(weights, default=1000.0)]))
    return design, Hits(zeros, zeros, np.array(weights, dtype=float), zeros + 1)


def interval(estimator, design, hits, values, bootstrap=None):
    spread = estimator(design, hits, np.array(values, dtype=float), 1)
    return estimation.intervals(spread, design.resolution, 0.95, bootstrap)


def test_sum_and_its_variance_are_unbiased_over_every_sample_with_replacement():
    # The last candidate is no answer. Dividing by the hits alone, as Eq. 7 is printed, fails here.
    chances, values = np.array([0.1, 0.2, 0.3, 0.4]), np.array([5.0, 7.0, 11.0])
    mean = square = variance = 0.0
    for drawn in product(range(4), repeat=3):
        found = [unit for unit in drawn if unit < 3]
        spread = estimation.total(*sample(1 / chances[found], 3), values[found], 1)
        chance = chances[list(drawn)].prod()
        mean, square = mean + chance * spread.value[0], square + chance * spread.value[0] ** 2
        variance += chance * spread.moment(2)[0]
    assert mean == pytest.approx(23)
    assert variance == pytest.approx(square - 23**2)


def test_sum_and_its_variance_are_unbiased_over_every_sample_without_replacement():
    values = np.array([5.0, 7.0, 11.0, 2.0])
    spreads = [
        estimation.total(*sample([6.0] * len(found), 3, size=6), values[found], 1)
        for found in ([unit for unit in drawn if unit < 4] for drawn in combinations(range(6), 3))
    ]
    estimates = [spread.value[0] for spread in spreads]
    assert np.mean(estimates) == pytest.approx(25)
    assert np.mean([spread.moment(2)[0] for spread in spreads]) == pytest.approx(np.var(estimates))


def test_a_large_even_sample_gets_the_textbook_interval():
    values = np.random.default_rng(0).normal(100, 10, 20_000)
    found = interval(estimation.mean, *sample([1e6] * len(values), len(values)), values)
    expected = stats.t.interval(0.95, len(values) - 1, values.mean(), stats.sem(values))
    assert (found.low[0], found.high[0]) == pytest.approx(expected, abs=1e-4)


def test_a_small_sample_gets_students_quantile():
    values = [9.0, 11.0] * 3
    found = interval(estimation.mean, *sample([1e6] * 6, 6), values)
    assert found.margin[0] == pytest.approx(stats.t.ppf(0.975, 5) * stats.sem(values), rel=1e-3)


def test_the_side_of_the_tail_is_the_wider():
    values = np.random.default_rng(0).lognormal(0, 1.5, 200)
    found = interval(estimation.mean, *sample([1e6] * 200, 200), values)
    assert found.high[0] - found.value[0] > 1.1 * (found.value[0] - found.low[0])


@pytest.mark.parametrize("hits", [0, 400])
def test_draws_that_all_agree_leave_room_for_what_they_could_miss(hits):
    found = interval(estimation.count, *sample([1000.0] * hits, 400), [1] * hits)
    assert found.margin[0] == pytest.approx(1000 * stats.binomtest(0, 400).proportion_ci().high, rel=0.01)


def test_a_sum_of_zeros_has_no_interval():
    found = interval(estimation.total, *sample([1000.0] * 99, 400), [0] * 99)
    assert (found.low[0], found.high[0]) == (-np.inf, np.inf)


def test_the_bag_of_little_bootstraps_agrees_with_the_central_limit_theorem():
    rng = np.random.default_rng(0)
    values = rng.normal(100, 10, 5000)
    drawn = sample([1e6] * 5000, 10_000)
    bootstrapped = interval(estimation.total, *drawn, values, Bootstrap(10, 0.7, 100, rng))
    assert bootstrapped.margin[0] == pytest.approx(
        interval(estimation.total, *drawn, values).margin[0], rel=0.06
    )


def test_the_papers_example_of_growth():
    # 578 +- 6.5 from 100 draws, at an error bound of 1%: Eq. 12 asks for about 16 more.
    found = Estimates(*(np.array([value]) for value in (578.0, 571.5, 584.5, 100, 99.0, 0.0)))
    ratio = estimation.margin_ratio(found, 0.01)
    assert ratio[0] == pytest.approx(6.5 / (578 * 0.01 / 1.01))
    assert int(estimation.wanted_draws(100, np.inf, ratio, paper_scale=0.6)[0]) - 100 == 16
    assert estimation.wanted_draws(100, np.inf, ratio)[0] >= 100 * ratio[0] ** 2


def test_the_stopping_bias_of_a_count_is_that_of_inverse_sampling():
    # Drawing until k hits overstates their share by about 1 / k (Haldane 1945).
    found = interval(estimation.count, *sample([1e6] * 2000, 200_000), [1] * 2000)
    assert found.stopping_bias[0] == pytest.approx(found.value[0] / 2000, rel=0.05)


def test_the_tail_index_tells_pareto_from_log_normal():
    rng = np.random.default_rng(0)
    assert estimation.tail_index(1 + rng.pareto(1.5, 100_000)) == pytest.approx(1.5, rel=0.15)
    assert estimation.tail_index(rng.lognormal(0, 1, 100_000)) > 2


def test_no_more_draws_are_wanted_than_there_are_units():
    assert estimation.wanted_draws(100, 500, np.array([np.inf, 50.0])).max() <= 500
