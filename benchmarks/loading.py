"""Time `kgneo load FILES` into an empty local server, beside Neo4j's importer on the same graph as ready CSV.

The importer gets what a user would give it: nodes with their uri as id, and edges between uris. Its time
is that of its process alone. kgneo's runs from the command's start until questions can be asked: reading,
import, the server's restart, and the indexes on uri and name. Without FILES, DBpedia is loaded.
"""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import click
import psutil
import pyarrow as pa
from pyarrow import csv

from kgneo.loading.importer import ENTITIES_A_FILE, entity_table
from kgneo.loading.options import LoadOptions
from kgneo.loading.reading import read_files
from kgneo.loading.staging import stage
from kgneo.loading.summary import Oddities
from kgneo.loading.terms import Vocabulary
from kgneo.progress import SILENT
from kgneo.server import LocalServer
from kgneo.server.home import Home
from kgneo.server.importer import Import
from kgneo.server.releases import DEFAULT
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

_LOAD = """
import sys, time
from kgneo.cli import main
from kgneo.store import loads
finish = loads.finish_load
loads.finish_load = lambda *arguments: (finish(*arguments), print(time.time()))
main(["load", *sys.argv[1:]])"""
"""`kgneo load`, which first prints when the graph was whole."""


def write_ready_csv(files: list[Path], folder: Path) -> list[str]:
    """Return the importer's arguments. It is spared the few values that kgneo has to send over Bolt."""
    oddities = Oddities()
    facts = read_files(files, LoadOptions(), oddities, SILENT).facts
    graph = stage(facts, Vocabulary({}, oddities), "en", oddities)
    arguments = ["--array-delimiter=U+001F", f"--relationships={folder / 'edges.csv'}"]
    for start in range(0, len(graph.uris), ENTITIES_A_FILE):
        table = entity_table(graph, start, min(start + ENTITIES_A_FILE, len(graph.uris)), [])
        csv.write_csv(table.drop_columns(":ID").rename_columns({"uri": "uri:ID"}), folder / f"{start}.csv")
        arguments.append(f"--nodes=Resource={folder / f'{start}.csv'}")
    edges = pa.concat_tables(
        pa.table(
            [graph.uris.take(sources), graph.uris.take(targets), pa.repeat(predicate, len(sources))],
            [":START_ID", ":END_ID", ":TYPE"],
        )
        for predicate, (sources, targets) in graph.edges.items()
    )
    csv.write_csv(edges, folder / "edges.csv")
    return arguments


def time_importer(files: list[Path]) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        arguments = write_ready_csv(files, Path(scratch))
        pa.default_memory_pool().release_unused()
        home = Home(Path(scratch, "home"))
        home.create()
        started = time.perf_counter()
        Import(home).build(DEFAULT, arguments, SILENT)
        return time.perf_counter() - started


def time_kgneo(files: list[Path], server: LocalServer) -> tuple[float, float, int]:
    """Seconds until the graph is whole and until the end, and the process's peak resident bytes."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    started, peak = time.time(), 0
    with psutil.Popen(
        [sys.executable, "-c", _LOAD, *map(str, files)],
        env=environment | {"KGNEO_HOME": str(server.home)},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.1)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, "kgneo load")
        return float(process.stdout.readline()) - started, time.time() - started, peak


def time_full_text(server: LocalServer) -> float:
    address, started = server.start(), time.perf_counter()
    with Database.open(address.uri, address.auth, address.database, timeout=3600) as database:
        database.read(Cypher("CALL db.awaitIndexes(3600)"))
    return time.perf_counter() - started


@click.command(help=__doc__)
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--data", type=click.Path(path_type=Path), default=Path(__file__).parents[2] / "shared")
@click.option("--full-text", is_flag=True, help="Also wait for the index that fills in the background.")
def main(files: tuple[Path, ...], data: Path, full_text: bool) -> None:
    paths = list(files) or sorted((data / "data" / "dbpedia").glob("*.nt.gz"))
    if not paths:
        raise click.UsageError(f"{data} has no data/dbpedia; name FILES, or the folder with --data")
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        try:
            server.start()
            seconds, in_all, peak = time_kgneo(paths, server)
            background = time_full_text(server) if full_text else None
        finally:
            server.stop()
    baseline = time_importer(paths)
    click.echo(f"Neo4j's importer on ready CSV  {baseline:6.1f} s")
    click.echo(
        f"kgneo load                     {seconds:6.1f} s, {seconds / baseline:.2f}x, {peak / 1e9:.2f} GB"
    )
    click.echo(f"statistics, afterwards         {in_all - seconds:6.1f} s")
    if background is not None:
        click.echo(f"full-text index, afterwards    {background:6.1f} s")
    click.echo(f"load average {psutil.getloadavg()[1]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
