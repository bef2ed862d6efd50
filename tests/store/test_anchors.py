import pytest

from kgneo import QuestionError
from kgneo.store import anchors
from kgneo.store.loads import add_terms
from kgneo.store.migrations import migrate


def count(graph, anchor, **options):
    return graph.query(f"MATCH (x:Car)-[:madeIn]->({anchor}) RETURN count(x)", match="literal", **options)


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("{name: ['Sverige', 'Sweden']}", "Sweden"),
        ("{rdfs__label: 'Sweden@en'}", "Sweden"),
        ("{uri: 'http://example.org/Sweden'}", "Sweden"),
        ("{uri: 'http://example.org/place#%C3%85land'}", "Åland"),
        ("{name: '1984'}", 1984),
        ("{name: 'Sverige', kgneo_aliases: ['Sweden']}", "Sweden"),
        ("{name: 'M\u00fcnchen'}", "Mu\u0308nchen"),
    ],
)
def test_a_name_is_found_however_it_is_stored(graph, cypher, stored, name):
    cypher(
        f"CREATE (:Car)-[:madeIn]->({stored}), (:Car)-[:madeIn]->({{name: 'x', uri: 'http://example.org/x/Sweden'}})"
    )
    assert count(graph, "{name: $name}", parameters={"name": name}).rows == [[1]]


def test_a_missing_anchor_suggests_near_names(graph, cypher):
    cypher("CREATE (:Car)-[:madeIn]->({name: 'Sweden'})")
    with pytest.raises(
        QuestionError, match=r'no node has name .Swden. \(line 1, column 26\); did you mean "Sweden"'
    ):
        count(graph, "{name: 'Swden'}")


def test_an_ambiguous_anchor_lists_the_nodes_also_where_only_one_was_loaded(graph, cypher):
    cypher(
        "CREATE (:Car)-[:madeIn]->(:Resource:Country {name: 'Georgia', uri: 'a'}), (:State {name: 'Georgia'})"
    )
    with pytest.raises(QuestionError, match=r"\(:Country \{uri: 'a'\}\), \(:State\).*choose one"):
        count(graph, "{name: 'Georgia'}")


def test_kgneos_own_nodes_are_neither_anchors_nor_answers(graph, cypher):
    cypher("CREATE (:Car)-[:madeIn]->({name: 'Sweden'}), (:KgneoThing {name: 'Sweden'}), (:_GraphConfig)")
    assert count(graph, "{name: 'Sweden'}").rows == [[1]]
    assert graph.query("MATCH (x) RETURN count(x)").rows == [[2]]


def test_a_slow_look_up_names_the_index_that_mends_it(graph, cypher, monkeypatch):
    monkeypatch.setattr(anchors, "SLOW_SCAN", 1)
    cypher("CREATE (:Car)-[:madeIn]->(:Land {code: 'SE'})")
    (warning,) = count(graph, ":Land {code: 'SE'}").warnings
    cypher(warning[warning.index("CREATE INDEX") :])
    cypher("CALL db.awaitIndexes()")
    assert count(graph, ":Land {code: 'SE'}").warnings == []


@pytest.mark.parametrize("other", [":Visitor", ":ns0__Car", ""])
def test_nodes_that_others_add_are_searched_too_and_cost_a_scan_only_without_a_label(
    graph, database, cypher, monkeypatch, other
):
    monkeypatch.setattr(anchors, "SLOW_SCAN", 1)
    migrate(database)
    cypher("CALL db.awaitIndexes()")
    cypher(
        "CREATE (s:Resource {name: 'Sweden'}) "
        "FOREACH (i IN range(1, 30) | CREATE (:Resource:ns0__Car)-[:madeIn]->(s))"
    )
    add_terms(database, [("type", "http://example.org/Car", "ns0__Car")])
    cypher(f"CREATE ({other} {{name: 'Kim'}})")
    assert ["scanned" in warning for warning in count(graph, "{name: 'Sweden'}").warnings] == [True] * (
        not other
    )
    cypher(f"CREATE ({other} {{name: 'Sweden'}})")
    with pytest.raises(QuestionError, match="several nodes"):
        count(graph, "{name: 'Sweden'}")
    assert graph.query("MATCH (n {name: 'Sweden'}) RETURN count(n)", strict=True).rows == [[2]]


@pytest.mark.parametrize("ending", ["RETURN sum(c.price)", "WITH c RETURN sum(c.price)"])
def test_nodes_with_two_labels_are_looked_up_beside_other_reads(graph, cypher, ending):
    cypher("CREATE (:Car:Used {price: 7})-[:madeIn]->(:Country:Kingdom {name: 'Sweden'})")
    text = f"MATCH (c:Car:Used)-[:madeIn]->(:Country:Kingdom {{name: 'Sweden'}}) {ending}"
    assert graph.query(text).rows == [[7]]
    cypher("CREATE (:Car:Used {price: 1})-[:madeIn]->(:Country:Kingdom {name: 'Norway'})")
    assert graph.query(text).rows == [[7]]
