"""status, similar and clean."""

import json
import time

from kgneo.embedding import refresh
from kgneo.store.lease import Lease
from kgneo.store.loads import LoadedFile, begin_load
from kgneo.store.similarities import read_similarities


def status(cli):
    return json.loads(cli("status", "--json").stdout)


def test_status_of_someone_elses_graph_writes_nothing(cli, database, cars):
    before = database.bookmark()
    assert "none; `kgneo refresh` makes one" in cli("status").stdout
    assert status(cli)["version"] is None
    assert database.bookmark() == before


def test_status_counts_only_the_users_graph_and_describes_the_embedding(cli, database, cars, vectors):
    started = time.time()
    refresh(database, vectors=vectors, track="assembly")
    found = status(cli)
    assert [found[key] for key in ("nodes", "edges", "types", "predicates")] == [162, 161, 3, 5]
    assert (found["model"], found["version"], found["last_failure"]) == ("transe", 1, None)
    assert 0 <= found["age_seconds"] <= time.time() - started + 1
    assert found["tracked"] == [
        {"predicate": "assembly", "property": "kgneo_weight_assembly", "state": "current"}
    ]
    assert "assembly (current)" in cli("status").stdout


def test_status_shows_the_last_failure_and_unfinished_loads(cli, database, cars, write_vectors):
    assert cli("refresh", "--vectors", write_vectors({"\x1b[2J": [1]})).exit_code == 2
    begin_load(database, {"/data/cars.nt": LoadedFile("cars.nt", "00", blank_nodes=False)})
    found, text = status(cli), cli("status").stdout
    assert "no predicate of this graph" in found["last_failure"]["message"]
    assert found["unfinished_loads"][0]["files"] == ["/data/cars.nt"]
    assert "\\x1b[2J" in text
    assert "/data/cars.nt has not finished" in text


def test_similar_lists_the_nearest_first_and_marks_inverses(cli, database, cars, vectors):
    assert "run `kgneo refresh`" in cli("similar", "assembly").stderr
    refresh(database, vectors=vectors)
    assert cli("similar", "assembly").stdout.split()[2:] == [
        "^builds",
        "0.985",
        "builtIn",
        "0.866",
        "soldIn",
        "0.500",
    ]
    listed = json.loads(cli("similar", "assembly", "--json", "--limit", 1).stdout)["similar"]
    assert listed == [{"predicate": "builds", "inverse": True, "similarity": 0.9848}]
    assert 'did you mean "assembly"' in cli("similar", "asembly").stderr


def test_clean_leaves_the_users_graph_as_it_was(cli, bare_database, cars, cypher, vectors, dump):
    cypher("CREATE INDEX car_price FOR (c:Car) ON (c.price)")
    cypher("CREATE (:Person:KgneoFan {kgneo: 'liked', my_kgneo_note: 1})")
    before = dump()
    refresh(bare_database, vectors=vectors, track=["assembly", "soldIn"])
    cypher("MATCH (c:City) SET c.kgneo_later = 1 CREATE (:KgneoLater)-[:KGNEO_LATER]->(:KgneoLater)")
    cypher("CREATE (:KgneoLease {name: 'abandoned', expires: 0})")
    cypher("CREATE INDEX kgneo_later FOR (c:City) ON (c.kgneo_later)")
    assert "323 properties" in cli("clean").stdout
    assert dump() == before
    assert refresh(bare_database, vectors=vectors).version == 1


def test_clean_is_refused_during_a_refresh(cli, database, cars, vectors):
    refresh(database, vectors=vectors)
    with Lease(database, "refresh"):
        assert cli("clean").exit_code == 1
    assert read_similarities(database, "assembly").version == 1
