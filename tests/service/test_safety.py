"""Who may ask, how much, and what happens when a client, Neo4j or the service goes away."""

import json
import signal
import socket
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

from kgneo.cli import main
from kgneo.service.gate import BODY_BYTES
from tests.service import ENDLESS, SWEDISH

TOKEN = "the-services-own-secret"


@contextmanager
def asking(service, route, body, accept="*/*"):
    """A client that sends a request, and leaves at the end without having read anything."""
    text = json.dumps(body)
    head = (
        f"POST {route} HTTP/1.1\r\nHost: localhost\r\nAccept: {accept}\r\nContent-Type: application/json\r\n"
    )
    with socket.create_connection(("127.0.0.1", service.base_url.port)) as connection:
        connection.sendall(f"{head}Content-Length: {len(text)}\r\n\r\n{text}".encode())
        yield


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "[::1]:8474"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_host_and_origin_are_checked(service, headers, status):
    for response in (
        service.ask("RETURN 1", headers=headers),
        service.get("/sparql?query=ASK{}", headers=headers),
    ):
        assert response.status_code == status
        assert "access-control-allow-origin" not in response.headers


def test_a_link_from_elsewhere_opens_the_page(service):
    response = service.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert response.status_code == 200
    assert "default-src 'self'" in response.headers["content-security-policy"]


@pytest.mark.parametrize(
    ("arguments", "token", "words"),
    [
        (["--host", "0.0.0.0"], "", "set KGNEO_TOKEN"),
        (["--host", ""], "", "set KGNEO_TOKEN"),
        (["--allow-host", "graph.example"], "", "set KGNEO_TOKEN"),
        (["--allow-host", "graph.example:443"], TOKEN, "without a port"),
        ([], "short", "16 characters"),
    ],
)
def test_it_does_not_start_unguarded(arguments, token, words):
    done = CliRunner().invoke(main, ["serve", *arguments], env={"KGNEO_TOKEN": token})
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_a_port_in_use_is_a_clear_error(service):
    done = CliRunner().invoke(main, ["serve", "--port", str(service.base_url.port)])
    assert done.exit_code == 1
    assert "already in use; try another --host or --port" in done.stderr


def test_a_token_guards_all_but_the_health_and_shows_nowhere(serve, backend):
    service, texts = serve("--allow-host", "graph.example", KGNEO_TOKEN=TOKEN), []
    encoded = [b64encode(text.encode()).decode() for text in (TOKEN, f"anyone:{TOKEN}", f"{TOKEN}:")]
    right = [f"Bearer {TOKEN}", f"bearer {encoded[0]}", f"Basic {encoded[1]}"]
    for route in ("/", "/static/main.js", "/openapi.json", "/page/overview", "/sparql?query=ASK{}"):
        for sent in (
            *right,
            "",
            "Bearer",
            f"Bearer {TOKEN}x",
            f"Basic {encoded[2]}",
            "Basic !",
            b"Basic \xff",
        ):
            response = service.get(route, headers={"Authorization": sent})
            assert response.status_code == (200 if sent in right else 401), (route, sent)
            texts.append(response.text + str(response.headers))
    refused = service.post("/db/neo4j/query/v2", json={"statement": "RETURN 1"}).json()
    assert refused["errors"][0]["code"] == "Neo.ClientError.Security.Unauthorized"
    proxied = {"Authorization": right[0], "Host": "graph.example", "Origin": "https://graph.example"}
    assert service.ask("RETURN 1", headers=proxied).status_code == 200
    assert service.ask("RETURN 1", headers=proxied | {"Host": "other.example"}).status_code == 403
    assert service.get("/health", headers={"Host": "node7"}).json() == {
        "status": "ok",
        "database": "available",
    }
    for secret in (TOKEN, backend.address.auth[1]):
        assert secret not in "".join(texts) + service.log.read_text()


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_large_body_is_refused(service, is_chunked):
    body = json.dumps({"text": "RETURN 1" + " " * BODY_BYTES}).encode()
    response = service.post("/v1/query", content=iter([body]) if is_chunked else body)
    assert response.status_code == 413
    assert "1,048,576 bytes" in response.json()["error"]


@pytest.mark.parametrize(
    ("route", "body", "accept"),
    [
        ("/v1/query", {"text": ENDLESS}, "*/*"),
        ("/v1/query", {"text": ENDLESS}, "text/event-stream"),
        ("/v1/explain", {"text": ENDLESS}, "*/*"),
        ("/db/neo4j/query/v2", {"statement": ENDLESS}, "*/*"),
    ],
)
def test_a_client_that_leaves_cancels_its_statement(service, backend, route, body, accept):
    with asking(service, route, body, accept):
        assert backend.runs(1)
    assert backend.runs(0)


def test_a_client_that_leaves_a_stream_cancels_what_follows_the_result(service, backend):
    """By meaning no car is left for the endless part, and read literally some are."""
    text = (
        "MATCH (x:Car {name: 'Car 3'}) WHERE NOT (x)-[:madeIn]->({name: 'Sweden'}) "
        f"CALL (x) {{ {ENDLESS} }} RETURN endless"
    )
    with asking(service, "/v1/query", {"text": text, "literal": True}, "text/event-stream"):
        assert backend.runs(1)
    assert backend.runs(0)
    assert service.ask(text).json()["rows"] == []


def test_questions_beyond_the_limits_are_refused(serve, backend):
    service = serve("--max-questions", 1, "--max-seconds", 5)
    with ThreadPoolExecutor(1) as pool:
        endless = pool.submit(service.ask, ENDLESS)
        assert backend.runs(1)
        busy = service.ask("RETURN 1")
        assert (busy.status_code, busy.headers["retry-after"]) == (429, "1")
        assert service.get("/health").status_code == 200
    assert endless.result().status_code == 503
    assert "limit of 5 s" in endless.result().json()["error"]
    assert backend.runs(0)
    next(each for each in (service.ask("RETURN 1") for _ in range(1000)) if each.status_code != 429)
    assert [service.ask("RETURN 1").status_code for _ in range(20)] == [200] * 20


def test_the_query_api_may_set_a_shorter_time(service, backend):
    response = service.post("/db/neo4j/query/v2", json={"statement": ENDLESS, "maxExecutionTime": 1})
    assert (response.status_code, backend.runs(0)) == (503, True)


def test_sigterm_lets_a_running_answer_end(serve, backend):
    service = serve()
    slow = "UNWIND range(1, 3000) AS a UNWIND range(1, 3000) AS b RETURN max(a % b) AS slow"
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(service.ask, slow)
        assert backend.runs(1, "slow")
        service.process.send_signal(signal.SIGTERM)
    assert answer.result().json()["rows"] == [[2999]]
    assert (service.process.wait(60), service.log.read_text()) == (0, "")


@pytest.mark.slow
def test_two_copies_follow_one_database_through_writes_and_a_restart(service, serve, backend, tmp_path):
    copies = service, serve(KGNEO_STATISTICS=str(tmp_path), KGNEO_HOME=str(tmp_path))

    def counts():
        return [copy.ask(SWEDISH).json()["rows"][0][0] for copy in copies]

    assert counts() == [2000, 2000]
    backend.database.write("MATCH (c:City {name: 'City 0'}) CREATE (:Car {name: 'New'})-[:madeIn]->(c)")
    try:
        assert counts() == [2001, 2001]
        backend.server.stop()
        health, refused = service.get("/health"), service.ask(SWEDISH)
    finally:
        backend.server.start()
        backend.database.write("MATCH (x:Car {name: 'New'}) DETACH DELETE x")
    assert (health.status_code, health.json()["database"]) == (503, "unavailable")
    assert (refused.status_code, refused.json()["error"][:18]) == (503, "cannot reach Neo4j")
    assert (counts(), service.get("/health").status_code) == ([2000, 2000], 200)
    assert backend.address.auth[1] not in refused.text + service.log.read_text()
