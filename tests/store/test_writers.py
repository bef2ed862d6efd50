"""Questions beside threads that write and delete."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

SETTLED, BATCH, WRITERS, ROUNDS = 3000, 40, 2, 4
PATTERN = "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'})"
OPTIONS = {"match": "literal", "include": ["madeIn/liesIn+"]}
TOWN = """
MATCH (country:Country {name: $country})
CREATE (country)<-[:liesIn]-(town:Town {batch: $batch})
FOREACH (i IN range(1, $size) |
  CREATE (:Car {price: $price, batch: $batch, kind: $country})-[:madeIn]->(town))"""


@pytest.fixture
def writers(cypher):
    """Each has one town of cars at a time. Only Swedish cars cost 1, so a reused id would show in a mean."""
    cypher("CREATE (:Country {name: 'Sweden'}), (:Country {name: 'Norway'})")
    for _ in range(3):
        cypher(TOWN, country="Sweden", price=1, batch=-1, size=SETTLED // 3)
    done = threading.Event()

    def write(batch):
        choose, rounds = random.Random(batch), 0
        while not done.is_set():
            country, price = choose.choice([("Sweden", 1), ("Norway", 1000)])
            cypher(TOWN, country=country, price=price, batch=batch, size=BATCH)
            cypher("MATCH (n:Car|Town {batch: $batch}) DETACH DELETE n", batch=batch)
            rounds += 1
        return rounds

    with ThreadPoolExecutor(WRITERS) as pool:
        writing = [pool.submit(write, batch) for batch in range(WRITERS)]
        yield
        done.set()
    assert all(each.result() > 5 for each in writing)


def test_every_kind_of_question_sees_whole_answers_and_never_warns(graph, writers):
    def is_possible(count):
        return SETTLED <= round(count) <= SETTLED + WRITERS * BATCH

    def counted():
        result = graph.query(f"{PATTERN} RETURN c.kind, count(c), sum(c.price)", **OPTIONS)
        [(kind, count, total)] = result.rows
        assert (kind, total, is_possible(count), result.warnings) == ("Sweden", count, True, [])

    def sampled(method):
        result = graph.query(f"{PATTERN} RETURN count(c), avg(c.price)", method=method, error=0.1, **OPTIONS)
        assert (result.rows, result.warnings) == ([pytest.approx([SETTLED, 1], rel=0.2)], [])
        assert result.rows[0][1] == pytest.approx(1)

    def listed():
        result = graph.query(f"{PATTERN} RETURN c, c.price", why=True, **OPTIONS)
        assert is_possible(len(result.rows))
        assert {row[1] for row in result.rows} == {1}

    def rewritten():
        [(count, most)] = graph.query(f"{PATTERN} WITH c RETURN count(c), max(c.price)", **OPTIONS).rows
        assert (is_possible(count), most) == (True, 1)

    def explained():
        (edge,) = graph.explain(f"{PATTERN} RETURN count(c)", include=OPTIONS["include"]).edges
        assert is_possible(edge.taken[0].answers)

    samplers = (lambda method=method: sampled(method) for method in ("walk", "probe", "stationary"))
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda ask: ask(), [counted, listed, rewritten, explained, *samplers] * ROUNDS))
