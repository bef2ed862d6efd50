"""`kgneo serve` on DBpedia under many clients, beside schema-aware Cypher through the driver."""

import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import click
import neo4j
import numpy as np
import psutil

from benchmarks.graphs import folder_options, served, table, timed
from benchmarks.labels import Labelled, read_labelled
from benchmarks.live import written
from kgneo.graph import Graph
from kgneo.server import Address, LocalServer

CLIENTS = 16

Ask = Callable[[Labelled], int]
"""It gives a question's count."""


@contextmanager
def serving(address: Address) -> Iterator[tuple[int, psutil.Process]]:
    """The service's port and its process."""
    login = {"NEO4J_URI": address.uri, "NEO4J_USERNAME": address.auth[0], "NEO4J_PASSWORD": address.auth[1]}
    command = [sys.executable, "-m", "kgneo", "serve", "--port", "0"]
    with subprocess.Popen(command, env=os.environ | login, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield int(process.stdout.readline().rpartition(":")[2].split()[0]), psutil.Process(process.pid)
        finally:
            process.terminate()


def http_client(port: int) -> Ask:
    connection = HTTPConnection("127.0.0.1", port)

    def ask(question: Labelled) -> int:
        body = json.dumps({"text": question.text(), "parameters": question.parameters}).encode()
        connection.request("POST", "/v1/query", body, {"Content-Type": "application/json"})
        if "error" in (answer := json.load(connection.getresponse())):
            raise RuntimeError(answer["error"])
        return answer["rows"][0][0]

    return ask


def driver_client(driver: neo4j.Driver) -> Ask:
    def ask(question: Labelled) -> int:
        with driver.session(database="neo4j", default_access_mode=neo4j.READ_ACCESS) as session:
            return session.run(question.cypher, question.parameters).single()[0]

    return ask


def crowd(
    client: Callable[[], Ask], truths: dict[Labelled, int], seconds: float, process: psutil.Process | None
) -> list[str]:
    """Each client asks at random, and again at once."""

    def run(seed: int) -> list[tuple[float, str]]:
        ask, rng, outcomes = client(), random.Random(seed), []
        while (before := time.perf_counter()) < started + seconds:
            question = rng.choice([*truths])
            try:
                outcome = "right" if ask(question) == truths[question] else "wrong"
            except Exception as error:
                click.echo(f"{question.name}: {error!r}", err=True)
                ask, outcome = client(), "error"
            outcomes.append((time.perf_counter() - before, outcome))
        return outcomes

    started, sizes = time.perf_counter(), []
    with ThreadPoolExecutor(CLIENTS) as pool:
        runs = pool.map(run, range(CLIENTS))
        while process and time.perf_counter() < started + seconds:
            sizes.append(process.memory_info().rss / 1e6)
            time.sleep(1)
        times, outcomes = zip(*(each for run in runs for each in run), strict=True)
    return [
        f"{len(times) / (time.perf_counter() - started):.1f}",
        *(f"{1000 * each:,.0f}" for each in np.percentile(times, [50, 99])),
        f"{outcomes.count('error')} and {outcomes.count('wrong')} of {len(outcomes):,}",
        ", ".join(f"{part.max():.0f}" for part in np.array_split(sizes, 5) if len(part)),
    ]


def added(over_http: Ask, in_process: Ask, questions: list[Labelled], turns: int = 40) -> Iterator[list[str]]:
    """The two take turns. A question's time is the median of its later half."""
    times = [
        [[timed(partial(ask, q))[0] for ask in (over_http, in_process)] for q in questions]
        for _ in range(turns)
    ]
    served, direct = 1000 * np.median(times[turns // 2 :], axis=0).T
    yield [
        f"{each:.1f}"
        for each in (served.mean(), direct.mean(), (served - direct).mean(), (served - direct).max())
    ]


@click.command(help=__doc__)
@folder_options
@click.option(
    "--seconds", default=300, show_default=True, help="For each side under writes. A fifth of it without."
)
def main(work: Path, data: Path, seconds: int) -> None:
    questions = read_labelled(data)
    with served("dbpedia", work, data) as database:
        address, graph = LocalServer((work / "dbpedia").resolve()).start(), Graph(database)

        def in_process(question: Labelled, method: str = "auto") -> int:
            return graph.query(question.text(), question.parameters, method=method).rows[0][0]

        ours = {question: in_process(question, "exact") for question in questions}
        theirs = {question: driver_client(database.driver)(question) for question in questions}
        with serving(address) as (port, process):
            header = ["over HTTP, ms", "in the library, ms", "added, ms", "most added to a question, ms"]
            table(header, added(http_client(port), in_process, questions))

            def rows() -> Iterator[list[str]]:
                for name, is_written, length in (
                    ("at rest", False, seconds / 5),
                    ("under writes", True, seconds),
                ):
                    with written(address) if is_written else nullcontext():
                        yield [name, "kgneo", *crowd(partial(http_client, port), ours, length, process)]
                        yield [
                            name,
                            "Cypher",
                            *crowd(partial(driver_client, database.driver), theirs, length, None),
                        ]

            figures = [
                "questions a second",
                "median, ms",
                "p99, ms",
                "errors and wrong answers",
                "most MB, by fifths",
            ]
            table([f"{CLIENTS} clients", "", *figures], rows())


if __name__ == "__main__":
    main()
