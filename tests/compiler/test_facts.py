"""Which stated edges a plain question counts, and where that differs from Cypher's rows."""

import pytest

CO_ACTORS = "MATCH (a:Person)-[:actedIn]->(:Film)<-[:actedIn]-(c:Person) RETURN a.name, count(DISTINCT c)"


@pytest.fixture
def ask(graph, cypher):
    def both(text, **options):
        result = graph.query(text, match="literal", **options)
        assert [*map(list, cypher(graph.cypher(text, match="literal", **options)))] == result.rows
        return result

    return both


def test_no_actor_is_their_own_co_actor_unless_two_edges_say_so(ask, cypher):
    cypher(
        "CREATE (f:Film)<-[:actedIn]-(a:Person {name: 'Ann'}), (a)-[:starredIn]->(f), "
        "(f)<-[:starredIn]-(:Person {name: 'Cy'}), "
        "(g:Film)<-[:actedIn]-(d:Person {name: 'Di'}), (d)-[:actedIn]->(g)"
    )
    assert ask(CO_ACTORS).rows == [["Di", 1]]
    assert ask(CO_ACTORS, include=["starredIn"]).rows == [["Ann", 1], ["Cy", 1], ["Di", 1]]
    assert ask(CO_ACTORS.replace(")<-[", "), (f)<-[").replace("(:Film)", "(f:Film)")).rows == [["Di", 1]]
    apart = CO_ACTORS.replace("(:Film)", "(f:Film) MATCH (f)")
    assert ask(apart).rows == [["Ann", 1], ["Di", 1]]


def test_a_town_and_its_country_are_two_facts_of_one_edge(graph, ask, cypher):
    cypher("CREATE (:Person)-[:bornIn]->(:Town {name: 'Bonn'})-[:in]->(:Country {name: 'Germany'})")
    text = "MATCH (t:Town)<-[:bornIn]-(p:Person)-[:bornIn]->({name: 'Germany'}) RETURN t.name, count(p)"
    for strict in (False, True):
        assert ask(text, include=["bornIn/in"], strict=strict).rows == [["Bonn", 1]]


def test_a_loop_and_an_anchor_count_where_edges_state_them(ask, cypher):
    cypher("CREATE (c:Person {name: 'Clint'})-[:directed]->(f:Film)<-[:actedIn]-(c), (c)-[:likes]->(c)")
    assert ask("MATCH (p:Person)-[:directed]->()<-[:actedIn]-({name: 'Clint'}) RETURN count(p)").rows == [[1]]
    for include in ([], ["likes+"]):
        result = ask("MATCH (p:Person)-[:likes]-({name: 'Clint'}) RETURN count(p)", include=include)
        assert (result.rows, result.warnings) == ([[1]], [])


@pytest.mark.parametrize(
    ("returned", "warns"),
    [
        ("sum(m.cpu)", True),
        ("m.cpu", True),
        ("count(DISTINCT m), max(m.cpu)", False),
        ("DISTINCT m.cpu", False),
    ],
)
def test_a_warning_says_where_cypher_counts_rows(graph, cypher, returned, warns):
    cypher("CREATE (m:Model {cpu: 2}) FOREACH (i IN [1, 2, 3] | CREATE (:Machine)-[:IS]->(m))")
    text = f"MATCH (:Machine)-[:IS]->(m:Model) RETURN {returned}"
    result, rows = graph.query(text, match="literal"), [*map(list, cypher(text))]
    assert (result.rows != rows, "--strict" in "".join(result.warnings)) == (warns, warns)
    assert graph.query(text, strict=True).rows == result.literal().rows == rows
