import json

import pytest

from kgneo import InputError
from kgneo.planning import planner

BORN = "MATCH (x:Player)-[:born]->({name: 'Country 0'})"
BY_COUNTRY = "MATCH (x:Player)-[:born]->(k:Country) RETURN k.name,"


@pytest.fixture
def large(monkeypatch):
    """The league counts as a large graph."""
    monkeypatch.setattr(planner, "SMALL", 2500)


def width(result):
    low, high = result.intervals[0][0]
    return high - low


def test_a_stream_narrows_and_ends_with_what_query_returns(ask):
    rounds = list(ask.stream("simple", "avg(x.wage)", method="walk", error=0.03))
    assert [step.converged for step in rounds] == [False] * (len(rounds) - 1) + [True]
    assert width(rounds[-1]) < width(rounds[0]) / 2
    assert rounds[-1].rows == ask("simple", "avg(x.wage)", method="walk", error=0.03).rows


def test_refining_keeps_the_draws(ask, league_graph):
    rough = ask("simple", "avg(x.wage)", method="probe", error=0.1)
    sent = league_graph._database.statements_sent
    again = rough.refine(error="20%")
    assert (again.rows, again.draws, league_graph._database.statements_sent) == (
        rough.rows,
        rough.draws,
        sent,
    )
    fine = rough.refine(error=0.04)
    assert fine.converged
    assert fine.draws > rough.draws
    assert fine.refine(error=1e-6).rows == ask("simple", "avg(x.wage)", method="exact").rows
    with pytest.raises(InputError, match="ask the question again"):
        rough.refine(tau=0.5)


@pytest.mark.parametrize("method", ["auto", "walk", "probe", "stationary"])
def test_a_seed_repeats_a_result_whatever_is_cached(ask, large, method):
    first = ask("star", "sum(x.wage)", method=method, error=0.1, seed=7)
    other = ask("star", "sum(x.wage)", method=method, error=0.1, seed=8)
    assert ask("star", "sum(x.wage)", method=method, error=0.1, seed=7).rows == first.rows != other.rows


@pytest.mark.parametrize(("limit", "said"), [({"max_draws": 500}, "500 draws"), ({"budget": 1e-9}, "budget")])
def test_a_sampler_that_runs_out_says_so_and_stays_itself(ask, limit, said):
    result = ask("simple", "avg(x.wage)", method="walk", **limit)
    assert (result.method, result.exact, result.converged) == ("walk", False, False)
    assert said in result.warnings[0]
    assert width(result) > 0


@pytest.mark.parametrize("method", ["walk", "probe", "stationary"])
def test_a_sampler_that_exhausts_its_population_is_exact(ask, method):
    result = ask("simple", "count(x)", method=method, error=1e-6)
    assert (result.method, result.exact, result.rows) == (
        method,
        True,
        ask("simple", "count(x)", method="exact").rows,
    )


def test_the_papers_growth_takes_more_rounds(ask):
    def rounds(growth):
        options = {"method": "stationary", "error": 0.04, "growth": growth}
        return sum(len([*ask.stream("simple", "avg(x.wage)", seed=seed, **options)]) for seed in range(6))

    assert rounds("corrected") < rounds("paper")


def test_the_sample_ratio_sizes_the_first_round(ask):
    first = next(
        ask.stream("simple", "count(x)", method="probe", sample_ratio=0.5, blb_subsets=4, blb_scale=0.7)
    )
    assert first.draws == pytest.approx(4 * (0.5 * 14_000) ** 0.7, abs=1)


def test_the_bootstrap_gives_about_the_same_interval(ask):
    options = {"method": "probe", "max_draws": 400, "blb_scale": 1.0, "blb_subsets": 40}
    clt, blb = (ask("simple", "count(x)", interval=interval, **options) for interval in ("clt", "blb"))
    assert width(blb) != width(clt) == pytest.approx(width(blb), rel=0.1)


def test_no_hits_is_not_zero_plus_or_minus_zero(ask):
    result = ask(
        f"{BORN} WHERE x.age > 99 RETURN", "count(x), sum(x.wage), avg(x.wage)", method="probe", max_draws=400
    )
    (count, total, mean), converged = result.intervals[0], result.converged
    assert (result.rows, count[0], total, mean, converged) == ([[0, 0, None]], 0, [None, None], None, False)
    assert count[1] > 100
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("start", "returned", "said"),
    [
        (f"{BORN} WHERE x.fee > 40 RETURN", "count(x)", "fewer than 50 draws"),
        ("simple", "avg(x.age - 27)", "may be zero"),
        ("simple", "sum(x.fee ^ 2)", "heavy tail"),
    ],
)
def test_a_hard_estimate_warns_when_forced_and_is_finished_exactly_otherwise(
    ask, large, start, returned, said
):
    forced = ask(start, returned, method="walk", max_draws=2000)
    assert not forced.converged
    assert said in " ".join(forced.warnings)
    chosen = ask(start, returned)
    assert (chosen.exact, chosen.rows) == (True, ask(start, returned, method="exact").rows)
    assert chosen.draws > 0


def test_values_without_a_variance_warn_even_when_the_bound_is_met(ask):
    def warned(key):
        options = {"method": "walk", "error": 0.5, "sample_ratio": 0.3, "blb_subsets": 1, "blb_scale": 1}
        results = [ask("simple", f"avg(x.{key})", seed=seed, **options) for seed in range(9)]
        return sum(result.converged and "heavy tail" in " ".join(result.warnings) for result in results)

    assert warned("fee") > 3 > warned("wage")


def test_negative_values_mirror_positive_ones(ask):
    up, down = (ask("simple", f"sum({sign}x.wage)", method="walk", error=0.05) for sign in ("", "-"))
    assert down.converged
    assert down.intervals[0][0] == pytest.approx([-end for end in reversed(up.intervals[0][0])])


def test_extremes_are_exact_under_auto_and_one_sided_when_sampled(ask, large):
    exact = ask("simple", "min(x.wage), max(x.wage)")
    sampled = ask("simple", "min(x.wage), max(x.wage)", method="walk")
    (least, greatest), ((low, high),) = sampled.rows[0], exact.rows
    assert exact.exact
    assert low <= least < greatest <= high
    assert (sampled.intervals, sampled.converged) == ([[[None, least], [greatest, None]]], False)
    assert "only a bound" in sampled.warnings[0]


def test_a_small_group_is_counted_exactly_beside_estimated_large_ones(ask, large):
    result = ask(BY_COUNTRY, "count(x)", error=0.3)
    exact = ask(BY_COUNTRY, "count(x)", method="exact")
    assert (result.exact, result.converged, result.warnings) == (False, True, [])
    assert result.intervals[2][1] == [exact.rows[2][1]] * 2
    assert result.intervals[0][1][0] < exact.rows[0][1] < result.intervals[0][1][1]


def test_sampled_groups_say_that_some_may_be_missing(ask):
    result = ask("group", "count(x) AS n ORDER BY n DESC LIMIT 1", method="walk", error=0.1)
    assert result.rows[0][0] == "right"
    assert "may be missing" in result.warnings[0]


def test_a_limit_between_overlapping_intervals_warns(ask):
    result = ask("simple", "x.age, count(x) AS n ORDER BY n DESC LIMIT 3", method="walk", error=0.3)
    assert len(result.rows) == 3
    assert "other groups may belong" in result.warnings[-1]


def test_greedy_validation_takes_no_wrong_answer_and_misses_fewer_with_more_repeats(ask):
    text = "MATCH (x:Player)-[:team]->({name: 'Country 0'}) RETURN"
    options = {"include": ["team/ground"], "max_draws": 10**6, "error": 1e-4}
    truth = ask(text, "count(x)", method="exact", **options).rows[0][0]
    results = [
        ask(text, "count(x)", method="stationary", validation="greedy", repeat=r, **options)
        for r in (1, 3, 100)
    ]
    once, thrice, always = (result.rows[0][0] for result in results)
    assert once < thrice < always == pytest.approx(truth, rel=0.01)
    assert not results[2].exact
    assert "greedy validation misses" in " ".join(results[0].warnings)
