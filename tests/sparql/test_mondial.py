"""Thirty queries on real geography, which between them have each construct."""

import pytest

DE, CH = (f"<http://www.semwebtech.org/mondial/10/countries/{code}/>" for code in ("D", "CH"))
QUERIES = [
    "SELECT (COUNT(*) AS ?n) { ?c a :Country }",
    f"SELECT ?city {{ {CH} :hasCity ?city }}",
    "SELECT ?name ?area { ?c a :Country ; :name ?name ; :area ?area FILTER(?area > 3e5 && ?area <= 600000) }",
    "SELECT ?c ?d { ?c a :Country OPTIONAL { ?c :independenceDate ?d "
    "FILTER(?d >= '1990-01-01'^^xsd:date) } }",
    "SELECT ?c { ?c a :Country OPTIONAL { ?c :wasDependentOf ?o } FILTER(!BOUND(?o)) }",
    "SELECT ?x ?size { { ?x a :Lake ; :depth ?size } UNION { ?x a :Sea ; :area ?size } }",
    f"SELECT ?r {{ ?r a :River ; :locatedIn {DE} MINUS {{ ?r :locatedIn {CH} }} }}",
    "SELECT ?c { ?c a :Country FILTER EXISTS { ?v a :Volcano ; :locatedIn ?c } }",
    "SELECT ?c { ?c a :Country FILTER NOT EXISTS { ?c :hasProvince ?p } }",
    "SELECT ?c ?dense { ?c a :Country ; :population ?p ; :area ?a BIND(ROUND(?p / ?a) AS ?dense) } "
    "ORDER BY DESC(?dense) ?c LIMIT 5 OFFSET 2",
    f"SELECT ?c ?note ?p {{ VALUES (?c ?note) {{ ({DE} 'big') ({CH} UNDEF) }} ?c :population ?p }}",
    "SELECT ?c ?city { "
    "{ SELECT ?c (MAX(?p) AS ?top) { ?c a :Country ; :hasCity/:population ?p } GROUP BY ?c } "
    "?c :hasCity ?city . ?city :population ?top }",
    "SELECT (AVG(?n) AS ?mean) { SELECT (COUNT(?p) AS ?n) { ?c :hasProvince ?p } GROUP BY ?c }",
    "SELECT ?r { ?r :flowsInto+ [ :name 'Donau' ] }",
    "SELECT ?w (COUNT(?r) AS ?n) { ?r a :River ; :flowsInto* ?w . ?w a :Sea } GROUP BY ?w",
    f"SELECT DISTINCT ?other {{ {CH} (^:isBorderOf/:isBorderOf)+ ?other }}",
    f"SELECT ?x {{ {CH} :capital|:hasProvince/:capital ?x }}",
    "SELECT ?x { ?r :name 'Rhein' ; :flowsInto? ?x }",
    f"SELECT (COUNT(*) AS ?n) {{ {CH} !(:hasCity|rdf:type) ?x }}",
    f"SELECT ?p (COUNT(?o) AS ?n) {{ {DE} ?p ?o }} GROUP BY ?p",
    "SELECT ?t (COUNT(?x) AS ?n) { ?x a ?t } GROUP BY ?t HAVING (COUNT(?x) > 100) ORDER BY DESC(?n) ?t",
    "SELECT ?c (SUM(?p) AS ?s) (MIN(?p) AS ?least) (AVG(DISTINCT ?p) AS ?mean) (COUNT(DISTINCT ?x) AS ?n) "
    "{ ?c a :Country ; :hasCity ?x . ?x :population ?p } GROUP BY ?c",
    "SELECT ?c (SAMPLE(?code) AS ?one) (STRLEN(GROUP_CONCAT(?n; separator=', ')) AS ?all) "
    "{ ?c :carCode ?code ; :hasProvince/:name ?n } GROUP BY ?c",
    "SELECT ?century (COUNT(*) AS ?n) { ?c :independenceDate ?d } "
    "GROUP BY (FLOOR(YEAR(?d) / 100) AS ?century)",
    "SELECT ?c (MONTH(?d) * 100 + DAY(?d) AS ?day) (STR(?d) AS ?text) { ?c :independenceDate ?d }",
    "SELECT ?n (UCASE(SUBSTR(?n, 2, 3)) AS ?a) (STRBEFORE(?n, 'a') AS ?b) (STRAFTER(LCASE(?n), 'a') AS ?c) "
    "(CONCAT(?n, '/', ?code) AS ?d) { ?x a :Country ; :name ?n ; :carCode ?code }",
    "SELECT ?n { ?x a :City ; :name ?n "
    "FILTER(REGEX(?n, '^s.*burg$', 'i') || STRSTARTS(?n, 'Z') && STRENDS(?n, 'a') || CONTAINS(?n, 'ü')) }",
    "SELECT (REPLACE(STR(?c), '^.*countries/|/$', '') AS ?code) (IF(?g < 0, 'falls', COALESCE(?u, 0)) AS ?x) "
    "(ABS(-?g) + CEIL(?g) AS ?y) (xsd:integer(?g) AS ?z) "
    "{ ?c :populationGrowth ?g OPTIONAL { ?c :unemployment ?u } }",
    f"SELECT ?year ?n {{ {CH} :hadPopulation ?b . ?b :year ?year ; :value ?n "
    "FILTER(isBlank(?b) && isNumeric(?n) && !isIRI(?n) && ?n NOT IN (0, 1)) }",
    f"ASK {{ ?border :isBorderOf {DE}, {CH} ; :length ?km FILTER(?km > 100) }}",
]


@pytest.mark.slow
def test_each_query_gives_the_rows_of_pyoxigraph(shared, database, both_of, subtests):
    both = both_of(shared / "data" / "mondial" / "europe.ttl.gz", database)
    for query in QUERIES:
        with subtests.test(query):
            found, expected = both.rows(query)
            assert expected
            assert found == expected
