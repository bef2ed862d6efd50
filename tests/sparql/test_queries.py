"""What SPARQL gets beyond its standard, and what it is refused."""

import subprocess
import sys
from datetime import date

import pytest

from kgneo.errors import QuestionError

EX = "http://example.org/"
CARS = """
:builtIn rdfs:subPropertyOf :madeIn . :Van rdfs:subClassOf :Car .
:a a :Car ; :madeIn :Sweden ; :price 1 ; :note "fast"@en ; :since "2020-01-02"^^xsd:date .
:b a :Van ; :builtIn :Sweden ; :price 10 ; :since "-0384-06-01"^^xsd:date .
:c a :Car ; :madeIn :Italy ; :price 100 ; :since "2020-01-02T23:30:15Z"^^xsd:dateTime .
:Sweden rdfs:label "Sweden"@en, "Sverige"@sv . :Italy rdfs:label "Italia"@it .
"""


def test_patterns_are_read_by_meaning_and_explained(loaded):
    graph = loaded(CARS).graph
    result = graph.query(
        "SELECT (COUNT(?c) AS ?n) (SUM(?p) AS ?s) { ?c a :Car ; :madeIn :Sweden ; :price ?p }"
    )
    assert (result.columns, result.rows, result.warnings) == (["n", "s"], [[2, 11]], [])
    assert result.literal().rows == [[1, 1]]
    assert [report.pattern for report in result.explain().edges[0].taken] == ["madeIn", "builtIn"]
    listing = "SELECT ?c { ?c a :Car ; :madeIn :Sweden }"
    assert sorted(graph.query(listing).rows) == [[f"{EX}a"], [f"{EX}b"]]
    assert graph.query(listing, exclude=["builtIn"]).rows == [[f"{EX}a"]]
    printed = graph.cypher("SELECT (SUM(?p) AS ?s) { ?c :madeIn :Sweden ; :price ?p }")
    assert graph.query(printed, match="literal", strict=True).rows == [[11]]


def test_common_slips_labels_and_dates(loaded, subtests):
    graph = loaded(CARS).graph
    service = 'SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en". %s }'
    before_noon = "FILTER(?d < '2020-01-02T12:00:00Z'^^xsd:dateTime)"
    for query, rows in {
        "SELECT DISTINCT count(distinct ?k) AS ?n, (MAX(?p)) { ?c :madeIn ?k; :price ?p }": [[2, 100]],
        "SELECT ?k (COUNT(*) AS ?n) { ?c :madeIn ?k } GROUP BY ?k HAVING (?n > 1)": [[f"{EX}Sweden", 2]],
        "SELECT ?l { ?c :madeIn/rdfs:label ?l FILTER(LANG(?l) = 'en') }": [["Sweden"]] * 2,
        "SELECT ?l { ?k rdfs:label ?l FILTER(LANGMATCHES(LANG(?l), 'de')) }": [],
        "SELECT (COUNT(*) AS ?n) { ?c :madeIn [ rdfs:label 'Sverige'@sv ] }": [[2]],
        f"SELECT ?cLabel ?kLabel {{ ?c :price 1 ; :madeIn ?k {service % ''} }}": [["a", "Sweden"]],
        f"SELECT ?l {{ :c a ?t {service % '?t rdfs:label ?l'} }}": [["Car"]],
        f"SELECT (YEAR(?d) AS ?y) {{ ?c :since ?d {before_noon} }} ORDER BY ?y": [[-384], [2020]],
        "SELECT (HOURS(?d) + SECONDS(?d)) (xsd:date(?d)) { :c :since ?d }": [[38, date(2020, 1, 2)]],
        "SELECT (STRLEN('a\tb') AS ?n) (AVG(?x) AS ?mean) { ?c :price ?x FILTER(?x < 0) }": [[3, 0]],
        "ASK { :b :madeIn :Sweden }": [[True]],
    }.items():
        with subtests.test(query):
            assert graph.query(query).rows == rows
    unnamed = graph.query("# how many\nselect COUNT(?c) { ?c a :Car };")
    assert (unnamed.columns, unnamed.rows) == (["COUNT(?c)"], [[3]])
    asked = "SELECT (COUNT(*) AS ?n) { ?c :madeIn $k ; :price ?p FILTER(?p > $least) }"
    assert graph.query(asked, {"k": f"<{EX}Sweden>", "least": 5}).rows == [[1]]


def test_what_cannot_be_answered_rightly_is_refused_by_name(loaded, subtests):
    graph = loaded(CARS).graph
    for query, words in [
        ("SELECT * { SERVICE <http://example.org/> { ?a ?b ?c } }", r"SERVICE \(line 1, column 12\)"),
        ("SELECT * { graph ?g { ?a ?b ?c } }", "GRAPH"),
        ("SELECT * FROM :g { ?a ?b ?c }", "FROM"),
        ("PREFIX a: <a:> INSERT DATA { a:a a:b a:c }", "INSERT.*never writes"),
        ("CLEAR ALL", "CLEAR"),
        ("DESCRIBE :a", "DESCRIBE"),
        ("SELECT (DATATYPE(?p) AS ?t) { ?c :price ?p }", "DATATYPE"),
        ("SELECT (MD5('a') AS ?t) {}", "MD5"),
        ("SELECT ?n { ?c :note ?n FILTER(LANG(?n) = 'en') }", "LANG.*language tags"),
        ("SELECT ?c { ?c :note 'fast'@en }", "language tags"),
        ("SELECT ?l { ?k rdfs:label ?l FILTER(LANG(?l) = 'sv') }", "LANG.*--language"),
        ("SELECT (LANG(?l) AS ?t) { ?k rdfs:label ?l }", "LANG"),
        ("SELECT (REPLACE('a', '(a)', '$1') AS ?t) {}", r"REPLACE with \$1"),
        ("SELECT ?c (COUNT(*) AS ?n) { ?c :price ?p }", r"\?c is neither grouped"),
        ("SELECT ?c { ?c :price ?p FILTER(SUM(?p) > 1) }", "SUM can stand only"),
        ("SELECT (1 AS ?c) { ?c :price ?p }", r"\?c is bound already"),
        ("SELECT ?c { ?c :madIn :Sweden }", 'madIn.*did you mean "madeIn"'),
        ("SELECT ?c { ?c a <http://example.com/Car> }", f"did you mean <{EX}Car>"),
        ("SELECT ?c { ?c rdfss:label ?l }", 'prefix "rdfss:".*"rdfs"'),
        ("SELECT ?c {\n  ?c a :Car .\n  OPTIONAL { ?c :price ?p ?q }\n}", r'"\?q" \(line 3, column 27\)'),
        ("SELECT COUNT(?c) { ?c a :Car", "ends too soon"),
        ("SELECT * { FILTER(" + "(" * 500 + "1" + ")" * 501 + " }", "nests too deep"),
        ("SELECT (" + "+".join(["1"] * 400) + " AS ?n) {}", "nests"),
    ]:
        with subtests.test(query[:80]), pytest.raises(QuestionError, match=words):
            graph.query(query)


def test_a_name_that_the_graph_lacks_matches_nothing_with_a_warning(loaded):
    graph = loaded(CARS).graph
    for query, options, rows in [
        ("SELECT ?x { :a :price 1 OPTIONAL { :a :colour ?x } }", {}, [[None]]),
        ("ASK { :a :madeIn :Norway }", {}, [[False]]),
        ("SELECT (COUNT(*) AS ?n) { ?c a :Boat }", {"strict": True}, [[0]]),
    ]:
        result = graph.query(query, **options)
        assert result.rows == rows
        assert [warning[:3] for warning in result.warnings] == ["no "]


def test_a_name_from_an_iri_is_no_label(loaded):
    both = loaded(
        """<http://example.org/S%C3%A3o%2C_P> :p :x, <urn:a:b>, <http://example.org/c/>, [] .
        <http://example.org/A%C3%A9> rdfs:label "Ae"@en . :y rdfs:label "y"@en . :z :name "Zed" ."""
    )
    for predicate, count in (("rdfs:label", 2), (":name", 1)):
        found, expected = both.rows(f"SELECT ?x ?l {{ ?x {predicate} ?l }}")
        assert found == expected
        assert len(expected) == count


def test_a_local_name_that_only_ends_in_name_is_an_attribute(loaded):
    graph = loaded(':a <http://example.org/Key:name> "Ann" .').graph
    assert graph.query("MATCH (x:Resource) RETURN x.name, x.`Key:name`").rows == [["a", "Ann"]]


def test_parallel_edges_are_one_triple_and_twins_one_entity(loaded, cypher):
    graph = loaded(":a :in :x ; :size 2 . :b :in :y ; :size 3 . :x owl:sameAs :y . :c :in :z .").graph
    cypher(f"MATCH (a {{uri: '{EX}a'}})-[:`in`]->(x) CREATE (a)-[:`in`]->(x)")
    for twin in (":x", ":y"):
        for where in (
            f"?c :in {twin}",
            f"?c :in ?k FILTER(?k = {twin})",
            f"VALUES ?k {{ {twin} :z }} ?c :in ?k",
        ):
            assert graph.query(f"SELECT (SUM(?s) AS ?n) {{ {where} . ?c :size ?s }}").rows == [[5]]


def test_a_closure_takes_the_synonyms_of_its_steps_and_any_edge_twice(loaded):
    graph = loaded(":q rdfs:subPropertyOf :p . :a :p :b ; :q :b . :b :q :c . :c :p :a .").graph
    for path, match, ends in (
        (":p+", "evidence", "abc"),
        (":p+", "literal", "b"),
        ("(:p/:p)*", "evidence", "abc"),
    ):
        found = graph.query(f"SELECT ?x {{ :a {path} ?x }} ORDER BY ?x", match=match).rows
        assert found == [[EX + end] for end in ends]


def test_a_neosemantics_import(cypher, graph):
    cypher(
        f"""CREATE (:_GraphConfig {{_keepLangTag: true}}), (:_NsPrefDef {{ns0: '{EX}', rdfs: $rdfs}}),
        (k:Resource {{uri: '{EX}Sweden', rdfs__label: ['Sverige@sv', 'Sweden@en']}}),
        (:Resource:ns0__Car {{uri: '{EX}a', ns0__price: [1, 2]}})-[:ns0__madeIn]->(k)""",
        rdfs="http://www.w3.org/2000/01/rdf-schema#",
    )
    where = "?c a ?t ; ex:price ?p ; ns0:madeIn [ rdfs:label ?l ] FILTER(LANG(?l) = 'sv')"
    result = graph.query(f"PREFIX ex: <{EX}> SELECT ?t ?l (SUM(?p) AS ?s) {{ {where} }} GROUP BY ?t ?l")
    assert (result.rows, result.warnings) == ([[f"{EX}Car", "Sverige", 3]], [])


def test_a_graph_without_iris_is_refused(cypher, graph):
    cypher("CREATE (:Car)")
    with pytest.raises(QuestionError, match="needs IRIs"):
        graph.query("ASK { ?c a :Car }")


def test_aggregates_are_sampled_and_an_unfit_value_ends_that(loaded):
    lines = (
        f":c{n} a :Car ; :madeIn :k{n % 2} ; :price {n % 50} ; :code {n if n % 4 else repr('x')} ."
        for n in range(4000)
    )
    graph = loaded("\n".join(lines)).graph
    options = {"method": "probe", "error": 0.1, "seed": 0}
    query = "SELECT (COUNT(*) AS ?n) (ROUND(AVG(?v)) AS ?mean) { ?c a :Car ; :madeIn :k0 ; %s ?v }"
    result = graph.query(query % ":price", **options)
    assert not result.exact
    assert all(
        low <= truth <= high for truth, (low, high) in zip((2000, 24), result.intervals[0], strict=True)
    )
    assert graph.query(query % ":code", **options).rows == [[2000, None]]


def test_only_sparql_imports_rdflib():
    program = "import sys, kgneo.cli.query, kgneo.cli.session; sys.exit('rdflib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
