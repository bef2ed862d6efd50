"""The refresher as a process: killed, terminated, and left without its database.

A transaction that a test leaves open holds a lock, so the refresher stops at a known point of its work.
"""

import json
import threading
import time
from contextlib import contextmanager, suppress

import neo4j
import pytest

import kgneo
from kgneo.embedding import refresh
from kgneo.store.similarities import read_similarities

QUESTION = "MATCH (c:Car)-[:assembly]->({name: 'Germany'}) RETURN count(c)"
# At tau 0.8, `assembly`, `builtIn` and `builds` count. In the second version, `soldIn` has joined them.
FIRST_ANSWER, SECOND_ANSWER = 130, 160
SECOND_WEIGHTS = {
    "assembly": {1.0},
    "builtIn": {0.866},
    "soldIn": {0.96},
    "country": {0.01},
    "builds": {0.9848},
}
PATIENCE_SECONDS = 300
LOCK_THE_LAST_EDGE = "MATCH ()-[r:knows]->() WITH r ORDER BY id(r) DESC LIMIT 1 SET r.held = true"


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def read_until(stream, words):
    assert any(words in line for line in stream), f"the refresher ended without saying {words!r}"


def kill(process):
    process.kill()
    process.wait()


@pytest.fixture
def start(spawn, server_environment):
    """Start a refresh. One that never says what a test waits for is killed, so that the test fails."""
    watchdogs = []

    def start(*arguments):
        process = spawn("refresh", *arguments, env=server_environment)
        watchdogs.append(threading.Timer(PATIENCE_SECONDS, process.kill))
        watchdogs[-1].start()
        return process

    yield start
    for watchdog in watchdogs:
        watchdog.cancel()


@pytest.fixture
def status(cli):
    return lambda: json.loads(cli("status", "--json").stdout)


@pytest.fixture
def check_answers(address):
    with kgneo.connect(address.uri, auth=address.auth) as graph:

        def check(expected):
            options = {"match": "embedding", "tau": 0.8, "hops": 1}
            assert graph.query(QUESTION, method="exact", **options).rows[0][0] == expected
            walked = graph.query(QUESTION, method="walk", seed=1, **options)
            assert walked.rows[0][0] == pytest.approx(expected, rel=0.03)

        yield check


@pytest.fixture
def stalled(database, cypher, start):
    """Start a refresh, and wait until it is stuck behind the lock that `statement` takes."""

    @contextmanager
    def stall(statement, *arguments):
        session = database.driver.session(database=database.name)
        try:
            session.begin_transaction().run(statement).consume()
            process = start(*arguments)
            blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'"
            wait_for(lambda: process.poll() is not None or cypher(blocked))
            assert process.poll() is None, process.stderr.read()
            yield process
        finally:
            with suppress(neo4j.exceptions.DriverError, neo4j.exceptions.Neo4jError):
                session.close()

    return stall


@pytest.fixture
def second_file(database, cars, cypher, vectors, write_vectors):
    """Store a first version on a graph of several batches of edges, and return the file of a second."""
    cypher("CREATE (a), (b) WITH a, b UNWIND range(1, 21000) AS i CREATE (a)-[:knows]->(b)")
    refresh(database, vectors=vectors | {"knows": [3, 4]}, track="assembly")
    return write_vectors(vectors | {"soldIn": [24, 7], "knows": [5, 12]})


def test_a_kill_in_training_costs_nothing(database, cars, vectors, start, status, check_answers, weights):
    pytest.importorskip("pykeen", reason="needs the embed extra")
    refresh(database, vectors=vectors)
    process = start("--epochs", 1_000_000, "--track", "assembly")
    read_until(process.stderr, "epoch 1 of")
    check_answers(FIRST_ANSWER)
    assert status()["refreshing"]
    kill(process)
    check_answers(FIRST_ANSWER)

    summary = refresh(database, epochs=2)
    assert (summary.action, summary.version, summary.weights) == ("trained", 2, {"assembly": 161})
    assert weights()["assembly"] == {1.0}
    assert "did not finish" in status()["last_failure"]["message"]


def test_a_kill_while_storing_leaves_the_old_version_whole(
    database, cars, cypher, vectors, write_vectors, stalled, check_answers
):
    fillers = {f"z{number:02}": [0, 1] for number in range(60)}
    cypher("UNWIND $names AS name CREATE ()-[:$(name)]->()", names=list(fillers))
    refresh(database, vectors=vectors, track="assembly")
    before = read_similarities(database, "assembly")
    file = write_vectors(vectors | fillers | {"soldIn": [24, 7]})
    versions = "MATCH (p:KgneoPredicate) RETURN DISTINCT p.version AS version ORDER BY version"

    with stalled("CREATE (:KgneoPredicate {version: 2, predicate: 'z59'})", "--vectors", file) as process:
        assert [row["version"] for row in cypher(versions)] == [1, 2]
        check_answers(FIRST_ANSWER)
        kill(process)
    assert read_similarities(database, "assembly") == before
    check_answers(FIRST_ANSWER)

    refresh(database, vectors=file)
    assert [row["version"] for row in cypher(versions)] == [3]
    check_answers(SECOND_ANSWER)


def test_a_kill_while_writing_weights_is_resumed(
    database, cypher, second_file, stalled, status, check_answers, weights
):
    with stalled(LOCK_THE_LAST_EDGE, "--vectors", second_file) as process:
        check_answers(SECOND_ANSWER)
        kill(process)
    assert weights()["knows"] == {0.6, 0.3846}
    assert read_similarities(database, "assembly").weight_property is None
    assert status()["tracked"][0]["state"] == "unfinished"
    check_answers(SECOND_ANSWER)

    [[left]] = cypher(
        "MATCH ()-[r:knows|soldIn]->() WHERE r.kgneo_weight_assembly IN [0.6, 0.5] RETURN count(r)"
    )
    summary = refresh(database)
    assert (summary.action, summary.weights) == ("kept", {"assembly": left})
    assert weights() == SECOND_WEIGHTS | {"knows": {0.3846}}
    assert status()["tracked"][0]["state"] == "current"
    check_answers(SECOND_ANSWER)


def test_sigterm_ends_a_run_and_gives_up_the_lease(cypher, second_file, stalled, status):
    with stalled(LOCK_THE_LAST_EDGE, "--vectors", second_file) as process:
        process.terminate()
        assert process.communicate()[1] == "Stopped.\n"
    assert process.returncode == 143
    assert not cypher("MATCH (lease:KgneoLease) RETURN lease")
    assert status()["last_failure"] is None


@pytest.mark.slow
def test_the_service_rides_out_a_restart(second_file, stalled, outage, check_answers, weights):
    with stalled(LOCK_THE_LAST_EDGE, "--vectors", second_file, "--every", "1s") as process, outage():
        read_until(process.stdout, "Failed: ")
    check_answers(SECOND_ANSWER)
    # The shutdown frees the lock, so the stalled run may have written the last weights just before it ended.
    read_until(process.stdout, "Kept version 2")
    assert weights() == SECOND_WEIGHTS | {"knows": {0.3846}}
    check_answers(SECOND_ANSWER)
    process.terminate()
    assert process.wait() == 0


def test_the_service_waits_for_a_graph_and_then_follows_it(
    cypher, vectors, write_vectors, start, weights, database
):
    process = start("--vectors", write_vectors(vectors), "--track", "assembly", "--every", "1s")
    assert "Waiting: the graph has no edges" in process.stdout.readline()
    cypher("CREATE ()-[:assembly]->()-[:soldIn]->()")
    read_until(process.stdout, "Imported version 1")
    assert "Kept version 1" in process.stdout.readline()
    cypher("CREATE ()-[:soldIn]->()")
    read_until(process.stdout, "wrote 1 weight of assembly")
    assert weights() == {"assembly": {1.0}, "soldIn": {0.5}}
    process.terminate()
    assert process.wait() == 0
