"""How much a compiled statement has Neo4j read, by the database hits of its profile."""

import pytest

from tests.drawing import SAMPLERS, drawn

CLIMBS = {"match": "literal", "include": "locatedIn/partOf*"}


@pytest.fixture
def hits(graph, database):
    def total(plan):
        return plan.get("dbHits", 0) + sum(map(total, plan.get("children", ())))

    def profiled(text, **options):
        statement = f"PROFILE {graph.cypher(text, **CLIMBS | options)}"
        records, summary, _ = database.driver.execute_query(statement, database_=database.name)
        return records[0][0], total(summary.profile)

    return profiled


def test_a_statement_starts_at_the_cheaper_end(graph, cypher, hits):
    cypher(
        """
        CREATE (large:Land {name: 'Large'}), (small:Land {name: 'Small'})
        FOREACH (i IN range(1, 5000) | CREATE (:Shop)-[:locatedIn]->(:Town {key: i})-[:partOf]->(large))
        CREATE (:Shop)-[:locatedIn]->(:Town)-[:partOf]->(small)
        WITH large MATCH (town:Town {key: 1})
        FOREACH (i IN range(1, 20) | CREATE (:Museum)-[:locatedIn]->(town))
        """
    )
    for type_, land, count, start in (("Museum", "Large", 20, "every Museum"), ("Shop", "Small", 1, "Small")):
        for rest in ("RETURN count(x)", "WITH x RETURN count(x)"):
            text = f"MATCH (x:{type_})-[:locatedIn]->(:Land {{name: '{land}'}}) {rest}"
            found, read = hits(text)
            assert (found, read < 1000) == (count, True), read
            assert graph.query(text, **CLIMBS).explain().plan.start == start


def test_levels_of_diamonds_are_visited_once_each(cypher, hits):
    cypher(
        """
        UNWIND range(0, 40) AS level CREATE (place:Place {level: level}) WITH collect(place) AS places
        UNWIND range(1, 40) AS level WITH places[level] AS lower, places[level - 1] AS upper
        CREATE (upper)<-[:partOf]-(:Side)<-[:partOf]-(lower)-[:partOf]->(:Side)-[:partOf]->(upper),
          (:Shop)-[:locatedIn]->(lower)
        """
    )
    found, read = hits("MATCH (x:Shop)-[:locatedIn]->(:Place {level: 0}) RETURN count(x)")
    assert (found, read < 3000) == (40, True), read


def test_a_step_that_the_types_rule_out_is_left_out_until_a_write_allows_it(graph, cypher):
    cypher(
        "CREATE (:Shop)-[:locatedIn]->(:Town)-[:partOf]->(land:Land {name: 'Land'}), "
        "(:Genre {name: 'Ska'})-[:subgenre]->(:Genre), (:Club)-[:ground]->(land)"
    )
    text = "MATCH (x:Shop)-[:locatedIn]->(:Land {name: 'Land'}) RETURN count(x)"
    options = {"match": "literal", "include": "(locatedIn|ground)/(partOf|^subgenre)*"}
    assert ["subgenre" in (statement := graph.cypher(text, **options)), "ground" in statement] == [
        False,
        False,
    ]
    assert graph.query(text, **options).rows == [[1]]
    cypher("MATCH (club:Club) SET club:Shop")
    assert graph.query(text, **options).rows == [[2]]
    cypher("MATCH (land:Land) CREATE (:Shop)-[:locatedIn]->(:Town)<-[:subgenre]-(land)")
    assert graph.query(text, **options).rows == [[3]]


@pytest.mark.parametrize("arrow", ["->", "-"])
def test_many_nodes_that_are_checked_together_need_little_memory(graph, cypher, database, arrow):
    cypher(
        """
        CREATE (land:Land {name: 'Large'}), (:Museum)-[:locatedIn]->(land)
        FOREACH (i IN range(1, 30000) | CREATE (:Shop)-[:locatedIn]->(:Town {key: i})-[:partOf]->(land))
        WITH land MATCH (town:Town WHERE town.key <= 2000)
        CREATE (:Museum {size: town.key})-[:locatedIn]->(town)
        """
    )
    for rest in ("RETURN count(x)", "WITH x ORDER BY x.size RETURN count(*)"):
        text = f"MATCH (x:Museum)-[:locatedIn]{arrow}(:Land {{name: 'Large'}}) {rest}"
        result = graph.query(text, method="exact", **CLIMBS)
        assert (result.rows, result.explain().plan.start) == ([[2001]], "every Museum")
        _, summary, _ = database.driver.execute_query(
            f"PROFILE {graph.cypher(text, **CLIMBS)}", database_=database.name
        )
        assert summary.profile["args"]["GlobalMemory"] < 5_000_000


def test_the_paths_of_many_answers_to_many_ends_are_found(graph, cypher):
    cypher(
        """
        UNWIND ['A', 'B'] AS name CREATE (land:Land {name: name})<-[:partOf]-(town:Town)
        FOREACH (i IN range(1, 4000) | CREATE (:Shop)-[:locatedIn]->(town), (:Shop)-[:locatedIn]->(land))
        """
    )
    result = graph.query("MATCH (x:Shop)-[:locatedIn]->(y:Land) RETURN y.name, count(x)", **CLIMBS)
    assert [pattern.answers for pattern in result.patterns()[0].taken] == [8000, 8000]


def test_paths_of_three_steps_cross_a_hub_once(graph, cypher, hits):
    """There are 90,000 paths. Shop 0 is no answer, because its only path comes back to it."""
    cypher(
        """
        CREATE (land:Land {name: 'Large'}), (hub:Brand), (land)<-[:locatedIn]-(:Shop {key: 0})-[:likes]->()
        FOREACH (i IN range(1, 300) |
          CREATE (land)<-[:locatedIn]-(:Shop {key: i})-[:sells]->(hub)<-[:sells]-(:Shop {key: -i}),
            (:Shop {key: 1000 + i})-[:likes]->(hub))
        """
    )
    options = {
        "match": "literal",
        "include": ["sells/^sells/locatedIn", "likes/^likes/locatedIn"],
        "exclude": ["locatedIn"],
    }
    text = "MATCH (x:Shop)-[:locatedIn]->(:Land {name: 'Large'}) RETURN "
    found, read = hits(f"{text} count(x)", **options)
    assert (found, read < 15_000) == (600, True), read
    for method in SAMPLERS:
        assert drawn(graph, f"{text} sum(x.key)", method, options) == {(k,) for k in range(-300, 301) if k}


def test_predicates_with_slashes_spell_no_other_path(graph, cypher):
    cypher(
        """
        CREATE (land:Land {name: 'Large'}), (:Shop)-[:locatedIn]->(land),
          (:Shop {key: 1})-[:`a/b`]->()-[:c]->(land), (:Shop {key: 2})-[:a]->()-[:`b/c`]->(land),
          (:Shop {key: 3})-[:`a/b`]->()-[:`b/c`]->(land), (:Shop {key: 4})-[:a]->()-[:c]->(land)
        """
    )
    text = "MATCH (x:Shop)-[:locatedIn]->(:Land {name: 'Large'}) RETURN x.key"
    include = ["`a/b`/c", "a/c", "`a/b`/`b/c`"]
    assert graph.query(text, match="literal", include=include).rows == [[None], [1], [3], [4]]
