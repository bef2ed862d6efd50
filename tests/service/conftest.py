"""`kgneo serve` as a process, before a Neo4j of its own whose HTTP port is open, to compare with.

Car i is made in country i % 3: 2,000 in each. Half say so, and half name only a city. For 200 more,
the graph says only that they are `builtIn` Sweden. Two other cars have both, and disagree, so it is a doubt.
"""

import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import httpx2
import pytest

from kgneo.loading import load
from kgneo.server import LocalServer
from kgneo.server.settings import free_port
from kgneo.store.database import Database

COUNTRIES = ("Sweden", '<img src=x onerror=alert(1)> -x-> \\"&', "=1+1 Ö")


def turtle():
    yield "@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ."
    yield "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> ."
    for n, name in enumerate(COUNTRIES):
        yield f':country{n} a :Country ; rdfs:label "{name}" .'
    for n in range(9):
        yield f':city{n} a :City ; rdfs:label "City {n}" ; :locatedIn :country{n % 3} .'
    for n in range(6000):
        place = f":city{n % 9}" if n % 2 else f":country{n % 3}"
        yield f':car{n} a :Car ; rdfs:label "Car {n}" ; :price {100 + n * 37 % 101} ; :madeIn {place} .'
    yield from (f":rare{n} a :Car ; :price 150 ; :builtIn :country0 ." for n in range(200))
    yield ":car4 :builtIn :country2 . :car10 :builtIn :country2 ."
    yield r""":odd :zero 0 ; :half 0.5 ; :no false ; :day "2024-02-29"^^xsd:date ; :see :car1 ; :part [] ;
        :link "http://example.org/car1" ; :lines "a\r\nb, \"c\" <d> ]]>" . :worse :bell "a\u0007b" ."""


class Service(httpx2.Client):
    def __init__(self, process, log):
        line = process.stdout.readline()
        assert line.startswith("Serving at"), log.read_text()
        self.process, self.log, self.url = process, log, re.search(r"http://\S+", line)[0]
        super().__init__(base_url=self.url.replace("0.0.0.0", "127.0.0.1"), timeout=120, trust_env=False)

    def ask(self, text, route="query", headers=None, **fields):
        return self.post(f"/v1/{route}", json={"text": text, **fields}, headers=headers)


class Backend:
    """The Neo4j, and what starts services before it."""

    def __init__(self, home):
        self.http = f"http://127.0.0.1:{(port := free_port())}"
        (home / "neo4j.conf").write_text(f"server.http.enabled=true\nserver.http.listen_address=:{port}\n")
        self.home, self.server = home, LocalServer(home)
        self.address = self.server.start()
        self.database = Database.open(self.address.uri, self.address.auth, self.address.database)
        self.environment = {"NEO4J_URI": self.address.uri, "NEO4J_PASSWORD": self.address.auth[1]}

    @contextmanager
    def serving(self, *arguments, **environment):
        command = [sys.executable, "-m", "kgneo", "serve", "--port", "0", *map(str, arguments)]
        inherited = {name: value for name, value in os.environ.items() if name != "KGNEO_TOKEN"}
        with (
            (log := self.home / f"service-{time.monotonic_ns()}.log").open("w") as errors,
            subprocess.Popen(
                command,
                env=inherited | self.environment | environment,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            ) as process,
        ):
            try:
                with Service(process, log) as service:
                    yield service
            finally:
                process.kill()
        assert "Traceback" not in log.read_text()

    def runs(self, count, word="endless"):
        """Wait until so many statements with a word in them are running."""
        text = (
            "SHOW TRANSACTIONS YIELD currentQuery AS q WHERE q CONTAINS $word AND NOT q =~ '(?s)EXPLAIN.*' "
        )
        counts = (self.database.read(text + "RETURN count(*)", word=word)[0][0] for _ in range(600))
        return any(found == count or time.sleep(0.05) for found in counts)


@pytest.fixture(scope="package")
def backend(own_environment, tmp_path_factory):
    backend = Backend(tmp_path_factory.mktemp("served"))
    try:
        (path := tmp_path_factory.mktemp("cars") / "cars.ttl").write_text("\n".join(turtle()), "utf-8")
        with backend.database:
            load([path], backend.database)
            yield backend
    finally:
        backend.server.stop()


@pytest.fixture(scope="package")
def service(backend):
    with backend.serving() as service:
        yield service


@pytest.fixture
def serve(backend):
    """Starts a service with arguments and variables of its own."""
    with ExitStack() as stack:
        yield lambda *arguments, **environment: stack.enter_context(
            backend.serving(*arguments, **environment)
        )
