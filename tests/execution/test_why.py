import pytest

from kgneo import InputError
from kgneo.store.versions import Draft, store_version

CARS = "MATCH (c:Car)-[:product]->({name: 'Germany'})"


@pytest.fixture(autouse=True)
def cars(cypher, database):
    """The paper's Table 2, with the similarities of its examples."""
    cypher(
        """
        CREATE (de:Country {name: 'Germany'}), (vw:Company {name: 'Volkswagen'})-[:country]->(de),
          (:Car {name: 'Audi TT', price: 40})-[:assembly]->(vw),
          (vw)<-[:assembly]-(:Car {name: 'BMW X6', price: 60})-[:product]->(de),
          (:Car {name: 'KIA K5', price: 20})
            -[:designer]->(:Person {name: 'Peter Schreyer'})-[:nationality]->(de)
        """
    )
    similar = {"assembly": 0.98, "country": 0.81, "designer": 0.85, "nationality": 0.79}
    store_version(database, Draft({"product": similar}, tau=0.85))


def test_answers_are_ranked_with_their_best_paths(graph):
    result = graph.query(f"{CARS} RETURN c.name", match="embedding", tau=0.8, why=True)
    assert result.columns == ["c.name", "score", "path"]
    assert [[name, round(score, 2), path] for name, score, path in result.rows] == [
        ["BMW X6", 1.0, "BMW X6 -product-> Germany"],
        ["Audi TT", 0.89, "Audi TT -assembly-> Volkswagen -country-> Germany"],
        ["KIA K5", 0.82, "KIA K5 -designer-> Peter Schreyer -nationality-> Germany"],
    ]
    assert graph.query(f"{CARS} RETURN c.name", match="embedding", top=1).rows == [["BMW X6", 1.0]]
    with pytest.raises(InputError, match="rank listed answers"):
        graph.query(f"{CARS} RETURN count(c)", top=1)


def test_a_result_tells_what_each_pattern_added_to_the_literal_edge(graph):
    result = graph.query(f"{CARS} RETURN count(c)", match="embedding", hops=2)
    (edge,) = result.patterns()
    assert [(p.pattern, p.answers, p.added) for p in edge.taken] == [
        ("product", 1, 0),
        ("assembly/country", 2, 1),
    ]
    assert edge.taken[1].example.startswith("Audi TT")
    assert (result.rows, result.literal().rows) == ([[2]], [[1]])


def test_a_near_miss_tells_how_far_it_would_move_the_result(graph):
    text = f"{CARS} RETURN count(c), avg(c.price)"
    (missed,) = graph.explain(text, match="embedding", hops=2).edges[0].near_misses
    assert (missed.pattern, missed.added, missed.moved) == ("designer/nationality", 1, [3, 40])
    assert graph.query(text, match="embedding", hops=2, include=[missed.pattern]).rows == [missed.moved]


def test_patterns_after_a_write_are_those_of_the_graph_as_it_is(graph, cypher):
    result = graph.query(f"{CARS} RETURN count(c)", match="embedding")
    cypher("MATCH (c {name: 'Audi TT'}) DETACH DELETE c")
    assert [p.added for p in result.patterns()[0].taken] == [0, 0]


def test_a_result_is_a_table_in_a_notebook_and_in_pandas(graph, cypher):
    cypher("MATCH (c {name: 'BMW X6'}) SET c.name = '<b>'")
    result = graph.query(f"{CARS} RETURN c.name, sum(c.price) AS total", match="literal")
    assert "<td>&lt;b&gt;</td><td>60</td>" in result._repr_html_()
    assert result.to_pandas().to_dict("records") == [{"c.name": "<b>", "total": 60}]
