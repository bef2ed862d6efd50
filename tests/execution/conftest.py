import pytest

from benchmarks import league
from kgneo.graph import Graph
from kgneo.store.database import Database
from kgneo.store.statements import Cypher
from kgneo.store.versions import Draft, store_version

PEOPLE = 20_000
_BUILT = "MATCH (p:Player) WITH count(p) AS players MATCH (:Brand) RETURN players LIMIT 1"


@pytest.fixture
def league_graph(address, request):
    """A new connection to the league, which is built again only if another test has replaced it.

    Tests that use it do not write. It has gaps in its ids, from nodes and edges that were deleted.
    """
    with Database.open(address.uri, address.auth, address.database) as database:
        if [record[0] for record in database.read(Cypher(_BUILT))] != [PEOPLE * 4 // 5 - 2000]:
            request.getfixturevalue("database")
            league.build(database, PEOPLE)
            database.write(Cypher("MATCH (p:Player) WITH p ORDER BY p.fee LIMIT 2000 DETACH DELETE p"))
            store_version(database, Draft({"born": league.SIMILARITIES, "team": league.SIMILARITIES}))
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
