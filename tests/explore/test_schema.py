import json
import shlex

import pytest

from kgneo.explore import schema
from kgneo.store.census import Census
from kgneo.store.overview import read_counts
from kgneo.store.snapshots import Snapshots

SHOP = """
CREATE (s:Shop {name: "O'Neil $HOME"}), (:Shop {name: 'Other'}),
  (:KgneoNote {secret: 1})-[:KGNEO_X]->(:KgneoNote)
FOREACH (i IN range(1, 4) |
  CREATE (:`Odd item` {id: i, `net price`: CASE WHEN i < 4 THEN 10 * i END})-[:`sold by`]->(s))"""


def test_it_counts_the_users_graph_alone_and_writes_nothing(cli, cypher, database):
    cypher(SHOP)
    before = database.bookmark()
    found = json.loads(cli("schema", "--json").stdout)
    assert (found["entities"], found["edges"], found["attributes"]) == (6, 4, ["id", "name", "net price"])
    assert found["types"] == [
        {"name": "Odd item", "count": 4, "attributes": {"id": 1, "net price": 0.75}, "read": 4},
        {"name": "Shop", "count": 2, "attributes": {"name": 1}, "read": 2},
    ]
    assert found["predicates"] == [{"name": "sold by", "count": 4, "tails": ["Odd item"], "heads": ["Shop"]}]
    assert database.bookmark() == before


@pytest.mark.parametrize(
    ("graph", "rows"),
    [
        (SHOP, [[4, 20]]),
        ("CREATE ()-[:r]->(h)<-[:r]-()", [[2]]),
        ("CREATE (:A)-[:r]->(:B {name: 'twin', code: 7})<-[:r]-(:A), (:A)-[:r]->(:B {name: 'twin'})", [[2]]),
        ("CREATE (:Order)-[:in]->(:Match {title: 'a\\\\b\\n'})", [[1]]),
    ],
)
def test_the_example_can_be_pasted_into_a_shell(cli, cypher, graph, rows):
    cypher(graph)
    words = shlex.split(cli("schema").stdout.splitlines()[-1])
    assert json.loads(cli(*words[2:], "--json").stdout)["rows"] == rows


def test_a_sample_misses_no_rare_type_and_says_that_it_is_one(cli, cypher, monkeypatch):
    monkeypatch.setattr(schema, "_READ", 20)
    cypher("FOREACH (i IN range(1, 500) | CREATE (:Common {a: i})) CREATE (:Rare {b: 1})")
    lines = [line.split() for line in cli("schema").stdout.splitlines()]
    assert lines[3:5] == [["Common", "500", "a"], ["Rare", "1", "b"]]
    assert "sample" in lines[5]


def test_a_reader_without_the_statistics_procedure_gets_the_same_counts(cypher, database):
    cypher(SHOP)
    snapshot = Snapshots(database).current()
    counts = read_counts(snapshot)
    assert (counts.nodes["Shop"], counts.edges["sold by"]) == (2, 4)
    assert Census.one_by_one(database, snapshot.catalogue).edges == counts.edges


def test_an_empty_graph_says_what_to_do(cli):
    assert "kgneo load" in cli("schema").stdout
