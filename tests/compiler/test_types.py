import pytest

CHAIN = "MATCH (car:Car)-[:designer]->(:Person)-[:nationality]->({name: 'Germany'}) RETURN count(car)"


@pytest.fixture(autouse=True)
def designers(cypher):
    """Four typed designers, one without a type, a studio without a type, and a car without a type."""
    cypher(
        """
        CREATE (de:Country {name: 'Germany'})
        FOREACH (i IN range(1, 4) | CREATE (:Car)-[:designer]->(:Person {name: 'p' + i})-[:nationality]->(de))
        FOREACH (i IN range(1, 3) | CREATE (:Company)-[:listedOn]->(:Exchange))
        CREATE (:Car)-[:designer]->(ada:Resource {name: 'Ada'})-[:nationality]->(de)
        CREATE (:Car)-[:designer]->(studio {name: 'Studio'})-[:nationality]->(de),
          (studio)-[:listedOn]->(:Exchange)
        WITH de MATCH (p {name: 'p1'}) CREATE ()-[:designer]->(p)
        """
    )


@pytest.mark.parametrize("method", ["exact", "ssb", "walk", "probe", "stationary"])
def test_an_untyped_inner_node_stands_in_if_its_predicates_are_those_of_the_type(graph, method):
    result = graph.query(CHAIN, match="literal", method=method, error=0.001, seed=0)
    assert (result.rows, result.inferred) == ([[5]], 1)
    assert "answers that rest on an inferred type: 1" in result.warnings


@pytest.mark.parametrize("method", ["exact", "walk", "probe"])
def test_an_untyped_target_counts_only_when_asked(graph, method):
    result = graph.query(CHAIN, match="literal", method=method, infer_types=True)
    assert (result.rows, result.inferred) == ([[6]], 2)


def test_an_untyped_node_names_a_group_only_when_asked(graph):
    text = "MATCH (car:Car)-[:designer]->(p:Person) RETURN p.name, count(car)"
    assert ["Ada", 1] not in graph.query(text, match="literal").rows
    assert ["Ada", 1] in graph.query(text, match="literal", infer_types=True).rows


def test_the_literal_result_infers_nothing(graph):
    assert graph.query(CHAIN, match="literal").literal().rows == [[4]]


def test_the_plain_statement_takes_the_same_inferred_nodes(graph, cypher):
    assert cypher(graph.cypher(CHAIN, match="literal", infer_types=True))[0][0] == 6


@pytest.mark.parametrize("method", ["exact", "ssb", "walk"])
def test_a_node_whose_twin_has_a_type_is_not_inferred(graph, cypher, method):
    cypher(
        """
        MATCH (de {name: 'Germany'})
        CREATE (:Car)-[:designer]->({name: 'Bo'})-[:sameAs]->(:Person)-[:nationality]->(de),
          (:Car)-[:designer]->(firm {name: 'Firm'})-[:nationality]->(de), (firm)-[:sameAs]->(:Company)
        FOREACH (i IN range(1, 4) | CREATE (:Car)-[:designer]->(:Person)-[:nationality]->(:Country))
        """
    )
    result = graph.query(CHAIN, method=method, error=0.001, seed=0)
    assert (result.rows, result.inferred) == ([[6]], 1)
