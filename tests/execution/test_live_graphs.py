"""Graphs that kgneo did not load, and that others write."""

import neo4j
import pytest

import kgneo
from kgneo.store.database import Database

CARS = "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(c), sum(c.price)"


@pytest.fixture
def cars(cypher):
    cypher(
        "CREATE (s {name: 'Sweden'}) "
        "FOREACH (i IN range(1, 2000) | CREATE (s)<-[:madeIn]-(:Car:Thing {price: 1, key: i})-[:madeIn]->(s))"
    )


def writing_during_reads(monkeypatch, write, times):
    """Another program commits just before each of the first few statements that read the prices."""
    read, left = Database._read, iter(range(times))

    def interrupted(self, text, *arguments):
        if "c.price" in text and next(left, None) is not None:
            write()
        return read(self, text, *arguments)

    monkeypatch.setattr(Database, "_read", interrupted)


@pytest.mark.parametrize("method", ["auto", "walk", "probe"])
def test_answers_that_are_deleted_under_a_question_leave_all_its_aggregates(
    graph, cypher, cars, monkeypatch, method
):
    writing_during_reads(monkeypatch, lambda: cypher("MATCH (c:Car) WHERE c.key > 100 DETACH DELETE c"), 1)
    result = graph.query(CARS, match="literal", method=method, error=1e-6)
    assert result.rows == [[100, 100]]
    assert [warning[:23] for warning in result.warnings] == ["each answer counts once"]


def test_writes_that_never_stop_cause_no_restart_and_no_warning(graph, cypher, cars, monkeypatch):
    writing_during_reads(monkeypatch, lambda: cypher("CREATE (:Other)"), 100)
    result = graph.query(CARS, match="literal")
    assert (result.rows, cypher("MATCH (n:Other) RETURN count(n)")[0][0]) == ([[2000, 2000]], 1)
    assert [warning[:23] for warning in result.warnings] == ["each answer counts once"]


def test_refining_after_a_write_drops_the_old_draws(graph, cypher, cars):
    rough = graph.query(CARS, match="literal", method="walk")
    assert rough.rows == [[pytest.approx(2000)] * 2]
    cypher("MATCH (c:Car) SET c.price = 2")
    fine = rough.refine(error=0.005)
    assert fine.rows == [pytest.approx([2000, 4000])]
    assert "draws were not kept" in fine.warnings[0]


@pytest.mark.slow
def test_a_question_rides_out_a_restart_or_fails_clearly(graph, cars, outage, monkeypatch):
    def restart():
        with outage():
            pass

    writing_during_reads(monkeypatch, restart, 1)
    assert graph.query(CARS, match="literal").rows == [[2000, 2000]]


def test_questions_write_nothing(bare_database, graph, cars):
    before = bare_database.bookmark()
    for method in ("auto", "walk", "probe", "stationary", "ssb"):
        assert graph.explain(CARS, method=method).rows == [[pytest.approx(2000)] * 2]
    assert bare_database.bookmark() == before


def test_a_neosemantics_import_is_asked_by_local_names(graph, cypher):
    cypher(
        """
        CREATE (:_GraphConfig), (:_NsPrefDef {ns0: 'http://example.org/'}),
          (s:Resource {uri: 'http://example.org/Sweden'}),
          (:Resource:ns0__Car {uri: 'a', ns0__price: '17^^ns0__euro'})-[:ns0__madeIn]->(s),
          (:Resource:ns0__Car {uri: 'b', ns0__price: [1.0, 5.0]})-[:ns0__madeIn]->(s)
        """
    )
    assert graph.query(CARS).rows == [[2, 20]]
    cypher("CREATE (:ns1__Car)")
    with pytest.raises(kgneo.QuestionError, match="write ns0__Car or ns1__Car"):
        graph.query(CARS)


def test_a_walk_reads_the_weights_on_the_edges_and_stays_right_whatever_they_are(graph, database, cypher):
    from kgneo.embedding import refresh

    cypher(
        "CREATE (s {name: 'Sweden'}) FOREACH (size IN [10, 300] | FOREACH (town IN range(1, 3000 / size) | "
        "CREATE (t {size: size})-[:country]->(s) "
        "FOREACH (i IN range(1, size) | CREATE (:Car {price: 1})-[:madeIn]->(t))))"
    )
    refresh(database, vectors={"madeIn": [1.0, 0.0], "country": [1.0, 0.1]}, track=["madeIn"])

    def draws_by_stratum():
        result = graph.query(
            CARS, match="literal", include=["madeIn/country"], method="walk", seed=0, error=0.1
        )
        assert result.rows == [[pytest.approx(6000)] * 2]
        return result._origin.latest.sample.design.draws.tolist()

    assert draws_by_stratum() == pytest.approx([200, 200], abs=1)
    cypher("MATCH ({size: 10})-[r:country]->() SET r.kgneo_weight_madeIn = 0.01")
    cypher("MATCH ({size: 300})-[r:country]->() SET r.kgneo_weight_madeIn = 'spoilt'")
    assert draws_by_stratum() == pytest.approx([400 * 1.1 / 3.1, 400 * 2 / 3.1], abs=2)


def test_a_callers_own_driver_is_used_and_left_open(address, cars):
    with neo4j.GraphDatabase.driver(address.uri, auth=address.auth, max_connection_pool_size=1) as driver:
        with kgneo.connect(driver=driver) as graph:
            assert graph.query(CARS, match="literal").rows == [[2000, 2000]]
        assert driver.execute_query("RETURN 1").records[0][0] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"error": 0},
        {"error": "nan"},
        {"confidence": 95},
        {"seed": -1},
        {"method": "guess"},
        {"budget": 0},
        {"eror": 1},
    ],
)
def test_a_wrong_option_is_refused_by_name(graph, options):
    with pytest.raises(kgneo.InputError, match=next(iter(options))):
        graph.query(CARS, **options)
