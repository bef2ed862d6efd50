import os
from pathlib import Path

import pytest

from benchmarks import league
from kgneo.graph import Graph
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.statements import Cypher
from kgneo.store.versions import Draft, store_version

PEOPLE = 20_000


@pytest.fixture(scope="package")
def league_address(own_environment, tmp_path_factory):
    """The league has a new server of its own, where no id is reused, so a seed always draws the same nodes.

    Tests that use it do not write. It has gaps in its ids, from nodes and edges that were deleted.
    """
    kept = os.environ.get("KGNEO_TEST_HOME")
    server = LocalServer(Path(f"{kept}-with-league") if kept else tmp_path_factory.mktemp("league"))
    try:
        address = server.start()
        with Database.open(address.uri, address.auth, address.database) as database:
            if not database.read(Cypher("MATCH (p:Player) RETURN p LIMIT 1")):
                league.build(database, PEOPLE)
                database.write(Cypher("MATCH (p:Player) WITH p ORDER BY p.fee LIMIT 2000 DETACH DELETE p"))
                store_version(database, Draft({"born": league.SIMILARITIES, "team": league.SIMILARITIES}))
        yield address
    finally:
        if not kept:
            server.stop()


@pytest.fixture
def league_graph(league_address):
    """A new connection to the league."""
    with Database.open(league_address.uri, league_address.auth, league_address.database) as database:
        yield Graph(database)


@pytest.fixture
def ask(league_graph):
    """ask(shape, returned, **options), or ask.stream(...)."""

    def asker(method):
        def call(shape, returned, **options):
            text = f"{league.SHAPES.get(shape, shape)} {returned}"
            return method(text, **{"seed": 0} | league.matching(text) | options)

        return call

    ask = asker(league_graph.query)
    ask.stream = asker(league_graph.stream)
    return ask
