import json
import math
import subprocess
import sys

import pytest

from benchmarks.planted import planted_edges
from kgneo.embedding import EmptyGraphError, refresh
from kgneo.errors import InputError
from kgneo.store import kept
from kgneo.store.lease import Lease
from kgneo.store.similarities import read_similarities
from kgneo.store.snapshots import Snapshots

QUICK = {"epochs": 2, "dimensions": 4}
WITHOUT_TORCH = "import sys; sys.modules.update(torch=None, pykeen=None); from kgneo.cli import main; main()"


def cos(degrees):
    return pytest.approx(math.cos(math.radians(degrees)), abs=1e-4)


def test_similarities_are_cosines_and_an_opposite_vector_is_an_inverse(database, cars, vectors):
    refresh(database, vectors=vectors)
    found = read_similarities(database, "assembly")
    assert found.forward == {"assembly": 1, "builtIn": cos(30), "soldIn": cos(60)}
    assert found.inverse == {"builds": cos(10)}
    assert (found.weight("builds"), found.weight("country"), found.weight("unheard of")) == (
        cos(10),
        0.01,
        0.01,
    )


def test_a_planted_synonym_and_inverse_come_first_after_training_on_200_edges(cli, store):
    store(planted_edges(200, seed=1, look_alikes=False))
    result = cli("refresh")
    assert result.stdout.startswith("Trained version 1 (transe, 10 predicates)")
    assert "epoch 300 of 300, loss" in result.stderr
    assert cli("similar", "bornIn").stdout.splitlines()[1].split()[0] == "birthPlace"
    assert cli("similar", "worksFor").stdout.splitlines()[1].split()[0] == "^employs"


def test_nothing_is_trained_when_only_kgneos_own_data_or_attributes_changed(database, cars, cypher):
    refresh(database, track="assembly", **QUICK)
    cypher("CREATE (:KgneoOther)-[:KGNEO_OTHER]->(:KgneoOther) WITH 1 AS one MATCH (c:Car) SET c.price = 1")
    summary = refresh(database)
    assert (summary.action, summary.version, summary.weights) == ("kept", 1, {"assembly": 0})


@pytest.mark.parametrize(
    ("change", "action"),
    [
        ("MATCH (de:Country) CREATE (:Car)-[:assembly]->(de), (:Car)-[:builds]->(de)", "kept"),
        ("MATCH (de:Country) UNWIND range(1, 30) AS i CREATE (:Car)-[:assembly]->(de)", "trained"),
        ("MATCH ()-[r:assembly]->() WITH r LIMIT 30 DELETE r", "trained"),
        ("MATCH (m:City), (c)-[r:assembly]->() DELETE r CREATE (c)-[:assembly]->(m)", "trained"),
        ("MATCH (m:City) CREATE (m)-[:mayor]->()", "trained"),
        ("MATCH ()-[r:country]->() DELETE r", "trained"),
    ],
    ids=["a few edges", "growth", "loss", "rewiring", "a new predicate", "a predicate gone"],
)
def test_drift_decides_whether_to_train_again(database, cars, cypher, change, action):
    refresh(database, **QUICK)
    cypher(change)
    assert refresh(database).action == action


def test_a_refresh_with_nothing_to_do_writes_nothing(database, cars, vectors):
    refresh(database, vectors=vectors, track="assembly")
    before = database.bookmark()
    refresh(database)
    refresh(database, vectors=vectors, track="assembly")
    assert database.bookmark() == before


def test_a_refresh_leaves_evidence_that_still_holds(database, cars, vectors):
    refresh(database, vectors=vectors)
    snapshot = Snapshots(database).current()
    assert kept.in_database(snapshot, [">assembly"], snapshot.census)


def test_small_changes_add_up_to_a_drift(database, cars, cypher):
    refresh(database, **QUICK)
    actions = []
    for _ in range(2):
        cypher("MATCH (de:Country) UNWIND range(1, 30) AS i CREATE (:Car)-[:assembly]->(de)")
        actions.append(refresh(database, drift=0.55).action)
    assert actions == ["kept", "trained"]


def test_settings_stay_until_others_are_given(cli, database, cars):
    refresh(database, model="RESCAL", seed=7, **QUICK)
    assert refresh(database, seed=7).action == "kept"
    assert refresh(database, epochs=3).reason == "the settings changed"
    assert refresh(database, force=True).version == 3
    status = json.loads(cli("status", "--json").stdout)
    assert status["model"] == "rescal"
    assert status["training"] == {"dimensions": 4, "epochs": 3, "seed": 7, "sample": 250_000}


def test_imported_vectors_are_replaced_only_on_request(cli, database, cars, cypher, vectors):
    refresh(database, vectors=vectors)
    assert refresh(database, vectors=vectors).action == "kept"
    cypher("CREATE ()-[:mayor]->()")
    result = cli("refresh")
    assert result.stdout.startswith("Kept version 1")
    assert "drifted from the imported vectors" in result.stderr
    assert refresh(database, **QUICK).action == "trained"


def test_exported_vectors_give_the_same_similarities_again(database, cars, vectors, tmp_path):
    refresh(database, model="se", export=tmp_path / "se.tsv", **QUICK)
    trained = read_similarities(database, "assembly")
    refresh(database, vectors=vectors)
    refresh(database, vectors=tmp_path / "se.tsv")
    again = read_similarities(database, "assembly")
    assert (again.version, again.model) == (3, "se")
    assert (again.forward, again.inverse) == (trained.forward, trained.inverse)
    assert trained.inverse


def test_without_torch_training_says_what_to_install_and_vectors_import(
    cars, vectors, write_vectors, server_environment, monkeypatch
):
    def run(*arguments):
        command = [sys.executable, "-c", WITHOUT_TORCH, "refresh", *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    for name, value in server_environment.items():
        monkeypatch.setenv(name, value)
    refused = run()
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "pip install 'kgneo[embed]'" in refused.stderr
    assert run("--vectors", write_vectors(vectors), "--track", "assembly").returncode == 0


def test_a_second_refresh_is_refused_and_changes_nothing(cli, database, cars, vectors, write_vectors):
    with Lease(database, "refresh"):
        result = cli("refresh", "--vectors", write_vectors(vectors))
    assert result.exit_code == 1
    assert "another kgneo refresh is running" in result.stderr
    assert read_similarities(database, "assembly") is None


def test_a_graph_without_edges_is_refused(database):
    with pytest.raises(EmptyGraphError, match="kgneo load"):
        refresh(database)


def test_a_single_self_loop_trains(database, cypher):
    cypher("CREATE (n)-[:knows]->(n)")
    assert refresh(database, **QUICK).predicates == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--model", "reskal"], 'did you mean "RESCAL"'),
        (["--dimensions", "0"], "--dimensions is 0"),
        (["--model", "se", "--dimensions", "500"], "up to 128"),
        (["--epochs", "-1"], "--epochs is -1"),
        (["--drift", "nan"], "--drift is nan"),
        (["--device", "abacus"], '"abacus"'),
        (["--vectors", "absent.tsv"], "cannot read absent.tsv"),
        (["--vectors", "v.tsv", "--epochs", "5"], "leave one out"),
        (["--export", "absent/v.tsv"], "cannot write absent/v.tsv"),
        (["--track", "asembly"], 'did you mean "assembly"'),
        (["--track", "asembly", "--every", "1h"], 'did you mean "assembly"'),
        (["--track", "assembly", "--untrack", "assembly"], "choose one"),
        (["--every", "6h", "--cron", "@daily"], "give one"),
        (["--every", ""], "--every"),
    ],
)
def test_wrong_options_exit_with_2_and_one_line(cli, database, cars, arguments, words):
    result = cli("refresh", *arguments)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert words in result.stderr
    assert read_similarities(database, "assembly") is None


def test_an_unknown_keyword_is_refused(database):
    with pytest.raises(InputError, match='did you mean "epochs"'):
        refresh(database, epoch=3)
