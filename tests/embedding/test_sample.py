import numpy as np
import pytest

from kgneo.embedding.drift import changed_edges
from kgneo.embedding.sample import quota
from kgneo.store.survey import sample_edges, sketch_edges


def pairs(rows):
    return set(map(tuple, rows.tolist()))


@pytest.mark.parametrize(
    ("counts", "budget", "expected"),
    [([5, 50], 1000, 50), ([100, 20_000_000, 7_000_000], 1000, 450), ([500] * 1000, 100, 10)],
)
def test_rare_predicates_leave_their_share_of_the_budget_to_the_others(counts, budget, expected):
    assert quota(counts, budget) == expected


def test_the_sample_is_bounded_stratified_and_keeps_an_entitys_edges_together(database, store):
    cars = np.arange(10, 5010)
    made = np.column_stack([cars, cars % 3])
    edges = {
        "made": made,
        "makes": made[:, ::-1],
        "sold": np.column_stack([cars, 3 + cars % 5]),
        "rare": made[:7],
    }
    ids = store(edges)
    counts = {name: sum(sketch) for name, sketch in sketch_edges(database).items()}
    assert counts == {"made": 5000, "makes": 5000, "sold": 5000, "rare": 7}

    sample, again, other = (sample_edges(database, counts, 400, seed) for seed in (1, 1, 2))
    assert pairs(sample["rare"]) == pairs(ids[made[:7]])
    assert pairs(sample["made"]) < pairs(ids[made])
    assert len(sample["made"]) == pytest.approx(400, abs=80)
    assert pairs(sample["makes"][:, ::-1]) == pairs(sample["made"])
    assert set(sample["sold"][:, 0]) == set(sample["made"][:, 0])
    assert pairs(again["made"]) == pairs(sample["made"]) != pairs(other["made"])


def test_a_predicate_whose_edges_all_share_their_ends_is_not_missed(database, store):
    ids = store({"parallel": np.tile([0, 1], (1000, 1))})
    assert sample_edges(database, {"parallel": 1000}, 10, seed=0)["parallel"].tolist() == [ids.tolist()]


def test_the_sketch_counts_rewired_edges(database, store, cypher):
    store({"next": np.column_stack([np.arange(3000), np.arange(1, 3001)])})
    before = sketch_edges(database)["next"]
    cypher("MATCH (a)-[r]->(b) WHERE a.number < 500 DELETE r CREATE (b)-[:next]->(a)")
    # 500 went and 500 came. The estimate's standard error is 18%.
    assert 350 < changed_edges(before, sketch_edges(database)["next"]) < 2000
