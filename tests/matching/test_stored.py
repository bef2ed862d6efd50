"""Evidence is the same however it is come by, and costs few statements."""

import random

import pytest

from kgneo.matching import MatchOptions, Relation, format_pattern, match, store_evidence, stored
from kgneo.profile import measures
from kgneo.store import subjects, usage
from kgneo.store.snapshot import Snapshots
from kgneo.store.statements import Cypher

RELATION = Relation("assembly", frozenset(["Car"]), frozenset(["Country"]))


def noisy(world, cars):
    noise = random.Random(0)
    return world.factories(cars) + [
        (f"Car {i}", "soldIn", f"Country {noise.randrange(4)}") for i in range(cars)
    ]


def forbid_gathering(monkeypatch):
    for module, name in ((stored, "gather"), (measures, "find_containment"), (measures, "measure_shapes")):
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("evidence was gathered again"))


@pytest.mark.parametrize("sorted_up_to", [subjects.SORTED, 100], ids=["all sorted", "picked from the index"])
def test_the_order_of_loading_changes_no_judgement(world, monkeypatch, sorted_up_to):
    for name, value in {"SUBJECTS": 100, "SPREAD": 256, "_RUNS": 32, "SORTED": sorted_up_to}.items():
        monkeypatch.setattr(subjects, name, value)
    triples, found = noisy(world, 600), []
    for seed in (1, 2):
        world.cypher("MATCH (n:Resource) DETACH DELETE n")
        random.Random(seed).shuffle(triples)
        world.plant(triples)
        found.append(world.judged("Car", "assembly", "Country"))
    assert found[0] == found[1]
    assert 20 < found[0][1]["soldIn"].pairs <= 100
    assert "assembly/country" in found[0][0]


def test_a_large_graph_without_keys_is_sampled_by_id(world, monkeypatch):
    world.plant(noisy(world, 600))
    # One late edge leaves the predicate's range of ids nearly empty.
    world.cypher(
        "MATCH (a)-[:assembly]->(b) WITH a, b LIMIT 1 "
        "FOREACH (i IN range(1, 30000) | CREATE (a)-[:gap]->(b)) CREATE (a)-[:assembly]->(b)"
    )
    world.cypher("MATCH ()-[gap:gap]->() DELETE gap")
    world.cypher("MATCH (n:Resource) REMOVE n:Resource, n.uri, n.name")
    for name, value in {"SUBJECTS": 1000, "SPREAD": 150, "SORTED": 100}.items():
        monkeypatch.setattr(subjects, name, value)
    accepted, missed = world.judged("Car", "assembly", "Country")
    assert list(accepted) == ["assembly", "assembly/country", "assembly/country+"]
    assert missed["soldIn"].pairs <= 150


def test_a_second_asking_sends_nothing(world):
    world.plant(noisy(world, 40))
    snapshot = Snapshots(world.database).current()
    before = world.database.statements_sent
    first = match(RELATION, MatchOptions(), snapshot)
    sent = world.database.statements_sent
    assert sent - before <= 15
    assert match(RELATION, MatchOptions(), snapshot) is first
    assert len(match(RELATION, MatchOptions(tau=0.99, hops=2), snapshot).accepted) == 1
    assert world.database.statements_sent == sent


def test_judging_writes_nothing(world):
    world.plant(noisy(world, 40))
    bookmark = world.database.bookmark()
    world.matches("Car", "assembly", "Country")
    assert world.database.bookmark() == bookmark


def test_the_count_store_is_asked_step_by_step_where_its_table_is_out_of_reach(world, monkeypatch):
    world.plant([*noisy(world, 40), ("Car 99", "madeIn", "Country 1")])
    expected = world.matches("Car", "assembly", "Country")
    monkeypatch.setattr(usage, "statement", lambda _: Cypher("CALL db.absent()"))
    assert world.matches("Car", "assembly", "Country") == expected
    assert "madeIn" in [format_pattern(judgement.pattern) for judgement in expected.near_misses]


def test_stored_evidence_gives_the_same_judgements(world, monkeypatch):
    world.plant(noisy(world, 200) + [(f"Country {i % 2}", "taxes", f"Car {i}") for i in range(200)])
    relations = [("Car", "assembly", "Country"), ("Car", "assembly", None), ("Country", "taxes", "Car")]
    fresh = [world.matches(*relation) for relation in relations]
    assert store_evidence(world.database) == 4
    forbid_gathering(monkeypatch)
    assert [world.matches(*relation) for relation in relations] == fresh
    bookmark = world.database.bookmark()
    assert store_evidence(world.database) == 4
    assert world.database.bookmark() == bookmark


REWIRE = """
MATCH (city:City)-[r:country]->(old)
MATCH (new:Country {name: 'Country ' + (toInteger(right(old.name, 1)) + 1) % 4})
DELETE r CREATE (city)-[:country]->(new)"""


def test_stored_evidence_is_dropped_by_a_write_that_keeps_every_count(world):
    world.plant(world.factories())
    store_evidence(world.database)
    world.cypher(REWIRE)
    assert list(world.judged("Car", "assembly", "Country")[0]) == ["assembly"]


def test_evidence_is_not_stored_if_the_graph_is_written_meanwhile(world, monkeypatch):
    world.plant(world.factories())
    gather = stored.gather

    def gather_then_write(snapshot, step):
        evidence = gather(snapshot, step)
        if step.predicate == "assembly":
            world.cypher(REWIRE)
        return evidence

    with monkeypatch.context() as patch:
        patch.setattr(stored, "gather", gather_then_write)
        assert store_evidence(world.database) == 0
    assert list(world.judged("Car", "assembly", "Country")[0]) == ["assembly"]


def test_what_there_was_no_time_to_store_is_gathered_when_asked(world):
    world.plant(world.factories())
    assert store_evidence(world.database, seconds=0) == 0
    assert "assembly/country" in world.judged("Car", "assembly", "Country")[0]


def test_an_empty_graph_has_no_evidence(database):
    assert store_evidence(database) == 0
