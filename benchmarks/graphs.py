"""The graphs that benchmarks run on, each in a home of its own under --work, built on first use."""

import os
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import click

from benchmarks import company, large_graph, league
from benchmarks.labels import DATA
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.statements import Cypher
from kgneo.store.versions import Draft, store_version

_US = "{uri: 'http://dbpedia.org/resource/United_States'}"
_FROM_US = f"(x:Band)-[:hometown]->(k {_US})"
_CYCLE = f"{_FROM_US}, (x)-[:recordLabel]->(:RecordLabel)-[:country]->(k)"
_ROCK = "(x)-[:genre]->({uri: 'http://dbpedia.org/resource/Alternative_rock'})"
DBPEDIA_SHAPES = {
    "simple": f"MATCH {_FROM_US} RETURN",
    "filter": f"MATCH {_FROM_US} WHERE x.activeYearsStartYear >= 1990 RETURN",
    "group": f"MATCH {_FROM_US} RETURN x.activeYearsEndYear IS NULL,",
    "chain": f"MATCH (x:Band)-[:recordLabel]->(:RecordLabel)-[:country]->({_US}) RETURN",
    "star": f"MATCH {_FROM_US}, {_ROCK} RETURN",
    "cycle": f"MATCH {_CYCLE} RETURN",
    "flower": f"MATCH {_CYCLE}, {_ROCK} RETURN",
}
"""Questions about bands, up to their aggregate."""

BAND_AGE = "2014 - x.activeYearsStartYear"


_GENERATED = {
    "large": large_graph.generate,
    "tenth": partial(large_graph.generate, scale=0.1),
    "tree": large_graph.generate_tree,
    "small tree": partial(large_graph.generate_tree, size=100_000),
}


def without_typos(start: str) -> str:
    """Leave out the few bands that DBpedia has starting in years such as 1, 90 or 197."""
    return start.replace(" RETURN", " MATCH (x) WHERE x.activeYearsStartYear > 1800 RETURN")


def folder_options(command: Callable[..., None]) -> Callable[..., None]:
    folder = click.Path(path_type=Path)
    command = click.option("--data", type=folder, default=DATA, help="Holds data/ and questions/.")(command)
    return click.option("--work", type=folder, default="build/benchmarks", help="Keeps the loaded graphs.")(
        command
    )


@contextmanager
def served(name: str, work: Path, data: Path, files: Sequence[Path] = ()) -> Iterator[Database]:
    """dbpedia, league, company, a generated graph, or that in `files`. A stopped server is stopped again."""
    server = LocalServer((work / name).resolve())
    was_running = server.status().running
    try:
        with _opened(server) as database:
            if not database.read(Cypher("MATCH (n) RETURN n LIMIT 1")):
                _build(name, data, files, server, database)
        with _opened(server) as database:
            yield database
    finally:
        if not was_running:
            server.stop()


def _opened(server: LocalServer) -> Database:
    address = server.start()
    return Database.open(address.uri, address.auth, address.database)


def _build(name: str, data: Path, files: Sequence[Path], server: LocalServer, database: Database) -> None:
    from kgneo.embedding import refresh
    from kgneo.loading import load

    if files:
        load(files, database, local=server)
    elif name == "league":
        league.build(database, 100_000)
        store_version(database, Draft(dict.fromkeys(("born", "team", "sponsor"), league.SIMILARITIES)))
    elif name == "company":
        company.build(database)
    elif name == "dbpedia":
        load(sorted((data / "data" / "dbpedia").glob("*.nt.gz")), database, local=server)
        refresh(database)
    else:
        with tempfile.TemporaryDirectory() as folder:
            load(_GENERATED[name](Path(folder)), database, local=server)


def forget_plans(database: Database) -> None:
    database.write(Cypher("CALL db.clearQueryCaches()"))


@contextmanager
def as_a_new_user(*, stored: bool = True) -> Iterator[None]:
    """With an empty cache folder and, unless `stored`, blind to the statistics in the database."""
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, KGNEO_STATISTICS=folder),
        nullcontext() if stored else patch("kgneo.store.kept.in_database", return_value={}),
    ):
        yield


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def warm(work: Callable[[], Any], runs: int = 5, warm_ups: int = 1) -> float:
    """The median seconds of some runs."""
    return median([timed(work)[0] for _ in range(warm_ups + runs)][warm_ups:])


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row as soon as it is known."""
    click.echo(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        click.echo(f"| {' | '.join(map(str, row))} |")
