"""The SPARQL engines: how each is found, loaded, started, asked and stopped."""

import gzip
import http.client
import json
import multiprocessing
import shutil
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import IO, cast
from urllib.parse import urlencode

import pyoxigraph

from benchmarks.labels import Labelled
from benchmarks.sparql import forms

LOOPBACK = "127.0.0.1"
START_SECONDS = 300

Count = Callable[[str], int]
"""Runs a query whose one result is ?n. Raises TimeoutError or EngineError."""


class EngineError(Exception):
    """An engine refused a query, or could not be loaded or started."""


class Engine(ABC):
    name: str

    def __init__(self, work: Path) -> None:
        self.work = work
        self.folder = work / self.name.lower()

    def missing(self) -> str | None:
        """How to get the engine, if it is not installed."""
        return None

    def with_paths(self, question: Labelled) -> str:
        """The question with property paths, in the spelling that suits the engine."""
        return forms.region_first(question)

    def load_once(self, files: list[Path]) -> None:
        """A load that was cut short, or was of other files, is done again."""
        receipt = self.folder / "loaded"
        wanted = "".join(f"{file.name} {file.stat().st_size}\n" for file in files)
        if receipt.exists() and receipt.read_text() == wanted:
            return
        shutil.rmtree(self.folder / "store", ignore_errors=True)
        (self.folder / "store").mkdir(parents=True)
        receipt.unlink(missing_ok=True)
        self._load(files)
        receipt.write_text(wanted)

    @abstractmethod
    def _load(self, files: list[Path]) -> None: ...

    @abstractmethod
    def started(self, timeout: int) -> AbstractContextManager[Count]:
        """A fresh process that gives each query `timeout` seconds."""

    def _run(self, command: list[str]) -> str:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise EngineError(f"{command[0]} failed: {(done.stderr or done.stdout).strip()[-300:]}")
        return done.stdout + done.stderr

    @contextmanager
    def _serving(self, command: list[str], ready: str) -> Iterator[None]:
        """Run a server, from when its log says `ready`."""
        log = self.folder / "server.log"
        with log.open("w") as file:
            process = subprocess.Popen(command, cwd=self.folder / "store", stdout=file, stderr=file)
        try:
            deadline = time.monotonic() + START_SECONDS
            while ready not in log.read_text(errors="replace"):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise EngineError(f"the server did not start; see {log}")
                time.sleep(0.1)
            yield
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


class Virtuoso(Engine):
    name = "Virtuoso"

    # The buffers are the vendor's setting for 2 GB, which holds the whole graph.
    _SETTINGS = """\
[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
[Parameters]
ServerPort = {host}:{sql}
DisableUnixSocket = 1
DirsAllowed = {allowed}
NumberOfBuffers = 170000
MaxDirtyBuffers = 130000
MaxQueryMem = 2G
CheckpointInterval = -1
[HTTPServer]
ServerPort = {host}:{http}
ServerThreads = 4
KeepAliveTimeout = 600
MaxKeepAlives = 4
[SPARQL]
MaxQueryExecutionTime = {timeout}
"""

    def missing(self) -> str | None:
        found = shutil.which("virtuoso-t") and shutil.which("isql-vt")
        return None if found else "apt-get install virtuoso-opensource-7-bin"

    def with_paths(self, question: Labelled) -> str:
        """Virtuoso 7.2.5 counts far too many with `region_first`."""
        return forms.one_path(question)

    def _load(self, files: list[Path]) -> None:
        sql, http = _free_ports(2)
        loads = "".join(
            f"DB.DBA.TTLP_MT(gz_file_open('{_sql_text(file)}'), '', 'urn:graph', 0); " for file in files
        )
        with self._server(sql, http, timeout=0, allowed=files[0].parent):
            # A new database's account is dba, with the same word as its password, which isql assumes.
            output = self._run(["isql-vt", f"{LOOPBACK}:{sql}", f"exec=log_enable(2); {loads}checkpoint;"])
        if "*** Error" in output:
            raise EngineError(output[output.index("*** Error") :][:300])

    @contextmanager
    def started(self, timeout: int) -> Iterator[Count]:
        sql, http = _free_ports(2)
        with self._server(sql, http, timeout), _endpoint(http, "/sparql", timeout) as count:
            yield count

    def _server(
        self, sql: int, http: int, timeout: int, allowed: Path = Path()
    ) -> AbstractContextManager[None]:
        settings = self.folder / "virtuoso.ini"
        settings.write_text(
            self._SETTINGS.format(host=LOOPBACK, sql=sql, http=http, timeout=timeout, allowed=allowed)
        )
        return self._serving(["virtuoso-t", "+foreground", "+configfile", str(settings)], "Server online")


class Jena(Engine):
    """Fuseki over TDB2."""

    name = "Jena"
    _VERSION = "5.6.0"

    @property
    def _jar(self) -> Path:
        return self.work / f"jena-fuseki-server-{self._VERSION}.jar"

    def missing(self) -> str | None:
        if not shutil.which("java"):
            return "install Java 17 or later"
        if not self._jar.exists():
            artifact = f"org.apache.jena:jena-fuseki-server:{self._VERSION}"
            return f"mvn dependency:copy -Dartifact={artifact} -DoutputDirectory={self.work}"
        return None

    def _load(self, files: list[Path]) -> None:
        java, store = ["java", "-Xmx2g", "-cp", str(self._jar)], self.folder / "store"
        self._run([*java, "tdb2.tdbloader", f"--loc={store}", *map(str, files)])

    @contextmanager
    def started(self, timeout: int) -> Iterator[Count]:
        (port,) = _free_ports(1)
        command = ["java", "-Xmx2g", "-cp", str(self._jar), "org.apache.jena.fuseki.main.cmds.FusekiMainCmd"]
        command += [
            "--localhost",
            f"--port={port}",
            f"--timeout={timeout * 1000}",
            "--tdb2",
            "--loc=.",
            "/graph",
        ]
        with self._serving(command, "Start Fuseki"), _endpoint(port, "/graph/query", timeout) as count:
            yield count


class Oxigraph(Engine):
    """pyoxigraph, with no HTTP. It cannot cancel a query, so it runs in a child that a timeout replaces."""

    name = "Oxigraph"

    def _load(self, files: list[Path]) -> None:
        store = pyoxigraph.Store(self.folder / "store")
        for file in files:
            with gzip.open(file) as triples:
                store.bulk_load(cast(IO[bytes], triples), pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
        store.optimize()

    @contextmanager
    def started(self, timeout: int) -> Iterator[Count]:
        with closing(_Child(self.folder / "store", timeout)) as child:
            yield child.count


class _Child:
    def __init__(self, store: Path, timeout: int) -> None:
        self._store, self._timeout = store, timeout
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=self._serve, args=(self._store, theirs), daemon=True)
        self._process.start()
        theirs.close()
        self._pipe.recv()

    @staticmethod
    def _serve(path: Path, pipe: Connection) -> None:
        store = pyoxigraph.Store.read_only(str(path))
        pipe.send("ready")
        while True:
            (solution,) = cast(pyoxigraph.QuerySolutions, store.query(pipe.recv()))
            pipe.send(int(solution["n"].value))

    def count(self, query: str) -> int:
        self._pipe.send(query)
        try:
            if self._pipe.poll(self._timeout):
                return int(self._pipe.recv())
            failure: Exception = TimeoutError()
        except EOFError:
            failure = EngineError("the process ended")
        self.close()
        self._start()
        raise failure

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()


@contextmanager
def _endpoint(port: int, path: str, timeout: int) -> Iterator[Count]:
    """The SPARQL protocol on one kept connection. The server enforces the timeout, so the work ends too."""
    headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Accept": "application/sparql-results+json",
    }
    connection = http.client.HTTPConnection(LOOPBACK, port, timeout=timeout + 10)

    def count(query: str) -> int:
        started = time.perf_counter()
        try:
            connection.request("POST", path, urlencode({"query": query}).encode(), headers)
            response = connection.getresponse()
            body = response.read().decode(errors="replace")
            # Virtuoso marks a partial result only by this header.
            if response.status != 200 or response.getheader("X-SQL-State"):
                raise EngineError(
                    response.getheader("X-SQL-Message") or body.strip().partition("\n")[0][:200]
                )
            return int(json.loads(body)["results"]["bindings"][0]["n"]["value"])
        except (EngineError, OSError, ValueError, http.client.HTTPException) as error:
            connection.close()
            if time.perf_counter() - started >= timeout:
                raise TimeoutError from error
            raise EngineError(str(error)) from error

    with closing(connection):
        yield count


def _free_ports(number: int) -> list[int]:
    sockets = [socket.create_server((LOOPBACK, 0)) for _ in range(number)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def _sql_text(path: Path) -> str:
    return str(path).replace("\\", "\\\\").replace("'", "''")


ENGINES: tuple[type[Engine], ...] = (Virtuoso, Jena, Oxigraph)
