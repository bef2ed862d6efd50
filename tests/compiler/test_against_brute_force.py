"""The compiler, SSB and the samplers against an oracle that lists every path, on random graphs.

Neo4j takes most of a second to plan each statement, so a graph is asked in two of the shapes.
KGNEO_TEST_SHAPES sets that number.
"""

import os
from collections import Counter

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from kgneo.search import paths
from tests.brute_force import Toy
from tests.drawing import SAMPLERS, drawn

NODES = 8
# Each shape: its text, its variables' types, its anchors, and its edges as (tail, predicate, head).
SHAPES = {
    "simple": ("(x:T)-[:a]->(k {key: 0})", {"x": "T"}, {"k": 0}, ["xak"]),
    "object": ("(k {key: 0})-[:a]->(x:T)", {"x": "T"}, {"k": 0}, ["kax"]),
    "undirected": ("(x:T)-[:a]-(k {key: 0})", {"x": "T"}, {"k": 0}, ["xAk"]),
    "chain": ("(x:T)-[:b]->(m:U)-[:a]->(k {key: 0})", {"x": "T", "m": "U"}, {"k": 0}, ["xbm", "mak"]),
    "star": ("(j {key: 1})<-[:b]-(x:T)-[:a]->(k {key: 0})", {"x": "T"}, {"k": 0, "j": 1}, ["xak", "xbj"]),
    "cycle": (
        "(x:T)-[:b]->(m:U)-[:a]->(k {key: 0}), (x)-[:a]->(k)",
        {"x": "T", "m": "U"},
        {"k": 0},
        ["xbm", "mak", "xak"],
    ),
    "free cycle": (
        "(x:T)-[:b]->(m:U)-[:a]->(k:T), (x)-[:a]->(k)",
        {"x": "T", "m": "U", "k": "T"},
        {},
        ["xbm", "mak", "xak"],
    ),
    "flower": (
        "(x:T)-[:b]->(m:U)-[:a]->(k {key: 0}), (x)-[:a]->(k), (x)-[:b]->(j {key: 1})",
        {"x": "T", "m": "U"},
        {"k": 0, "j": 1},
        ["xbm", "mak", "xak", "xbj"],
    ),
    "past the anchor": (
        "(x:T)-[:a]->(k {key: 0})<-[:b]-(m:U)",
        {"x": "T", "m": "U"},
        {"k": 0},
        ["xak", "mbk"],
    ),
}

nodes = st.integers(0, NODES - 1)
patterns = st.lists(st.sampled_from(["a", "b", "^a", "^b"]), min_size=1, max_size=4).map("/".join)
toys = st.builds(
    lambda types, edges: Toy([*types, "T", "U"], [*edges, (6, "a", 7), (7, "b", 6)]),
    st.lists(st.sampled_from("TU"), min_size=NODES - 2, max_size=NODES - 2),
    st.lists(st.tuples(nodes, st.sampled_from("ab"), nodes), min_size=12, max_size=30),
)


def examples(count):
    return settings(
        max_examples=count, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
    )


def posed(toy, shape, extra):
    """The MATCH clause, options that accept `extra` beside the literal edges, and the true bindings."""
    text, types, anchors, edges = SHAPES[shape]
    pairs = {name: toy.facts(name, extra) for name in "ab"}
    pairs["A"] = pairs["a"] | {(head, tail): facts for (tail, head), facts in pairs["a"].items()}
    include = [f"{name}={pattern}" for name in {edge[1].lower() for edge in edges} for pattern in extra]
    truth = list(toy.bindings(types, anchors, [(tail, pairs[name], head) for tail, name, head in edges]))
    return f"MATCH {text}", {"match": "literal", "include": include, "hops": 4}, truth


@examples(30)
@given(toy=toys, extra=st.lists(patterns, max_size=5), shapes=st.permutations([*SHAPES]))
def test_every_method_finds_what_listing_all_paths_finds(graph, cypher, toy, extra, shapes):
    toy.store(cypher)
    for shape in shapes[: int(os.environ.get("KGNEO_TEST_SHAPES", 2))]:
        text, options, truth = posed(toy, shape, extra)
        answers = {(bound["x"],) for bound in truth}
        for method in ("exact", "ssb"):
            found = graph.query(f"{text} RETURN x.key ORDER BY x.key", method=method, **options)
            assert [*map(tuple, found.rows)] == sorted(answers), (shape, method)
        for method in SAMPLERS:
            assert drawn(graph, f"{text} RETURN sum(x.key)", method, options) == answers, (shape, method)


@examples(15)
@given(toy=toys, extra=st.lists(patterns, max_size=3), method=st.sampled_from(["auto", "ssb", *SAMPLERS]))
def test_an_answer_counts_once_in_each_of_its_groups(graph, cypher, toy, extra, method):
    toy.store(cypher)
    for shape in ("chain", "cycle", "free cycle"):
        start, options, truth = posed(toy, shape, extra)
        pairs = {(b["x"], b["m"]) for b in truth if b["x"] != 3 and b["m"] > 1}
        text = f"{start} WHERE x.key <> 3 AND m.key > 1 RETURN m.key, "
        if method in SAMPLERS:
            assert drawn(graph, f"{text} sum(x.key)", method, options) == pairs
        else:
            found = graph.query(f"{text} count(x)", method=method, **options)
            assert (found.rows, found.exact) == (
                sorted(map(list, Counter(m for _, m in pairs).items())),
                True,
            )


@pytest.mark.parametrize("shape", SHAPES)
def test_the_plain_statement_gives_the_same_result_on_neo4j_alone(graph, cypher, shape):
    for seed in range(100):
        draws = np.random.default_rng(seed).integers([20, 2, 20], size=(70, 3)).tolist()
        toy = Toy(["U", "U", *"TU" * 9], [(tail, "ab"[name], head) for tail, name, head in draws])
        text, options, truth = posed(toy, shape, ["a/b", "b/a", "^b/a/a"])
        if 1 < len(keys := {bound["x"] for bound in truth}) < 8:
            break
    else:
        pytest.fail("no graph in which some nodes are answers and some are not")
    toy.store(cypher)
    statement = graph.cypher(f"{text} RETURN count(x), sum(x.key)", **options)
    assert [list(record) for record in cypher(statement)] == [[len(keys), sum(keys)]]


def test_a_path_that_needs_the_second_best_middle_node_is_found(graph, cypher):
    # 1 and 2 both lead from 0 to 3, and each is reached from 3 only by way of the other.
    Toy(
        ["U", "T", "T", "U"], [(0, "a", 1), (0, "a", 2), (1, "a", 3), (2, "a", 3), (3, "b", 1), (3, "b", 2)]
    ).store(cypher)
    text = "MATCH ({key: 0})-[:b]->(x:T) RETURN x.key"
    for method in ("exact", "ssb"):
        assert graph.query(text, match="literal", include=["a/a/b"], method=method).rows == [[1], [2]]


def test_a_search_in_small_batches_finds_the_same(graph, cypher, monkeypatch):
    toy = Toy(
        ["T"] * 12, [(tail, "a", head) for tail in range(12) for head in range(12) if (tail * head) % 5 == 1]
    )
    toy.store(cypher)
    monkeypatch.setattr(paths, "BATCH", 2)
    found = graph.query(
        "MATCH (x:T)-[:a]->(m:T) RETURN m.key, count(x)",
        match="literal",
        include=["a/a", "a/a/a"],
        method="ssb",
    )
    assert found.rows == sorted(
        map(list, Counter(head for _, head in toy.pairs(["a", "a/a", "a/a/a"])).items())
    )
