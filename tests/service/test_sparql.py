"""The SPARQL 1.1 Protocol, through real clients."""

import csv
import io
from datetime import date

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import GET, JSON, POST, POSTDIRECTLY, URLENCODED, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from tests.service import HOSTILE

EX = rdflib.Namespace("http://example.org/")
COUNT = "SELECT (COUNT(?x) AS ?n) { ?x a :Car ; :madeIn :country0 }"
PRICES = "SELECT ?c (AVG(?p) AS ?mean) { ?x a :Car ; :price ?p ; :madeIn ?c . ?c a :Country } GROUP BY ?c"


@pytest.fixture(autouse=True)
def without_a_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.mark.parametrize(
    ("method", "encoding"), [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]
)
def test_sparqlwrapper_asks_in_each_way(service, method, encoding):
    client = SPARQLWrapper(f"{service.url}/sparql", returnFormat=JSON)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    client.setQuery(COUNT)
    (solution,) = client.queryAndConvert()["results"]["bindings"]
    assert solution == {"n": {"type": "literal", "value": "2000", "datatype": str(rdflib.XSD.integer)}}
    client.setReturnFormat(XML)
    client.setQuery('ASK { ?c rdfs:label "=1+1 Ö" }')
    assert client.queryAndConvert().getElementsByTagName("boolean")[0].firstChild.data == "true"
    client.setQuery("SELECT ?x { ?x :madIn ?y }")
    with pytest.raises(QueryBadFormed, match="did you mean"):
        client.query()


@pytest.mark.parametrize("format_", ["xml", "json"])
def test_rdflibs_store_gets_each_term_as_what_it_is(service, format_):
    graph = rdflib.Graph(SPARQLStore(f"{service.url}/sparql", returnFormat=format_))
    found = {key.removeprefix(EX): value for key, value in graph.query("SELECT ?p ?o { :odd ?p ?o }")}
    assert (type(found.pop("part")), found.pop("see")) == (rdflib.BNode, EX.car1)
    assert {type(value) for value in found.values()} == {rdflib.Literal}
    assert {key: repr(value.toPython()) for key, value in found.items()} == {
        "zero": "0",
        "half": "0.5",
        "no": "False",
        "day": repr(date(2024, 2, 29)),
        "link": repr(str(EX.car1)),
        "lines": repr('a\r\nb, "c" <d> ]]>'),
    }
    assert {*graph.subjects(EX.locatedIn, EX.country0)} == {EX.city0, EX.city3, EX.city6}
    assert graph.query("ASK { :car3 :madeIn :country0 }").askAnswer is True
    assert graph.query("ASK { :car3 :madeIn :country1 }").askAnswer is False
    (row,) = graph.query("SELECT ?x ?unbound { VALUES ?x { :car1 } OPTIONAL { ?x :see ?unbound } }")
    assert tuple(row) == (EX.car1, None)


def test_it_estimates_only_when_asked(service):
    exact = service.get("/sparql", params={"query": PRICES})
    rough = service.get("/sparql", params={"query": PRICES, "error": "5%", "method": "walk", "seed": 1})
    assert [each.headers["kgneo-exact"] for each in (exact, rough)] == ["true", "false"]
    truths = {row["c"]["value"]: float(row["mean"]["value"]) for row in exact.json()["results"]["bindings"]}
    for row, (_, (low, high)) in zip(
        rough.json()["results"]["bindings"], rough.json()["kgneo"]["intervals"], strict=True
    ):
        assert row["c"]["type"] == "uri"
        assert low < truths[row["c"]["value"]] < high


def test_options_are_arguments(service):
    def count(**options):
        return service.get("/sparql", params={"query": COUNT, **options}, headers={"Accept": "text/csv"}).text

    assert [count(match="literal"), count(include="builtIn")] == ["n\r\n1000\r\n", "n\r\n2200\r\n"]


def test_text_stays_text_in_csv_and_in_headers(service):
    query = "SELECT ?name { ?c a :Country ; rdfs:label ?name OPTIONAL { ?c :größe ?x } } ORDER BY ?name"
    response = service.get("/sparql", params={"query": query}, headers={"Accept": "text/csv"})
    assert [*csv.reader(io.StringIO(response.text))] == [["name"], [HOSTILE], ["'=1+1 Ö"], ["Sweden"]]
    assert r"gr\u00f6\u00dfe" in response.headers["kgneo-warnings"]


@pytest.mark.parametrize(
    ("accept", "given"),
    [
        ("*/*", "application/sparql-results+json"),
        ("text/*", "text/csv"),
        ("*/*, application/sparql-results+xml", "application/sparql-results+xml"),
        ("text/csv;q=0.2, application/sparql-results+xml; q=0.9", "application/sparql-results+xml"),
    ],
)
def test_the_format_is_negotiated(service, accept, given):
    response = service.get("/sparql", params={"query": COUNT}, headers={"Accept": accept})
    assert response.headers["content-type"].partition(";")[0] == given


@pytest.mark.parametrize(
    ("sent", "status", "words"),
    [
        ({"params": {}}, 400, "one query"),
        ({"params": {"query": [COUNT, COUNT]}}, 400, "one query"),
        ({"params": {"query": "SELECT ?x {"}}, 400, "line 1"),
        ({"params": {"query": "MATCH (n) RETURN count(n)"}}, 400, "SELECT and ASK"),
        ({"params": {"query": "CONSTRUCT WHERE { ?s ?p ?o }"}}, 400, "CONSTRUCT"),
        ({"params": {"query": COUNT, "default-graph-uri": EX}}, 400, "named graphs"),
        ({"params": {"query": COUNT}, "headers": {"Accept": "text/turtle"}}, 406, "text/csv"),
        (
            {"params": {"query": "SELECT * { ?s :bell ?o }"}, "headers": {"Accept": "application/xml"}},
            406,
            "XML",
        ),
        ({"params": {"query": "SELECT * { ?s ?p ?o }"}}, 413, "LIMIT"),
        ({"method": "PUT"}, 405, "Not Allowed"),
        ({"method": "POST", "data": {"update": "CLEAR ALL"}}, 400, "only reads"),
        ({"method": "POST", "content": COUNT}, 415, "application/sparql-query"),
        (
            {"method": "POST", "content": b"\xff", "headers": {"Content-Type": "application/sparql-query"}},
            400,
            "UTF-8",
        ),
    ],
)
def test_a_wrong_request_is_refused_in_plain_text(service, sent, status, words):
    response = service.request(**{"method": "GET", "url": "/sparql"} | sent)
    assert (response.status_code, response.headers["content-type"]) == (status, "text/plain; charset=utf-8")
    assert words in response.text
