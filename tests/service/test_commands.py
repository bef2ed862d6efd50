"""The routes under /v1 give what the commands print."""

import json

import pytest
from click.testing import CliRunner

from kgneo.cli import main
from tests.service import PRICES, SWEDISH

LIVE = {"Accept": "text/event-stream"}


def events(response):
    assert response.headers["content-type"].startswith("text/event-stream")
    for text in response.text.split("\n\n")[:-1]:
        fields = dict(line.split(": ", 1) for line in text.split("\n"))
        yield fields.get("event"), json.loads(fields["data"])


@pytest.mark.parametrize(
    ("route", "fields", "arguments"),
    [
        ("query", {"text": SWEDISH, "patterns": True}, [SWEDISH, "--patterns"]),
        ("query", {"text": "RETURN $a", "parameters": {"a": ["Ö"]}}, ["RETURN $a", '--param=a=["Ö"]']),
        ("query", {"text": "ASK { :car1 :madeIn :Sweden }"}, ["ASK { :car1 :madeIn :Sweden }"]),
        ("explain", {"text": SWEDISH, "hops": 1, "seed": 1}, [SWEDISH, "--hops=1", "--seed=1"]),
        (
            "ask",
            {"text": "cars made in Sweden quickly", "top": 2},
            ["cars made in Sweden quickly", "--top=2"],
        ),
        ("schema", {}, []),
        ("find", {"text": "swedn", "type": "Country", "limit": 1}, ["swedn", "--type=Country", "--limit=1"]),
    ],
)
def test_a_route_gives_its_commands_json(service, backend, route, fields, arguments):
    path = f"/v1/{route}"
    response = (
        service.get(path, params=fields) if route in ("schema", "find") else service.post(path, json=fields)
    )
    printed = CliRunner().invoke(main, [route, *arguments, "--json"], env=backend.environment).stdout
    served, printed = (
        each | {"seconds": 0, "plan": each.get("plan", {}).get("method")}
        for each in (response.json(), json.loads(printed))
    )
    assert (response.status_code, served) == (200, printed)


def test_a_result_comes_with_its_literal_reading_and_its_doubt(service):
    answer = service.ask(SWEDISH, literal=True, patterns=True).json()
    assert (answer["rows"], answer["literal"]["rows"]) == ([[2000]], [[1000]])
    assert answer["patterns"][0]["taken"][1]["path"][1::2] == ["-madeIn->", "-locatedIn->"]
    assert service.ask(SWEDISH, include=[answer["doubts"][0]["overrule"]]).json()["rows"] == [[2200]]


def test_a_literal_reading_that_fails_does_not_lose_the_answer(service):
    text = "MATCH (x:Car)-[:madeIn]->({name: 'Sweden'}) WITH count(x) AS n RETURN 3000 / (n - 1000)"
    answer = service.ask(text, literal=True, method="exact").json()
    assert (answer["rows"], answer["literal"]) == ([[3]], None)


@pytest.mark.parametrize("end", ["UNWIND range(2000, n) AS each RETURN each", "RETURN 1 / (n - 2200)"])
def test_a_doubt_that_would_give_too_many_rows_or_an_error_is_told(service, end):
    text = f"MATCH (x:Car)-[:madeIn]->({{name: 'Sweden'}}) WITH count(x) AS n {end}"
    answer = service.ask(text, patterns=True, method="exact", max_rows=5).json()
    assert len(answer["rows"]) == 1
    assert [(doubt["pattern"], doubt["moved"]) for doubt in answer["doubts"]] == [("builtIn", None)]


def test_each_round_is_an_event_and_the_last_is_the_answer(service):
    options = {"method": "walk", "error": 0.02, "seed": 1}
    names, values = zip(*events(service.ask(PRICES, headers=LIVE, literal=True, **options)), strict=True)
    assert len(names) > 2
    assert names == (*[None] * (len(names) - 1), "reasons")
    *rounds, reasons = values
    assert [each["converged"] for each in rounds] == [*[False] * (len(rounds) - 1), True]
    assert rounds[-1]["intervals"] == service.ask(PRICES, **options).json()["intervals"]
    assert len(reasons["literal"]["rows"]) == 3


@pytest.mark.parametrize("headers", [None, LIVE])
@pytest.mark.parametrize(
    ("fields", "status", "words"),
    [
        ({"text": "MATCH (x:Carr) RETURN count(x)"}, 400, 'did you mean "Car"'),
        ({"text": "MATCH (x:Car) DETACH DELETE x"}, 400, "never writes"),
        ({"text": "LOAD CSV FROM 'file:///cars.csv' AS row RETURN row"}, 400, "reads no file"),
        ({"text": "RETURN 1 / 0"}, 400, "by zero"),
        ({"text": SWEDISH, "eror": 0.1}, 400, 'did you mean "error"'),
        ({"text": SWEDISH, "parameters": [1]}, 400, "parameters"),
        ({"text": SWEDISH, "rules": "rules.toml"}, 400, "rule"),
        ({"text": SWEDISH, "max_rows": 10_001}, 400, "more than 10,000"),
        ({"text": 7}, 400, "text"),
        ({"text": "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b"}, 413, "add a LIMIT"),
        ({"text": "MATCH (x:Car) RETURN x", "max_rows": 5}, 413, "more than 5 rows"),
        ({"text": PRICES, "max_rows": 2}, 413, "more than 2 rows"),
    ],
)
def test_a_wrong_question_gets_a_status_and_a_reason(service, headers, fields, status, words):
    response = service.post("/v1/query", json=fields, headers=headers)
    assert response.status_code == status
    assert words in response.json()["error"]


def test_an_error_keeps_its_place(service):
    answer = service.ask("MATCH (x)\nRETRN x").json()
    assert (answer["line"], answer["column"]) == (2, 1)


def test_a_limit_keeps_a_listing_within_the_rows(service):
    for text in ("MATCH (x:Car) RETURN DISTINCT x LIMIT 5", "MATCH (x:Car) WITH x RETURN x.name LIMIT 5"):
        assert len(service.ask(text, max_rows=5).json()["rows"]) == 5


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[1]", b"\xff", b"[" * 100_000, rb'{"text": "RETURN \"\ud800\""}']
)
def test_a_body_that_is_no_question_is_refused(service, body):
    response = service.post("/v1/query", content=body, headers={"Content-Type": "application/json"})
    assert (response.status_code, "error" in response.json()) == (400, True)


def test_no_value_of_an_option_is_an_unexpected_fault(service):
    options = service.get("/openapi.json").json()["components"]["schemas"]["Question"]["properties"]
    assert {"text", "parameters", "error", "include"} < options.keys()
    for name in options:
        for value in ([[]], {"a": 1}, -1, 10**400, "", True):
            response = service.post("/v1/query", json={"text": SWEDISH, name: value})
            assert response.status_code in (200, 400), (name, value)


def test_the_routes_are_described(service):
    commands = {f"/v1/{name}" for name in ("query", "explain", "why", "ask", "schema", "find")}
    paths = service.get("/openapi.json").json()["paths"]
    assert paths.keys() == {"/health", "/db/{database}/query/v2", "/sparql", *commands}
    assert service.get("/docs").status_code == 404


def test_why_follows_an_entity_through_sparql_too(service):
    text = "PREFIX : <http://example.org/> SELECT (COUNT(?c) AS ?n) { ?c a :Car ; :madeIn :country0 }"
    counted, missed = (
        service.ask(text, "why", entity=name).json()["entities"][0] for name in ("Car 3", "rare7")
    )
    assert (counted["matched"], counted["paths"][0]["path"][2]) == (True, "City 3")
    assert (missed["matched"], missed["paths"][0]["overrule"]) == (False, "madeIn=builtIn")
