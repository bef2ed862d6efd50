import re
from importlib.util import find_spec

import pytest
from click.testing import CliRunner

from kgneo.cli import main
from kgneo.demo import generate, questions
from kgneo.demo.setup import claim_home, embed, fill
from kgneo.errors import InputError
from kgneo.store.similarities import read_similarities


def test_it_shows_the_truth_and_how_to_go_on_in_a_home_of_its_own(demo_home, planted):
    printed = (demo_home / "printed").read_text("utf-8")
    truth = f"{planted['Q1'].rows[0][0]:,} +{planted['Q2'].rows[0][0]:,.2f}"
    assert re.search(f"kgneo, exact +{truth}\nplanted truth +{truth}\n", printed)
    assert re.search(r"95% interval +[\d,]+ ± [\d,]+ +[\d,]+ ± [\d,]+\n", printed)
    for words in ("synthetic", "Skipped the embedding", "assembly/country", "unset NEO4J_URI", "server stop"):
        assert words in printed
    assert f"export KGNEO_HOME={demo_home}\n" in printed
    assert [path.name for path in demo_home.parent.iterdir()] == ["demo"]


def test_a_second_run_finds_its_home_and_adds_nothing(database, cypher, tmp_path, monkeypatch):
    world = generate(cars=50)
    for home in (tmp_path, tmp_path, tmp_path / "demo"):
        monkeypatch.setenv("KGNEO_HOME", str(home))
        assert claim_home(world) == tmp_path / "demo"
    with pytest.raises(InputError, match="does not hold this demo's graph"):
        claim_home(generate(cars=51))
    for _ in range(2):
        fill(database, world)
        assert cypher("MATCH (:Resource)-[r]->() RETURN count(r)")[0][0] == len(world.edges)


def test_a_folder_of_that_name_with_other_content_is_left_alone(tmp_path):
    (tmp_path / "demo").mkdir()
    (tmp_path / "demo" / "notes.txt").touch()
    done = CliRunner().invoke(main, ["demo"], env={"KGNEO_HOME": str(tmp_path)})
    assert done.exit_code == 2
    assert "does not hold this demo's graph" in done.stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["demo", "notes.txt"]


def test_it_embeds_exactly_when_the_extra_is_installed(database):
    fill(database, generate(cars=50))
    installed = find_spec("pykeen") is not None
    assert embed(database) == installed
    assert (read_similarities(database, "assembly") is not None) == installed


def test_the_seed_alone_decides_the_world():
    first, again, other = (list(generate(300, seed).edges) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("cars", [1, 40, 1000])
def test_any_size_gives_a_world_with_no_loose_edge(cars):
    world = generate(cars)
    uris = {thing.uri for things in world.things.values() for thing in things}
    assert len(world.things["Automobile"]) == cars
    assert {uri for subject, _, other in world.edges for uri in (subject, other)} <= uris
    assert all(question.answers <= uris for question in questions(world))
