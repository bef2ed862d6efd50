"""A budget and a cancellation end a statement on the server too, from any thread."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from kgneo import CancelledError
from kgneo.execution import handle
from kgneo.store.database import Database

ENDLESS = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN max(a % b) AS endless"
CARS = "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'}) RETURN avg(c.price)"
WALK = {"match": "literal", "method": "walk", "seed": 0}


@pytest.fixture
def becomes(database):
    """Wait until so many of kgneo's transactions, beside this one, are open."""

    def wait(count):
        text = "SHOW TRANSACTIONS YIELD metaData WHERE metaData.kgneo IS NOT NULL RETURN count(*) - 1"
        return any(database.read(text)[0][0] == count or time.sleep(0.05) for _ in range(600))

    return wait


@pytest.fixture
def cars(cypher):
    cypher(
        "CREATE (s {name: 'Sweden'}) "
        "FOREACH (i IN range(1, 9000) | CREATE (s)<-[:madeIn]-(:Car {price: i % 100}))"
    )


def test_a_budget_without_a_result_is_an_error(graph, becomes, monkeypatch):
    monkeypatch.setattr(handle, "FIRST_RESULT_SECONDS", 0)
    with ThreadPoolExecutor(1) as pool, pytest.raises(CancelledError, match=r"budget of 0\.5 s ran out"):
        pool.submit(graph.query, ENDLESS, budget=0.5).result()
    assert becomes(0)


def test_a_budget_cuts_a_round_and_gives_the_one_before(graph, cars, becomes, monkeypatch):
    graph.query(CARS, error=0.5, **WALK)
    rounds, read = graph.stream(CARS, budget=2, **WALK), Database.read
    first = next(rounds)
    with monkeypatch.context() as patch:
        patch.setattr(Database, "read", lambda self, *_, **__: read(self, ENDLESS))
        (last,) = rounds
    assert (last.rows, last.converged) == (first.rows, False)
    assert "budget of 2 s" in last.warnings[0]
    assert becomes(0)
    assert last.refine(error=0.05).converged


def test_another_thread_cancels_a_stream(graph, becomes):
    rounds = graph.stream(ENDLESS)
    with ThreadPoolExecutor(1) as pool:
        asking = pool.submit(list, rounds)
        assert becomes(2)  # The statement, and the one that pins the ids.
        rounds.cancel()
        with pytest.raises(CancelledError):
            asking.result()
    assert becomes(0)
    assert graph.query("RETURN 1").rows == [[1]]


def test_a_stream_that_is_left_holds_no_transaction(graph, cars, becomes):
    rounds = graph.stream(CARS, **WALK)
    next(rounds)
    assert becomes(1)
    del rounds
    assert becomes(0)


def test_a_stream_goes_on_from_the_refinements_of_its_results(graph, cars):
    with ThreadPoolExecutor(2) as pool:
        results, refined = [], []
        for result in graph.stream(CARS, error=0.015, **WALK):
            results.append(result)
            refined += pool.map(lambda error, result=result: result.refine(error=error), (0.04, 0.03))
    draws = [result.draws for result in results]
    assert draws == sorted(draws)
    assert draws[1] >= refined[1].draws > draws[0]
    assert all(each.converged for each in (results[-1], *refined))
    assert results[-1].rows[0][0] == pytest.approx(49.5, rel=0.03)
