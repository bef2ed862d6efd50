"""The frontier's shortcut against the search that it stands in for, on random graphs with loops."""

import random

import pytest

from kgneo.binding import bind, parsed
from kgneo.options import Options
from kgneo.planning import sampling_plan
from kgneo.sampling.frontier import Frontier
from kgneo.store import neighbourhoods
from kgneo.store.snapshots import Snapshots
from tests.brute_force import Toy

NODES = 12
QUESTIONS = [
    "MATCH (x:T)-[:a]->({key: 0}) RETURN count(x)",
    "MATCH (x:T)-[:a]-({key: 0}) RETURN count(x)",
    "MATCH ({key: 1})<-[:b]-(x:T)-[:a]->({key: 0}) RETURN count(x)",
    "MATCH (x:T)-[:a]->(:T)-[:b]->({key: 0}) RETURN count(x)",
]
PATTERNS = [["a/b"], ["b/^b/a"], ["a/^b/b/a", "b"], ["a/a/a/a"], ["a+"], ["a/b*"], ["(a/^b)+", "b/^b/a"]]


def stored_toy(cypher, seed):
    chance = random.Random(seed)
    edges = [(chance.randrange(NODES), chance.choice("ab"), chance.randrange(NODES)) for _ in range(26)]
    Toy(["T"] * NODES, [*edges, (2, "a", 0), (2, "a", 0), (3, "b", 0), (2, "b", 1)]).store(cypher)


def walks(database):
    """The plan of each question under each reading, on a new snapshot."""
    for text in QUESTIONS:
        for patterns in PATTERNS:
            include = [f"a={pattern}" for pattern in patterns]
            options = Options().changed({"match": "literal", "include": include, "method": "walk"})
            bound = bind(*parsed(text, {}), Snapshots(database).current(), options)
            yield sampling_plan(bound, options)


@pytest.mark.parametrize("seed", range(4))
def test_skipping_nodes_without_inner_edges_gives_the_same_frontier(database, cypher, monkeypatch, seed):
    def frontiers():
        found = (Frontier.of(plan.core.frame, plan.strategies[0].branch) for plan in walks(database))
        return [(f.node.tolist(), f.step.tolist(), f.degree.tolist()) for f in found]

    stored_toy(cypher, seed)
    whole = frontiers()
    monkeypatch.setattr(neighbourhoods, "_WORTH_COUNTING", 2)
    assert frontiers() == whole
    assert any(len(nodes) > 5 for nodes, *_ in whole)
