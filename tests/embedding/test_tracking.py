import pytest

from kgneo.embedding import refresh
from kgneo.store.similarities import read_similarities
from kgneo.store.weights import mark_tracked

# cos 0, cos 30, cos 60, the floor for cos 90, and cos 10 for the inverse.
EXPECTED = {"assembly": {1.0}, "builtIn": {0.866}, "soldIn": {0.5}, "country": {0.01}, "builds": {0.9848}}


@pytest.fixture
def tracked(database, cars, vectors):
    return refresh(database, vectors=vectors, track="assembly")


def test_every_edge_gets_its_types_weight(database, tracked, weights):
    assert weights() == EXPECTED
    assert tracked.weights == {"assembly": 161}
    assert read_similarities(database, "assembly").weight_property == "kgneo_weight_assembly"
    assert read_similarities(database, "soldIn").weight_property is None


def test_a_new_version_rewrites_only_the_weights_that_changed(database, tracked, turned_vectors, weights):
    assert refresh(database, vectors=turned_vectors).weights == {"assembly": 20}
    assert weights() == EXPECTED | {"builtIn": {0.9848}}


def test_edges_added_or_spoilt_by_others_are_put_right(database, tracked, cypher, weights):
    cypher("MATCH (de:Country) CREATE (:Car)-[:builtIn]->(de), (:Car)-[:unheardOf]->(de)")
    cypher("MATCH ()-[r:country]->() SET r.kgneo_weight_assembly = 'heavy'")
    summary = refresh(database)
    assert (summary.action, summary.weights) == ("kept", {"assembly": 3})
    assert weights() == EXPECTED | {"unheardOf": {0.01}}


def test_untracking_removes_that_property_and_no_other(database, cars, vectors, dump, weights):
    refresh(database, vectors=vectors, track="soldIn")
    before = dump()[1]
    refresh(database, track="assembly")
    assert refresh(database, untrack="assembly").untracked == ("assembly",)
    assert dump()[1] == before
    assert refresh(database).weights == {"soldIn": 0}


def test_an_interrupted_untracking_hides_the_weights_and_is_finished(database, tracked, weights):
    mark_tracked(database, ["assembly"], leaving=True)
    assert read_similarities(database, "assembly").weight_property is None
    refresh(database)
    assert weights() == {name: {"missing"} for name in EXPECTED}


def test_a_predicate_that_lost_its_edges_can_be_untracked(database, tracked, cypher, weights):
    cypher("MATCH ()-[r:assembly]->() DELETE r")
    refresh(database, untrack="assembly")
    assert weights()["builtIn"] == {"missing"}


def test_a_predicates_name_stays_text(database, cypher, weights):
    name = "made` in} = 1 // \\u0060 é"
    cypher("CREATE ()-[:$($name)]->()-[:other]->()", name=name)
    refresh(database, vectors={name: [1, 0], "other": [3, 4]}, track=name)
    assert weights(name) == {name: {1.0}, "other": {0.6}}
    refresh(database, untrack=name)
    assert weights(name) == {name: {"missing"}, "other": {"missing"}}
