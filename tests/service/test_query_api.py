"""Neo4j's own Query API is the oracle."""

import json
import shutil
import subprocess
from base64 import b64decode, b64encode

import httpx2
import pytest

from tests.service import PRICES, SWEDISH

ROUTE, TYPED = "/db/neo4j/query/v2", "application/vnd.neo4j.query"
VALUES = """RETURN null, true, 123, 4.56, 2.0, 0.0 / 0, -1.0 / 0, 'Ö', [1, ['a']],
{a: {b: date('2015-03-26')}}, time('12:50:35.556+01:00'), time('12:00Z'), localtime('12:00'),
localdatetime('2015-07-04T19:32:24.000000001'),
datetime('2015-11-21T21:40:32.142[Europe/Berlin]'), datetime('2015-11-21T21:40Z'), duration('P1Y14DT16H1.5S'),
duration('-PT1.5S'), point({x: 1.2, y: 3.4}), point({latitude: 1, longitude: 2, height: 3})"""


@pytest.fixture(scope="module")
def both(service, backend):
    """Sends one request to kgneo and to Neo4j."""
    with httpx2.Client(
        base_url=backend.http, auth=backend.address.auth, timeout=60, trust_env=False
    ) as neo4j:
        yield lambda method="POST", route=ROUTE, **request: [
            client.request(method, route, **request) for client in (service, neo4j)
        ]


@pytest.mark.parametrize("accept", ["application/json", TYPED])
@pytest.mark.parametrize(
    "body",
    [
        {"statement": VALUES},
        {"statement": "RETURN date('-0044-03-15'), localdatetime('+10000-01-01T00:00')"},
        {
            "statement": "MATCH p = (a:City {name: $n})-[r]->() RETURN p, r, [a], {a: a}",
            "parameters": {"n": "City 1"},
        },
        {"statement": "MATCH (n:Country) RETURN n ORDER BY n.name", "includeCounters": True},
        {"statement": "MATCH (n:Car {name: 'none'}) RETURN n.name", "accessMode": "READ", "parameters": None},
    ],
)
def test_an_answer_is_neo4js(both, body, accept):
    own, real = both(json=body, headers={"Accept": accept})
    assert (own.status_code, own.headers["content-type"]) == (real.status_code, real.headers["content-type"])

    def comparable(response):
        def ordered(fields):
            users = ((key, value) for key, value in fields.items() if not key.startswith("kgneo_"))
            return {key: sorted(value) if key.endswith("labels") else value for key, value in users}

        answer = json.loads(response.text, object_hook=ordered)
        return [answer["data"], answer.get("counters"), answer["bookmarks"]]

    assert comparable(own) == comparable(real)


def test_typed_values_come_back_as_they_were_sent(both):
    headers = {"Accept": TYPED, "Content-Type": TYPED}
    values = both(json={"statement": VALUES}, headers=headers)[1].json()["data"]["values"][0]
    values += [{"$type": "Base64", "_value": "A2+/"}]
    body = {"statement": "RETURN $all", "parameters": {"all": {"$type": "List", "_value": values}}}
    assert both(json=body, headers=headers)[0].json()["data"]["values"][0][0]["_value"] == values


@pytest.mark.parametrize(
    "sent",
    [
        {"json": {"statement": "RETRUN 1"}},
        {"json": {"statement": "RETURN nothing"}},
        {"json": {"statement": "RETURN $x"}},
        {"json": {"statement": "CREATE ()", "accessMode": "READ"}},
        {"json": {"statement": "RETURN 1"}, "route": "/db/other/query/v2"},
        {"json": {"statement": "RETURN 1", "unknown": 1}},
        {"json": {"statement": ""}},
        {"json": {}},
        {"content": "{", "headers": {"Content-Type": "application/json"}},
        {"content": "RETURN 1", "headers": {"Content-Type": "text/plain"}},
        {"json": {"statement": "RETURN 1"}, "headers": {"Accept": "text/csv"}},
        {"method": "GET"},
    ],
)
def test_a_refusal_has_neo4js_status_and_code(both, sent):
    own, real = ((each.status_code, each.json()["errors"][0]["code"]) for each in both(**sent))
    assert own == real


def test_a_statement_that_fails_as_it_runs_has_neo4js_code_and_no_rows(both):
    own, real = both(json={"statement": "UNWIND [1, 0] AS x RETURN 1 / x"})
    assert own.json()["errors"][0]["code"] == real.json()["errors"][0]["code"]
    assert (own.status_code, [*own.json()]) == (400, ["errors"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"statement": "ASK { ?s ?p ?o }"}, "/sparql"),
        ({"statement": "RETURN 1", "impersonatedUser": "other"}, "impersonatedUser"),
        ({"statement": "RETURN 1", "bookmarks": ["x"]}, "bookmark"),
        ({"statement": SWEDISH, "kgneo": {"method": "walk"}}, "give an error bound"),
        ({"statement": SWEDISH, "kgneo": {"predict": True}}, "give an error bound"),
    ],
)
def test_what_cannot_be_honoured_is_refused(service, body, words):
    response = service.post(ROUTE, json=body)
    assert response.status_code == 400
    assert words in response.json()["errors"][0]["message"]


def test_it_reads_by_meaning_and_estimates_only_when_asked(both, service):
    own, real = (each.json() for each in both(json={"statement": SWEDISH}))
    assert (own["data"]["values"], real["data"]["values"]) == ([[2000]], [[1000]])
    assert (own["kgneo"]["exact"], own["kgneo"]["doubts"][0]["pattern"]) == (True, "builtIn")
    options = {"error": 0.05, "method": "walk", "seed": 1, "doubts": False}
    rough = service.post(ROUTE, json={"statement": PRICES, "kgneo": options}).json()
    low, high = rough["kgneo"]["intervals"][0][1]
    assert low < rough["data"]["values"][0][1] < high
    assert "doubts" not in rough["kgneo"]
    assert [note["description"] for note in rough["notifications"]] == rough["kgneo"]["warnings"]


def test_a_bookmark_is_waited_for(both, service):
    (mark,) = both(json={"statement": "RETURN 1"})[1].json()["bookmarks"]
    assert service.post(ROUTE, json={"statement": "RETURN 1", "bookmarks": [mark]}).status_code == 202
    # A bookmark holds the database's id, and then the number of a transaction.
    future = "FB:" + b64encode(b64decode(mark[3:])[:19] + b"\xc9\x7f\xff\x90").decode()
    assert service.post(ROUTE, json={"statement": "RETURN 1", "bookmarks": [future]}).status_code == 503


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl_as_neo4js_manual_has_it(service):
    def curl(statement, route=ROUTE):
        body = json.dumps({"statement": statement, "parameters": {"name": "Sweden", "age": 42}})
        headers = ["--user", "neo4j:anything", "--header", "Content-Type: application/json"]
        command = ["curl", "--silent", "--noproxy", "*", *headers, "--data", body, service.url + route]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    ((node,),) = curl("MATCH (n:Country {name: $name}) RETURN n AS land")["data"]["values"]
    assert (node.keys(), node["properties"]["name"]) == ({"elementId", "labels", "properties"}, "Sweden")
    assert curl("MERGE (n:Person {name: $name, age: $age}) RETURN n")["errors"][0]["code"].endswith(
        "AccessMode"
    )
    assert "no explicit transactions" in curl("RETURN 1", f"{ROUTE}/tx")["errors"][0]["message"]
