import gc
import tracemalloc

import numpy as np
import pytest

from kgneo.arrays import among, ints, row_keys
from kgneo.graph import Graph
from kgneo.store.cache import Cache
from kgneo.store.tables import Segment, Table


def test_the_least_recently_used_entry_goes_first():
    cache = Cache(100)
    cache.put("a", 1, 40)
    cache.put("b", 2, 40)
    cache.get("a")
    cache.put("c", 3, 40)
    cache.put("too large", 4, 101)
    assert ([cache.get(key) for key in ("a", "b", "c", "too large")], cache.size) == ([1, None, 3, None], 80)


@pytest.mark.parametrize("tables", [1, 4])
def test_tables_that_fill_the_cache_leave_the_small_entries_in_it(tables):
    cache = Cache(100_000)
    for number in range(20):
        cache.put(number, "a statistic", 1000)
    for nodes in np.arange(20_000).reshape(-1, 100):
        for name in range(tables):
            table = Table(cache, f"table {name}", [np.int64])
            table.add(Segment.of(nodes, nodes, (nodes,)))
            assert (len(table.find(nodes).missing), cache.size <= 100_000) == (0, True)
    assert [number in cache for number in range(20)] == [True] * 20


def test_old_small_entries_make_room_for_large_ones_down_to_their_reserve():
    cache = Cache(100_000)
    for number in range(100):
        cache.put(number, "a statistic", 1000)
    for name in "ab":
        cache.put(name, "values", 35_000)
    assert [key for key in (*range(100), *"ab") if key in cache] == [*range(70, 100), *"ab"]
    cache.put("c", "values", 35_000)
    assert [key for key in (*range(100), *"abc") if key in cache] == [*range(75, 100), *"bc"]
    cache.put("d", "nearly all", 90_000)
    assert [key for key in (*range(100), *"abcd") if key in cache] == [*range(90, 100), "d"]


def test_a_table_gives_back_each_nodes_rows_however_they_were_added_and_dropped():
    rng, cache = np.random.default_rng(0), Cache(30_000)
    table = Table(cache, "rows", [np.int64])
    for _ in range(100):
        nodes = np.unique(rng.integers(0, 3000, 200))
        rows = table.find(nodes)
        owners = np.repeat(rows.missing, rows.missing % 3)
        table.add(Segment.of(rows.missing, owners, (owners * 7,)), rows)
        found, (values,) = rows.all()
        assert nodes[found].tolist() == np.repeat(nodes, nodes % 3).tolist()
        assert values.tolist() == (nodes[found] * 7).tolist()
        assert 0 < cache.size <= 30_000


def test_row_keys_keep_their_order_where_a_product_would_overflow():
    columns = [ints([2**40, 5, 2**40, 5]), ints([2**41, 2**41, 1, 2**41]), ints([0, 9, 2**42, 9])]
    assert np.unique(row_keys(columns), return_inverse=True)[1].tolist() == [2, 0, 1, 0]


def test_many_values_are_found_among_close_ones_and_far_ones_alike():
    rng = np.random.default_rng(0)
    for step in (1, 2**48):
        values, ordered = (step * rng.integers(-3000, 3000, 2000) for _ in range(2))
        ordered.sort()
        assert among(values, ordered).tolist() == [*map({*ordered}.__contains__, values)]


def test_the_bound_counts_what_is_held_and_results_hold_none_of_it(database, cypher):
    cypher(
        "UNWIND range(1, 14) AS land CREATE (l:Land {name: 'Land ' + land}) "
        "FOREACH (i IN range(1, 750) | CREATE (l)<-[:madeIn]-(:Car {price: i * 1.5, kind: 'kind ' + i % 3}))"
    )
    text = "MATCH (c:Car)-[:madeIn]->({name: $land}) RETURN c.kind, avg(c.price)"
    Graph(database).query(text, {"land": "Land 1"})
    graph, limit = Graph(database, cache_bytes=1 << 20), 1 << 20

    def held():
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        for land in range(1, 15):
            result = graph.query(text, {"land": f"Land {land}"}, method="ssb")
        assert limit / 2 < held() < 1.2 * limit
        cypher("CREATE ()")
        graph.query("RETURN 1")
        assert held() < limit / 5
        result = result.refine()
        del graph
        assert held() < limit / 5
    finally:
        tracemalloc.stop()
    assert len(result.refine().rows) == 3
