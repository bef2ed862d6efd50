"""Each expectation is checked twice: from kgneo, and from its printed statement on Neo4j."""

import json
import re

import pytest

from kgneo import InputError

CARS = """
CREATE (de:Country {name: 'Germany'}), (cn:Country {name: 'China'}),
  (munich:City {name: 'Munich'})-[:country]->(de), (wuhan:City {name: 'Wuhan'})-[:country]->(cn)
FOREACH (i IN range(1, 20) |
  CREATE (de)<-[:assembly {since: 1990}]-(:Car {price: 10})-[:assembly {since: 1990}]->(munich),
         (cn)<-[:assembly]-(:Car {price: 30})-[:assembly]->(wuhan))
FOREACH (i IN range(1, 5) | CREATE (:Car {price: 20})-[:assembly {since: 2010}]->(munich))
"""
GERMAN = "(c:Car)-[:assembly]->(:Country {name: 'Germany'})"


@pytest.fixture
def ask(graph, cypher):
    def both(text, **options):
        rows = graph.query(text, **options).rows
        assert [*map(list, cypher(graph.cypher(text, **options)))] == rows, text
        return rows

    return both


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (f"MATCH {GERMAN} WITH * RETURN count(*), round(avg(c.price), 1)", [[25, 12.0]]),
        ("MATCH (c)-[:assembly]->(k) WHERE c:Car AND k:Country RETURN count(*)", [[45]]),
        (f"MATCH (c:Car) WHERE NOT {GERMAN} RETURN count(c)", [[20]]),
        (
            "MATCH (:Car)-[r:assembly]->({name: 'Germany'}) RETURN r.since, count(r) ORDER BY r.since",
            [[1990, 20], [2010, 5]],
        ),
        ("MATCH (:Car)-[:assembly {since: 2010}]->(k:Country) WITH DISTINCT * RETURN k.name", [["Germany"]]),
        (
            "MATCH (k:Country) RETURN k.name, COUNT { (:Car)-[:assembly]->(k) } "
            "ORDER BY COUNT { (:Car)-[:assembly]->(k) }",
            [["China", 20], ["Germany", 25]],
        ),
        (
            "MATCH (k:Country) "
            "CALL { WITH k MATCH (c:Car WHERE c.price = 20)-[:assembly]->(k) RETURN count(c) AS n } "
            "RETURN k.name AS name, n ORDER BY name UNION ALL RETURN 'none' AS name, 0 AS n",
            [["China", 0], ["Germany", 5], ["none", 0]],
        ),
        (
            "MATCH p = (:Car {price: 20})-[:assembly]->(:Country) "
            "RETURN DISTINCT length(p), nodes(p)[1].name",
            [[1, "Germany"]],
        ),
    ],
    ids=["with", "label", "where", "relationship", "star", "count", "call", "path"],
)
def test_an_edge_is_read_by_meaning_wherever_it_stands(ask, cypher, text, rows):
    cypher(CARS)
    assert ask(text) == rows


def test_a_statement_has_patterns_a_plan_and_a_literal_reading(graph, cypher, cli):
    cypher(CARS)
    text = f"MATCH {GERMAN} WITH c RETURN size(collect(c)) AS cars"
    result = graph.query(text)
    (edge,) = result.patterns()
    assert [(report.pattern, report.added) for report in edge.taken] == [
        ("assembly", 0),
        ("assembly/country", 5),
    ]
    assert (result.intervals, result.literal().rows) == ([[[25, 25]]], [[20]])
    assert result.explain().plan.reason == "no interval follows an aggregate through size(collect(c))"
    assert "cars          25       20" in cli("query", text).stdout
    assert "Read literally, it has 20 rows." in cli("query", f"MATCH {GERMAN} WITH c RETURN c").stdout


def test_a_doubt_is_shown_only_if_it_moves_the_statements_own_result(graph, cypher):
    cypher(CARS)
    # Under this tau, the path through the city is refused, but not for sure.
    text, options = f"MATCH {GERMAN} WITH c WHERE c.price >= $least RETURN count(c)", {"tau": 1.0}
    (doubt,) = graph.query(text, {"least": 0}, **options).doubts()
    assert (doubt.taken, doubt.moved) == (False, [25])
    assert graph.query(text, {"least": 0}, include=[doubt.overrule], **options).rows == [[25]]
    assert graph.query(text, {"least": 21}, **options).doubts() == ()


def test_a_repeated_or_shortest_path_takes_wordings_alone(ask, cypher):
    cypher(
        "CREATE (a {key: 1})-[:next]->(b {key: 2})-[:after]->(c {key: 3})<-[:before]-({key: 4}), "
        "(a)-[:after]->(b)"
    )
    options = {"match": "literal", "include": ["after", "^before", "next/after"]}
    assert ask("MATCH ({key: 1})-[:next*]->(n) RETURN n.key ORDER BY n.key", **options) == [[2], [3], [4]]
    for path in ("p = allShortestPaths((a)-[:next*]->(c))", "p = ALL SHORTEST (a)-[:next]->+(c)"):
        assert ask(f"MATCH (a {{key: 1}}), (c {{key: 3}}) MATCH {path} RETURN length(p)", **options) == [[2]]
    assert ask(
        "MATCH (a {key: 1}), (c {key: 3}) RETURN length(shortestPath((a)-[:next*]->(c)))", **options
    ) == [[2]]
    assert ask("MATCH ()-[r]->() WHERE r:next RETURN count(r)", **options) == [[3]]


def test_subclasses_labels_and_same_as_hold_in_any_statement(ask, cypher):
    cypher(
        """
        CREATE (:Resource {uri: 'http://x.org/Van', name: 'Van'})
            -[:subClassOf]->(:Resource {uri: 'http://x.org/Car', name: 'Car'}),
          (s:Country {name: 'Sweden'})<-[:sameAs]-(t {name: 'Sverige', ns0__area: 450}), (:KgneoThing),
          (:Car)-[:madeIn]->(s), (v:Van:Red)-[:madeIn]->(t), (v)-[:madeIn]->(s)
        """
    )
    assert ask("MATCH (c:Car)-[:madeIn]->(k) WITH k, count(*) AS n RETURN k.name, k.area, n") == [
        ["Sweden", 450, 2]
    ]
    assert ask("MATCH (c:Car:Red) WITH c RETURN c:Car, COUNT { (c)-[:madeIn]->({name: 'Sverige'}) }") == [
        [True, 1]
    ]
    assert ask(
        "MATCH (n) WITH collect(n) AS ns RETURN size(ns), [n IN ns WHERE n.area > 0 | n.name]",
        match="literal",
    ) == [[6, ["Sverige"]]]


def test_values_that_neo4j_fails_on_are_read_leniently_with_a_warning(graph, ask, cypher):
    cypher("FOREACH (v IN [1, '2', 'n/a', [2, 4], null] | CREATE (:Item {v: v}))")
    text = "MATCH (i:Item) WITH i RETURN avg(i.v), sum(i.v * 2 + 1), round(stDev(i.v), 1) ORDER BY avg(i.v)"
    assert ask(text) == [[2.0, 15.0, 1.0]]
    assert "--strict" in graph.query(text).warnings[0]
    with pytest.raises(InputError, match="Neo4j cannot evaluate"):
        graph.query(text, strict=True)


def test_every_kind_of_value_is_printed_and_has_json(cli, cypher):
    cypher("CREATE ({a: 1, kgneo_own: 2})-[:next {b: 2}]->()")
    text = (
        "MATCH p = (n)-[r]->() RETURN n, r, p, date('2001-02-03'), datetime('2001-02-03T04:05Z'), "
        "duration('P1D'), point({x: 1, y: 2}), {k: [n]}"
    )
    (row,) = json.loads(cli("query", text, "--json").stdout)["rows"]
    assert row[:5] == [
        {"a": 1},
        {"b": 2},
        [{"a": 1}, {"b": 2}, {}],
        "2001-02-03",
        "2001-02-03T04:05:00+00:00",
    ]
    assert row[5:] == ["P1D", {"srid": 7203, "x": 1.0, "y": 2.0}, {"k": [{"a": 1}]}]
    for form in ([], ["--csv"]):
        assert "P1D" in cli("query", text, *form).stdout


RARE = """
RETURN CASE 3 WHEN > 5, IS NULL THEN 'a' WHEN 3 THEN 'b' END,
  1 IS :: INTEGER | FLOAT, [1] IS NOT TYPED LIST<STRING NOT NULL>
RETURN trim(BOTH 'x' FROM 'xax'), normalize('a', NFC), 'a' IS NFC NORMALIZED, 'a' || 'b',
  0x1F, 0o7, 1_000, -9223372036854775808
MATCH (n IS City|Country WHERE n.name STARTS WITH 'M')
  RETURN n {.name, kind: [l IN labels(n) WHERE n:City|Car | l]}, (1) - -(2)
CYPHER 5 runtime=slotted MATCH (end:City) WITH end AS order, 1 AS count ORDER BY order.name OFFSET 1
  RETURN order.name, count
MATCH (k:Country) ORDER BY k.name LIMIT 1 OPTIONAL CALL (*) { MATCH (k)<--(n:!Car&%) RETURN n } RETURN *
MATCH SHORTEST 2 GROUPS (c:Car {price: 20})(()-[r WHERE r.since IS NULL OR r.since > 0]->()){1,3}(:Country)
  RETURN size(r)
MATCH (n:$('City')) WHERE exists((n)-->()) AND single(x IN [1, 2][0..] WHERE x = 1)
  RETURN reduce(s = '', c IN [n.name] | s + c)
MATCH (n:City) USING SCAN n:City FINISH
"""


def test_strict_and_literal_give_neo4js_rows_for_rare_constructs(graph, cypher):
    cypher(CARS + "CREATE (:KgneoThing)")
    for text in re.split(r"\n(?! )", RARE.strip()):
        expected = [[*record.data().values()] for record in cypher(text)]
        assert graph.query(text, strict=True, match="literal").rows == expected, text
