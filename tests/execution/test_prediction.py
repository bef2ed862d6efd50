"""People in two countries. Most support a club of their own, and a third do not say where they live."""

import json

import numpy as np
import pytest

from kgneo.errors import InputError

ASKED = "MATCH (x:Person)-[:livesIn]->({name: 'k0'}) %s RETURN %s"


@pytest.fixture
def people(cypher):
    rng = np.random.default_rng(0)
    country = (rng.random(1500) < 0.6).astype(int)
    club = np.where(rng.random(1500) < 0.9, country, 1 - country) + 2 * rng.integers(5, size=1500)
    wage, is_silent = rng.integers(10, 20, size=1500) + 10 * country, rng.random(1500) < 1 / 3
    cypher(
        """CREATE (k0:Country {name: 'k0'}), (k1:Country {name: 'k1'})
        WITH [k0, k1] AS countries UNWIND range(0, 9) AS n CREATE (club:Club)
        WITH countries, collect(club) AS clubs UNWIND $rows AS row
        WITH row, countries[row[0]] AS country, clubs[row[1]] AS club
        CREATE (x:Person {wage: row[2], odd: row[2] % 2})-[:supports]->(club)
        WITH * WHERE row[3] = 0 CREATE (x)-[:livesIn]->(country)""",
        rows=np.column_stack([country, club, wage, is_silent]).tolist(),
    )
    return wage[country == 0], wage[(country == 0) & ~is_silent]


def test_the_intervals_hold_the_complete_graphs_values(people, graph, cli):
    whole, stated = people
    result = graph.query(ASKED % ("", "count(x), sum(x.wage)"), predict=True)
    assert not result.exact
    assert result.stated == [[len(stated), stated.sum()]]
    assert np.add(result.stated, result.predicted) == pytest.approx(np.array(result.rows))
    assert result.intervals[0][0][0] <= len(whole) <= result.intervals[0][0][1] < 1.1 * len(whole)
    assert result.rows[0][0] == pytest.approx(len(whole), rel=0.05)
    silent = 1500 - graph.query("MATCH (x)-[:livesIn]->() RETURN count(x)").rows[0][0]
    assumption = f"the prediction assumes that the {silent} entities without livesIn resemble the others"
    assert result.warnings == [assumption]
    grouped = graph.query(
        ASKED % ("WHERE x.wage < 15", "x.odd, avg(x.wage) ORDER BY x.odd DESC"), predict=True
    )
    for (odd, _), (_, (low, high)) in zip(grouped.rows, grouped.intervals, strict=True):
        assert low <= whole[(whole < 15) & (whole % 2 == odd)].mean() <= high < low + 0.5
    assert [row[0] for row in grouped.rows] == [row[0] for row in grouped.predicted] == [1, 0]

    shown = cli("query", ASKED % ("", "count(x)"), "--predict").stdout
    assert shown.split()[:5] == ["if", "complete", "stated", "predicted", "literal"]
    assert json.loads(cli("query", ASKED % ("", "count(x)"), "--predict", "--json").stdout)["stated"] == [
        [len(stated)]
    ]
    assert "stated" not in graph.query(ASKED % ("", "count(x)")).to_dict()


def test_it_says_when_it_knows_only_the_base_rate_or_nothing_is_missing(people, cypher, graph):
    whole, _ = people
    cypher("MATCH (club:Club) DETACH DELETE club")
    result = graph.query(ASKED % ("", "count(x)"), predict=True)
    assert "no better than the base rate" in result.warnings[-1]
    assert result.intervals[0][0][0] <= len(whole) <= result.intervals[0][0][1]
    cypher("MATCH (x:Person) WHERE NOT (x)-->() DELETE x")
    result = graph.query(ASKED % ("", "count(x), avg(x.wage)"), predict=True)
    assert (result.rows, result.predicted, result.exact) == (result.stated, [[0, None]], False)
    assert "nothing to predict" in result.warnings[-1]


def test_other_questions_are_refused(people, graph):
    for text in (
        ASKED % ("", "max(x.wage)"),
        ASKED % ("", "x.wage"),
        ASKED % ("WITH x", "count(x)"),
        "MATCH (x:Person)-[:livesIn]->(k) RETURN k.name, count(x)",
        "MATCH (x)-[:livesIn]->({name: 'k0'}) RETURN count(x)",
    ):
        with pytest.raises(InputError, match="a prediction needs"):
            graph.query(text, predict=True)
    with pytest.raises(InputError, match="no entity of that type has it"):
        graph.query(
            "MATCH (x:Club)-[:livesIn]->({name: 'k0'}) RETURN count(x)", predict=True, match="literal"
        )
