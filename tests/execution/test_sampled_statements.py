"""Sampling beyond plain questions, and intervals that hold after the estimates have chosen the rows."""

import re

import numpy as np
import pytest

from benchmarks import league
from benchmarks.trials import trials
from kgneo.planning import planner

BORN = "MATCH (x:Player)-[:born]->(k:Country {name: 'Country 0'})"
ANYWHERE = "MATCH (x:Player)-[:born]->(k:Country)"


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(planner, "SMALL", 2500)


def holds(sampled, exact):
    """Whether the rows are the same, but for estimates within their intervals."""
    rows = zip(exact.rows, sampled.rows, sampled.intervals, strict=True)
    cells = (cell for row in rows for cell in zip(*row, strict=True))
    return all(ends[0] <= truth <= ends[1] if ends else truth == value for truth, value, ends in cells)


@pytest.mark.parametrize(
    "text",
    [
        f"{BORN} WITH x, x.wage * 2 AS double WHERE x.age > 20 "
        "RETURN count(*), sum(double) / count(x), round(avg(double), 1)",
        f"{BORN} RETURN 100.0 * sum(CASE x.foot WHEN 'left' THEN 1 ELSE 0 END) / count(*), "
        "sum(x.age) / count(x)",
        f"{BORN} RETURN stDev(x.age), stDevP(x.age), "
        "percentileCont(x.wage, 0.5), percentileDisc(x.wage, 0.9)",
        f"{BORN} OPTIONAL MATCH (x)-[:team]->(c) RETURN count(c), count(DISTINCT x), avg(x.age)",
        f"{ANYWHERE} WITH k, count(x) AS n WHERE n > 1000 AND k.name <> 'x' RETURN k.name, n ORDER BY n DESC",
    ],
    ids=["with", "case", "spread", "rows", "filter"],
)
def test_a_statement_is_sampled_and_its_intervals_hold(ask, text):
    sampled = ask(text, "", method="walk", error=0.1, confidence=0.99)
    assert (sampled.method, sampled.exact, sampled.converged) == ("walk", False, True)
    assert holds(sampled, ask(text, "", method="exact"))


def test_auto_samples_a_large_statement_and_refines_it(ask, large):
    text = f"{BORN} WITH x RETURN round(avg(x.age), 2)"
    rough = ask(text, "", error=0.05)
    assert (rough.exact, rough.converged) == (False, True)
    assert rough.refine(error=1e-6).rows == ask(text, "", method="exact").rows


@pytest.mark.parametrize(
    ("rest", "said"),
    [
        ("RETURN count(DISTINCT x.age)", "DISTINCT values"),
        ("RETURN size(collect(x))", "through size"),
        ("RETURN sum(x.age) / count(x) * 2", "drop its remainder"),
        ("WITH x LIMIT 10 RETURN count(x)", "depends on all rows"),
        ("WITH x.age AS age, count(x) AS n RETURN count(n)", "goes on with its aggregates"),
        ("WITH x RETURN max(x.foot)", "no finite numbers"),
    ],
)
def test_what_has_no_honest_interval_is_counted_and_says_why(ask, rest, said):
    result = ask(f"MATCH (x:Player {{age: 20}}) {rest}", "", method="probe")
    assert (result.exact, result.method) == (True, "exact")
    assert said in result.warnings[0]


def test_a_sampled_extreme_states_the_share_beyond_it(ask):
    shares = []
    for seed in range(20):
        result = ask("simple", "max(x.wage)", method="probe", seed=seed, error=0.02)
        stated = float(re.search(r"at most ([\d.]+)% of the values are higher", result.warnings[0])[1])
        shares.append((result.rows[0][0], stated))
    wages = np.array([wage for (wage,) in ask("simple", "x.wage").rows])
    assert sum(100 * np.mean(wages > greatest) <= stated < 3 for greatest, stated in shares) >= 19


@pytest.mark.parametrize(
    ("chosen", "all_"),
    [
        (f"{BORN} RETURN x.age, count(x) AS n ORDER BY n DESC LIMIT 1", f"{BORN} RETURN x.age, count(x)"),
        (
            f"{BORN} WITH x.age AS age, avg(x.wage) AS a WHERE a > 44000 RETURN age, a",
            f"{BORN} WITH x RETURN x.age, avg(x.wage)",
        ),
    ],
    ids=["limit", "filter"],
)
def test_intervals_hold_for_the_rows_that_estimates_choose_among_equal_groups(league_graph, chosen, all_):
    options = league.matching(chosen) | {"error": 0.5, "max_draws": 2400, "seed": 0}
    outcomes = trials(league_graph, chosen, "probe (edges)", 200, options, truth=all_)
    assert len(outcomes.covered) > 150
    assert np.mean(outcomes.covered) >= 0.91
    assert abs(outcomes.bias_score) < 3.5


def test_auto_counts_where_a_sample_cannot_tell_the_winner(ask, large):
    returned = "x.age, count(x) AS n ORDER BY n DESC, x.age LIMIT 1"
    assert ask("simple", returned, error=0.3).rows == ask("simple", returned, method="exact").rows


def test_a_small_group_that_carries_much_of_a_sum_is_not_left_out(graph, cypher, large):
    cypher(
        "CREATE (s:Shop {name: 'Corner'})<-[:soldBy]-(:Item {kind: 'yacht', price: 1000000}) "
        "FOREACH (i IN range(1, 12000) | CREATE (:Item {kind: 'pen', price: 1 + i % 2})-[:soldBy]->(s))"
    )
    start, options = (
        "MATCH (i:Item)-[:soldBy]->({name: 'Corner'})",
        {"error": 0.1, "seed": 0, "match": "literal"},
    )
    for seed in range(60):  # One sample in thirty draws the yacht.
        result = graph.query(f"{start} RETURN i.kind, sum(i.price)", **options | {"seed": seed})
        assert (result.exact, result.warnings, result.rows[1]) == (False, [], ["yacht", 1_000_000])
    assert result.intervals[0][1][0] < 18_000 < result.intervals[0][1][1]
    result = graph.query(f"{start} WITH i RETURN i.kind, sum(i.price)", **options)
    assert result.rows == [["pen", 18_000], ["yacht", 1_000_000]]
