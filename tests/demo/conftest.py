"""The graph that `kgneo demo` leaves behind, without the embedding, whose scores differ between machines."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import kgneo
from kgneo.cli import main
from kgneo.demo import generate, questions
from kgneo.server import LocalServer


@pytest.fixture(scope="package")
def demo_home(own_environment, tmp_path_factory):
    """The file `printed` has the demo's output. Under KGNEO_TEST_HOME it is made once, and stays up."""
    kept = os.environ.get("KGNEO_TEST_HOME")
    home = (Path(f"{kept}-with-demo") if kept else tmp_path_factory.mktemp("with-demo")) / "demo"
    try:
        if not (home / "printed").exists():
            environment = {"KGNEO_HOME": str(home.parent), "NEO4J_URI": "not to be used"}
            done = CliRunner().invoke(main, ["demo", "--no-embed"], env=environment)
            assert done.exit_code == 0, done.output
            (home / "printed").write_text(done.stdout, "utf-8")
        yield home
    finally:
        if not kept:
            LocalServer(home).stop()


@pytest.fixture(scope="package")
def demo_graph(demo_home):
    address = LocalServer(demo_home).start()
    with kgneo.connect(address.uri, address.auth) as graph:
        yield graph


@pytest.fixture(scope="package")
def planted():
    return {question.name: question for question in questions(generate())}
