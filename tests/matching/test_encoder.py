"""Names that are read by the sentence encoder. These tests fetch it, once."""

import os
import subprocess
import sys

import pytest

from kgneo.graph import Graph
from kgneo.inference import encoder
from kgneo.inference.stored import store_evidence

ORDERS = "MATCH (o:Order)-[:{}]->({{name: 'Firm 0'}}) RETURN count(o)"
WITHOUT_TORCH = """
import sys, kgneo
with kgneo.connect() as graph:
    print(graph.query(sys.argv[1]).rows, "torch" in sys.modules)"""


@pytest.fixture(autouse=True)
def fetched(monkeypatch):
    monkeypatch.delenv("KGNEO_ENCODER")
    try:
        assert encoder.fetch_encoder() is not None
    except encoder.EncoderError as error:
        pytest.skip(f"the Hugging Face hub is out of reach: {error}")


def orders(first, second):
    """Firm 0 has 30 orders by the first predicate and 12 others by the second. No order has both."""
    return [(f"Order {i}", first if i < 150 else second, f"Firm {i % 5}") for i in range(210)]


def count(world, predicate):
    return Graph(world.database).query(ORDERS.format(predicate)).rows[0][0]


@pytest.mark.parametrize("names", [("SHIPPED_BY", "SENT_BY"), ("VERSANDT_VON", "VERSCHICKT_VON")])
def test_wordings_that_never_meet_are_joined_by_their_names(world, monkeypatch, names):
    world.plant(orders(*names))
    assert [count(world, name) for name in names] == [42, 42]
    monkeypatch.setenv("KGNEO_ENCODER", "none")
    without = Graph(world.database).query(ORDERS.format(names[0]))
    assert (without.rows, [doubt.moved for doubt in without.doubts()]) == ([[30]], [[42]])


@pytest.mark.parametrize(
    "names",
    [
        ("APPROVED_BY", "REJECTED_BY"),
        ("SHIPPED_TO", "RETURNED_TO"),
        ("HANDLED_BY", "FORMERLY_HANDLED_BY"),
        ("GENEHMIGT_VON", "ABGELEHNT_VON"),
        ("WOHNT_IN", "WOHNTE_IN"),
        ("EST_MEMBRE_DE", "ÉTAIT_MEMBRE_DE"),
    ],
)
def test_opposites_and_other_tenses_are_not_taken(world, names):
    world.plant(orders(*names))
    assert [count(world, name) for name in names] == [30, 12]


@pytest.mark.parametrize("names", [("OWNED_BY", "OPERATED_BY"), ("BILLED_TO", "SHIPPED_TO")])
def test_a_look_alike_that_never_meets_its_predicate_is_not_counted_in_silence(world, names):
    world.plant(orders(*names))
    result = world.graph.query(ORDERS.format(names[0]))
    assert [30] in [*result.rows, *(doubt.moved for doubt in result.doubts())]


def test_a_hierarchy_is_known_by_its_name_in_another_language(world):
    towns = [(f"Ciudad {i}", "UBICADO_EN", f"País {i % 2}") for i in range(4)]
    world.plant(towns + [(f"Persona {i}", "NACIDO_EN", f"Ciudad {i % 4}") for i in range(8)])
    assert world.answers("Persona", "NACIDO_EN", "País 0") == {f"Persona {i}" for i in range(0, 8, 2)}


def test_a_client_without_the_encoder_uses_what_a_refresh_stored(world, monkeypatch, tmp_path):
    world.plant(orders("SHIPPED_BY", "SENT_BY"))
    store_evidence(world.database, reads_names=True)
    store_evidence(world.database)
    monkeypatch.setattr(encoder, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(encoder.Encoder, "is_installed", staticmethod(lambda: False))
    assert count(world, "SHIPPED_BY") == 42


def test_a_question_never_downloads(world, monkeypatch, tmp_path):
    world.plant(orders("SHIPPED_BY", "SENT_BY"))
    monkeypatch.setattr(encoder, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(encoder, "_model", lambda *_, **__: pytest.fail("it loaded a model"))
    assert count(world, "SHIPPED_BY") == 30
    monkeypatch.setenv("KGNEO_ENCODER", "someone/else")
    (warning,) = Graph(world.database).query(ORDERS.format("SHIPPED_BY")).warnings
    assert "someone/else is not ready" in warning


def test_names_that_were_read_before_need_no_pytorch(world, server_environment):
    world.plant(orders("SHIPPED_BY", "SENT_BY"))
    count(world, "SHIPPED_BY")
    command = [sys.executable, "-c", WITHOUT_TORCH, ORDERS.format("SHIPPED_BY")]
    done = subprocess.run(
        command, env=os.environ | server_environment, capture_output=True, text=True, check=True
    )
    assert done.stdout == "[[42]] False\n"


def test_infer_names_its_encoder_and_refuses_one_that_cannot_be_loaded(world, cli, monkeypatch, tmp_path):
    world.plant(orders("SHIPPED_BY", "SENT_BY"))
    assert f'encoder = "{encoder.DEFAULT}"' in cli("rules", "infer").stdout
    monkeypatch.setenv("KGNEO_ENCODER", str(tmp_path))
    done = cli("rules", "infer")
    assert (done.exit_code, "cannot load the encoder" in done.stderr) == (2, True)


def test_roles_whose_holders_differ_are_not_joined_by_a_faint_likeness_of_names(world):
    actors = [(f"Person {i}", "ACTED_IN", f"Movie {(i + k) % 30}") for i in range(100) for k in (0, 7)]
    makers = [
        (f"Person {100 + i}", name, f"Movie {i}")
        for i in range(10)
        for name in ("WROTE", "DIRECTED", "PRODUCED")
    ]
    world.plant(actors + makers)
    assert world.answers("Person", "ACTED_IN", "Movie 0").isdisjoint({"Person 100"})
