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
    """Under KGNEO_TEST_HOME it is made once, and stays up between runs."""
    kept = os.environ.get("KGNEO_TEST_HOME")
    home = (Path(f"{kept}-with-demo") if kept else tmp_path_factory.mktemp("with-demo")) / "demo"
    try:
        if not (home / "tested").exists():
            done = CliRunner().invoke(main, ["demo", "--no-embed"], env={"KGNEO_HOME": str(home.parent)})
            assert done.exit_code == 0, done.output
            (home / "tested").touch()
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
