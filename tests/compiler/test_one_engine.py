"""What every exact answer promises, whatever form its question has."""

import re

import pytest

from kgneo import connect
from kgneo.compiler import links
from kgneo.planning import planner
from kgneo.store.database import Database
from kgneo.store.loads import add_terms
from kgneo.store.statements import literal

PARTS = """
CREATE (top:Resource:Place {name: 'Top', uri: 'x:top'}), (:Resource:Place {name: 'Aside', uri: 'x:aside'})
WITH top UNWIND range(1, $depth) AS level
CREATE (place:Resource:Place {name: 'Place ' + level})
CREATE (place)<-[:locatedIn]-(:Resource:Shop
  {size: level, kind: ['odd', 'even'][1 - level % 2], opened: date({year: 2000 + level})})
WITH top, collect(place) AS places
FOREACH (i IN range(0, size(places) - 1) |
  FOREACH (lower IN [places[i]] |
    FOREACH (upper IN [([top] + places)[i]] | CREATE (lower)-[:partOf]->(upper))))"""
ONTOLOGY = """
CREATE (:Resource {uri: 'x:Shop', name: 'Shop'})-[:subClassOf]->(:Resource {uri: 'x:Store', name: 'Store'})
  -[:subClassOf]->(:Resource {uri: 'x:Firm', name: 'Firm'}),
  (:Resource {uri: 'x:partOf', name: 'partOf'})
    -[:subPropertyOf]->(:Resource {uri: 'x:within', name: 'within'})
WITH 1 AS one MATCH (top {name: 'Top'}) CREATE (top)<-[:sameAs]-(:Resource {name: 'Summit'})"""
SHOPS = "MATCH (s:Shop)-[:locatedIn]->({name: $top})"
FORMS = [
    f"{SHOPS} RETURN count(s), avg(s.size), max(s.opened)",
    f"{SHOPS} WHERE s.size > 1 + 1 AND s.opened > date('2001-06-01') RETURN s.kind, sum(s.size)",
    f"{SHOPS} RETURN s.kind, s.size ORDER BY s.size DESC LIMIT 2",
    f"{SHOPS} WITH s RETURN count(s), round(avg(s.size))",
    "MATCH (s:Shop) WHERE (s)-[:locatedIn]->({name: $top}) RETURN count(s)",
]
TOP = {"top": "Top"}


@pytest.fixture
def sent(monkeypatch):
    """Every statement that reaches Neo4j, with its parameters."""
    statements, attempted = [], Database._attempted

    def recording(self, query, parameters, *arguments):
        statements.append((query.text, parameters))
        return attempted(self, query, parameters, *arguments)

    monkeypatch.setattr(Database, "_attempted", recording)
    return statements


@pytest.mark.parametrize(
    ("depth", "declares", "small"), [(4, False, 1000), (300, False, 1000), (30, True, 1000), (30, False, 0)]
)
def test_just_after_a_write_a_question_sends_at_most_six_statements(
    graph, database, cypher, sent, monkeypatch, depth, declares, small
):
    cypher(PARTS, depth=depth)
    if declares:
        cypher(ONTOLOGY)
        add_terms(database, [("type", "x:Shop", "Shop")])
    if not small:
        # The graph counts as large, and the type has more nodes than are counted without a second look.
        monkeypatch.setattr("kgneo.store.snapshot.SMALL_GRAPH", 0)
        monkeypatch.setattr(planner, "SMALL", 3 * depth)
        cypher("UNWIND range(1, $more) AS i CREATE (:Resource:Shop)", more=3 * depth)
    forms = [text.replace(":Shop", ":Firm") if declares else text for text in FORMS]
    before = [graph.query(text, TOP, seed=0).rows for text in forms]
    assert before[0][0][0] == depth
    for text, rows in zip(forms, before, strict=True):
        cypher("CREATE (:Visitor {seen: 1})")
        sent.clear()
        result = graph.query(text, TOP, seed=0)
        assert (result.rows, result.exact) == (rows, True)
        assert len(sent) <= 6, [text for text, _ in sent]


def without_warnings(text):
    """The statement less the columns and the checks that only warnings need."""
    text = re.sub(
        r"CASE WHEN 1 / CASE WHEN .*? THEN 1 ELSE 0 END = 1 THEN (.*?) END(?= AND CASE WHEN 1 /|$)",
        r"\1",
        text,
        flags=re.M,
    )
    text = re.sub(r"\nWITH \* WHERE 1 / CASE .*", "", text)
    text = re.sub(r"\n(WITH collect\(\[|WITH _rows|UNWIND _rows|WITH s, _repeated).*", "", text)
    return re.sub(r", (count\(\*\) > 1 AS |false AS |max\()?_repeated.*", "", text)


@pytest.mark.parametrize("untidy", [False, True])
def test_the_statement_that_runs_is_the_one_that_is_printed(graph, cypher, sent, untidy):
    cypher(PARTS, depth=4)
    if untidy:
        cypher("MATCH (s:Shop {size: 4}) SET s.size = '4'")
    for text in FORMS:
        rows = graph.query(text, TOP).rows
        ran, parameters = sent[-1]
        ran = re.sub(
            r"\$(\w+)", lambda name, given=parameters: literal(given[name[1]]), without_warnings(ran)
        )
        printed = graph.cypher(text, TOP)
        assert re.sub("[()]", "", printed) == re.sub("[()]", "", ran)
        assert [*map(list, cypher(printed))] == rows


def test_the_same_answers_come_without_a_cache(graph, cypher, address):
    cypher(PARTS, depth=5)
    cypher(ONTOLOGY)
    cypher("MATCH (s:Shop {size: 4}) SET s.size = [3, 5]")
    with connect(address.uri, address.auth, cache_bytes=0) as uncached:
        for text in FORMS[1:4]:
            ours, theirs = graph.query(text, TOP), uncached.query(text, TOP)
            assert ours.rows
            assert (ours.rows, ours.warnings, ours.patterns()) == (
                theirs.rows,
                theirs.warnings,
                theirs.patterns(),
            )


def test_ssb_finds_the_paths_on_its_own(graph, cypher, monkeypatch):
    cypher(PARTS, depth=5)
    monkeypatch.setattr(links, "routes", lambda *_: [])
    for text in FORMS[0], FORMS[3]:
        counts = [graph.query(text, TOP, method=method).rows[0][0] for method in ("exact", "ssb")]
        assert counts == [0, 5]


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (c:Car)-[:madeIn]->(k) RETURN count(c)",
        "MATCH (c:Car)-[:madeIn]->(k) WITH c RETURN count(c)",
        "MATCH (c:Car)-[r:madeIn]-(k) RETURN count(r)",
        "MATCH (c:Car)-[:madeIn*1..2]->(k) RETURN count(c)",
        "MATCH (c:Car)-[r]->(k) WHERE r:madeIn RETURN count(c)",
        "MATCH (c:Car) WHERE (c)-[:madeIn]->() RETURN count(c)",
        "MATCH (c:Car), (k:Country) MATCH p = shortestPath((c)-[:madeIn*]->(k)) RETURN count(p)",
    ],
)
def test_every_form_honours_the_exclusion_of_the_asked_predicate(graph, cypher, text):
    cypher("CREATE (k:Country), (:Car)-[:madeIn]->(k), (:Car)-[:madeIn]->(k), (:Car)-[:assembly]->(k)")
    for include, count in (([], 0), (["assembly"], 1), (["assembly", "assembly/madeIn"], 1)):
        options = {"match": "literal", "exclude": "madeIn", "include": include}
        assert graph.query(text, **options).rows == [[count]], include
        assert cypher(graph.cypher(text, **options))[0][0] == count


def test_a_cut_loses_no_warning_about_the_rows_that_it_leaves_out(graph, cypher):
    cypher(
        "CREATE (a:Firm {name: 'A'}), (b:Firm {name: 'B'}), (:Person)-[:worksAt]->(a)<-[:worksAt]-(:Person), "
        "(p:Person) FOREACH (i IN [1, 2, 3] | CREATE (p)-[:worksAt]->(b))"
    )
    text = (
        "MATCH (p:Person)-[:worksAt]->(f:Firm) RETURN f.name, count(p) AS staff ORDER BY staff DESC LIMIT 1"
    )
    result = graph.query(text, match="literal")
    assert (result.rows, result.literal().rows) == ([["A", 2]], [["B", 3]])
    assert "each answer counts once" in result.warnings[0]
