from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from kgneo.errors import ServerError
from kgneo.progress import Progress
from kgneo.store.migrations import migrate
from kgneo.store.similarities import read_similarities, read_together
from kgneo.store.versions import Draft, store_version
from kgneo.store.weights import mark_tracked, write_weights

NAMES = [f"p{number}" for number in range(25)]


def uniform(value):
    return Draft({}, inverse={one: dict.fromkeys(NAMES, value) for one in NAMES}, tau=value)


class Meanwhile(Progress):
    """Does something as a piece of work begins."""

    def __init__(self, action):
        self.action = action

    @contextmanager
    def task(self, title, total=None):
        self.action()
        yield lambda amount: None


def test_a_reader_sees_one_whole_version_while_they_are_replaced(database, cypher):
    migrate(database)
    store_version(database, uniform(1 / 100))
    seen = set()
    with ThreadPoolExecutor() as pool:
        writer = pool.submit(lambda: [store_version(database, uniform(n / 100)) for n in range(2, 26)])
        while not writer.done():
            together = read_together(database, NAMES)
            [version] = {found.version for found in together.values()}
            for name in NAMES:
                assert together[name].inverse == dict.fromkeys(NAMES, version / 100)
                assert together[name].tau == version / 100
            seen.add(version)
    assert writer.result()[-1] == 25
    assert len(seen) > 2
    assert cypher("MATCH (n:KgneoPredicate|KgneoVersion) RETURN collect(DISTINCT n.version)")[0][0] == [25]


def test_a_writer_that_was_overtaken_cannot_switch(database):
    with pytest.raises(ServerError, match="took over"):
        store_version(database, uniform(0.1), Meanwhile(lambda: store_version(database, uniform(0.2))))
    assert read_similarities(database, "p0").inverse == dict.fromkeys(NAMES, 0.2)


def test_a_writer_that_was_overtaken_writes_no_weights(database, cypher, weights):
    cypher("CREATE ()-[:p1]->()")
    store_version(database, uniform(0.1))
    mark_tracked(database, ["p0"])
    with pytest.raises(ServerError, match="embedding changed"):
        write_weights(database, "p0", Meanwhile(lambda: store_version(database, uniform(0.2))))
    assert weights("p0") == {"p1": {"missing"}}
    assert read_similarities(database, "p0").weight_property is None
