import json

import pytest

from kgneo.explore.find import find
from kgneo.store import lookup
from kgneo.store.migrations import migrate
from kgneo.store.snapshots import Snapshots

NAMES = [
    "München",
    "Germany",
    "East Germany",
    "The Who",
    "Łódź",
    "東京都",
    "AC/DC",
    "C++ (language)",
    "!!!",
    "Peru",
    "Peru_Mountain_Range",
]
SOUGHT = {
    "MUNCHEN": "München",
    "germnay": "Germany",
    "Hermany": "Germany",
    "germany east": "East Germany",
    "germ": "Germany",
    "the who": "The Who",
    "lodz": "Łódź",
    "東京": "東京都",
    "mountain": "Peru_Mountain_Range",
    "ac/dc": "AC/DC",
    "c++ (": "C++ (language)",
    "!!!": "!!!",
    "nintendo": "http://example.org/Nintendo",
}


@pytest.fixture
def named(bare_database, cypher):
    cypher("UNWIND $names AS name CREATE (:Resource {name: name, uri: randomUUID()})", names=NAMES)
    cypher("CREATE (:Resource {uri: 'http://example.org/Nintendo'}), (:KgneoNote {name: 'Germany'})")
    cypher("MATCH (a {name: 'Peru'}), (b:Resource {name: 'Germany'}) CREATE (a)-[:knows]->(b)")
    return bare_database


def names(database, text):
    return [hit.name for hit in find(Snapshots(database).current(), text).entities]


@pytest.mark.parametrize("indexed", [False, True])
def test_case_accents_and_typos_are_forgiven_and_syntax_stays_text(named, cypher, indexed):
    if indexed:
        migrate(named)
        cypher("CALL db.awaitIndexes()")
    assert {text: names(named, text)[0] for text in SOUGHT} == SOUGHT
    assert names(named, "germany") == ["Germany", "East Germany"]
    for text in ("*", "name:*", 'peru OR "', "/.*/", "[a TO z]", "\\", "zzzzzz~2", "NOT peru", "xyzzy " * 60):
        assert names(named, text) == []


def test_a_users_own_index_reaches_what_a_bounded_scan_does_not(named, cypher, monkeypatch):
    monkeypatch.setattr(lookup, "MOST_SCANNED", 0)
    assert "only a part" in find(Snapshots(named).current(), "peru").warnings[0]
    cypher("CREATE FULLTEXT INDEX mine FOR (n:Resource) ON EACH [n.name]")
    cypher("CALL db.awaitIndexes()")
    assert names(named, "preu")[0] == "Peru"


def test_each_anchor_names_its_own_entity(cli, cypher):
    cypher("""CREATE (:P)-[:in]->(:City {name: 'Paris', code: 1})<-[:in]-(:P),
        (:P)-[:in]->(:City {name: 'Paris', code: 2}), (:Hero {name: 'Paris'})""")
    found = json.loads(cli("find", "paris", "--type", "City", "--json").stdout)["entities"]
    asked = (cli("query", f"MATCH (p:P)-[:in]->{hit['anchor']} RETURN count(p)", "--json") for hit in found)
    assert [json.loads(done.stdout)["rows"] for done in asked] == [[[2]], [[1]]]
    assert "there are more" in cli("find", "paris", "--limit", "2").stdout
    assert cli("find", " ").exit_code == cli("find", "paris", "--type", "Cty").exit_code == 2
