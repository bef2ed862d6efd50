"""Nothing writes, nothing is fetched, and a user's text stays text."""

import pytest

from kgneo import InputError, QuestionError


@pytest.fixture
def cars(cypher):
    cypher("CREATE (:Car {price: 1})-[:madeIn {since: 1990}]->(:Town)-[:in]->(:Country {name: 'Sweden'})")


REFUSED = {
    "writes": [
        "CREATE (n) RETURN n",
        "MATCH (c) wItH c sEt c.price = 0 RETURN c",
        "MATCH (c) CALL (c) { DETACH DELETE c } RETURN 1",
        "MATCH (c) RETURN c UNION MERGE (c:Car) RETURN c",
        "MATCH (c) WHERE EXISTS { MATCH (c) CALL { INSERT (:Car) } } RETURN c",
        "MATCH (c) /* RETURN c // */ REMOVE c.price // RETURN c\nRETURN c",
        "MATCH (c) // a comment ends at a carriage return\rDELETE c",
        "MATCH (c) // or at an escaped line break\\u000ADELETE c",
        "MATCH (c) FOREACH (i IN [1] | DELETE c)",
        "DROP INDEX anything",
        "CALL db.createLabel('Sneaked')",
        "MATCH (c) CALL { CALL `db`.`createProperty`('sneaked') } RETURN c",
    ],
    "administers": [
        "SHOW USERS",
        "terminate transactions 'x'",
        "ALTER USER neo4j SET PASSWORD 'x'",
        "CALL db.clearQueryCaches()",
    ],
    "LOAD CSV": [
        "LOAD CSV FROM 'file:///cars.csv' AS row RETURN row",
        "RETURN 1 AS row UNION CALL () { lOaD/**/cSv FROM 'file:///cars.csv' AS row RETURN row } RETURN row",
        "\\u004COAD CSV FROM 'file:///cars.csv' AS row RETURN row",
    ],
    "file or URL": [
        "CALL apoc.load.json('file:///cars.json')",
        "RETURN APOC.cypher.runFirstColumnSingle('RETURN 1', {})",
        "CALL n10s.rdf.stream.fetch('file:///cars.ttl', 'Turtle')",
    ],
    "one question": ["RETURN 1; CREATE (n)"],
    "one read transaction": ["MATCH (c) CALL (c) { RETURN 1 AS one } IN TRANSACTIONS RETURN one"],
    "--database": ["USE system RETURN 1"],
    "explain": ["PROFILE MATCH (c) RETURN c"],
}


def test_what_writes_administers_or_fetches_is_refused_before_it_runs(graph, database, cars):
    before = database.bookmark()
    for said, texts in REFUSED.items():
        for text in texts:
            for call in (graph.query, graph.cypher):
                with pytest.raises(QuestionError, match=said):
                    call(text, strict=True)
    assert database.bookmark() == before


def test_the_same_words_as_names_and_text_are_taken(graph, cars):
    text = "USE neo4j WITH 'LOAD CSV' AS create, {set: 1} AS delete /* MERGE (n) */ "
    text += "RETURN create, delete.set AS load"
    assert graph.query(text).rows == [["LOAD CSV", 1]]
    assert graph.query("CALL db.labels() YIELD label WHERE label = 'Car' RETURN label").rows == [["Car"]]


def test_a_parameter_or_a_name_never_becomes_cypher(graph, cypher):
    odd = "x`]->() DETACH DELETE c //\\u0060'\"}) {0} $p"
    cypher(
        "CREATE (c:$($odd))-[:$($odd)]->(t:Town)-[:in]->(k:Country {name: $odd}) SET c[$odd] = 5",
        odd=odd,
    )
    name = "`" + odd.replace("`", "``").replace("\\", "\\u005C") + "`"
    text = f"MATCH (_end1:{name})-[r:{name}]->({{name: $_ends1}}) WITH * "
    text += f"RETURN sum(_end1.{name}), type(r), $_ends1"
    options = {
        "parameters": {"_ends1": odd},
        "match": "literal",
        "include": ["`" + odd.replace("`", "``") + "`/in"],
    }
    assert graph.query(text, **options).rows == [[5, odd, odd]]
    assert [*map(list, cypher(graph.cypher(text, **options)))] == [[5, odd, odd]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("MATCH (c:Car) WITH c\nRETURN cuont(c)", r'"cuont" \(line 2, column 8\); did you mean "count"'),
        ("MATCH (car:Car) WITH car\n RETURN cars", r'"cars" here \(line 2, column 9\); did you mean "car"'),
        (
            "MATCH (c:Car) WHERE NOT (c)-[:madIn]->() RETURN c",
            r'\(line 1, column 31\); did you mean "madeIn"',
        ),
        ("RETURN COUNT { (:Cra) }", 'no type "Cra".*did you mean "Car"'),
        ("MATCH (c:Car) WITH c AS d RETURN d {.prize}", 'did you mean "price"'),
        ("MATCH ()-[r:madeIn]->() RETURN max(r.sinse)", 'did you mean "since"'),
        ("OPTIONAL MATCH (k:Country {name: 'Swden'}) RETURN k", 'did you mean "Sweden"'),
        ("CALL db.lables()", 'did you mean "db.labels"'),
        ("MATCH (c:Car) WITH c, count(c) RETURN c", r"must be aliased.*\(line 1, column 23\)"),
        ("MATCH (c:Car) WHERE c.price > date('May') RETURN c", "Date"),
        ("MATCH (c:Car) WITH c RETURN 1 / (c.price - 1)", "by zero"),
    ],
)
def test_an_error_keeps_its_place_and_its_suggestion(graph, cars, text, said):
    with pytest.raises(InputError, match=said):
        graph.query(text, match="literal")


def test_strict_makes_a_warning_of_a_slip(graph, cars, cypher):
    cypher("CREATE (:State {name: 'Sweden'}), (:State {name: 'Sweden'})")
    for pattern, rows, said in [
        ("(k {name: 'Swden'})", 0, 'did you mean "Sweden"'),
        ("(k {name: 'Sweden'})", 3, "several nodes"),
        ("(k:Cra)", 0, 'did you mean "Car"'),
        ("(k:Car {PRICE: 1})", 0, 'did you mean "price"'),
    ]:
        result = graph.query(f"MATCH {pattern} RETURN count(k)", strict=True)
        assert result.rows == [[rows]]
        assert said in result.warnings[0]
    result = graph.query("MATCH (k:State {name: 'Sweden'}) RETURN count(k)")
    assert result.rows == [[2]]
    assert "all of them match" in result.warnings[0]
