"""kgneo beside the Cypher that an expert would write, on the same server in one run."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest.mock import patch

import click
import numpy as np

from benchmarks.graphs import folder_options, served, table, timed, warm
from benchmarks.labels import Labelled, read_labelled
from benchmarks.plots import ratio_bars
from kgneo.graph import Graph
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

PARTS = ("dbpedia", "large", "scale")
FORCED = ("exact", "walk", "probe")

_COUNTRY = "MATCH (a:Resource {name: 'Country 0'})"
_PLACES = f"{_COUNTRY} MATCH (a)<-[:country|isPartOf*0..2]-(m) WITH DISTINCT m"
_BORN = f"{_PLACES} MATCH (m)<-[:birthPlace]-(x:Person) WITH DISTINCT x"
_EMPLOYED = f"{_COUNTRY} MATCH (a)<-[:headquarters]-(:Company)<-[:employer]-(x:Person) WITH DISTINCT x"
_ASK_BORN = "(x:Person)-[:birthPlace]->({name: 'Country 0'})"
_ASK_EMPLOYED = "(x:Person)-[:employer]->(:Company)-[:headquarters]->({name: 'Country 0'})"
_BOTH = "count(x), avg(x.income)"
LARGE = {
    "COUNT": (f"MATCH {_ASK_BORN} RETURN count(x)", f"{_BORN} RETURN count(x)"),
    "COUNT and AVG": (f"MATCH {_ASK_BORN} RETURN {_BOTH}", f"{_BORN} RETURN {_BOTH}"),
    "group": (
        f"MATCH {_ASK_BORN} RETURN x.sector, {_BOTH}",
        f"{_BORN} RETURN x.sector, {_BOTH} ORDER BY x.sector",
    ),
    "chain": (f"MATCH {_ASK_EMPLOYED} RETURN {_BOTH}", f"{_EMPLOYED} RETURN {_BOTH}"),
    "star": (
        f"MATCH {_ASK_BORN}, {_ASK_EMPLOYED} RETURN {_BOTH}",
        f"{_BORN} MATCH (x)-[:employer]->(c:Company) WITH c, collect(x) AS xs "
        "WHERE EXISTS { (c)-[:headquarters]->({name: 'Country 0'}) } "
        f"UNWIND xs AS x WITH DISTINCT x RETURN {_BOTH}",
    ),
}
"""Each question for kgneo, and as exact Cypher."""


@dataclass(frozen=True)
class Race:
    work: str
    ours: float
    theirs: float
    baseline: str = "Cypher"
    note: str = ""

    def row(self) -> list[str]:
        times = [f"{1000 * seconds:,.0f}" for seconds in (self.ours, self.theirs)]
        sooner = f" ({self.theirs / self.ours:.0f}x sooner)" if self.theirs > 5 * self.ours else ""
        return [
            self.work,
            times[0],
            self.baseline,
            times[1],
            f"{self.ours / self.theirs:.2g}{sooner}",
            self.note,
        ]


def forget_plans(database: Database) -> None:
    database.write(Cypher("CALL db.clearQueryCaches()"))


def dbpedia(database: Database, questions: list[Labelled]) -> Iterator[Race]:
    """A first asking has no cached plan or neighbourhood, but the server's pages and code are warm."""

    def theirs(question: Labelled) -> object:
        return database.read(Cypher(question.cypher), **question.parameters)

    def ours(graph: Graph, question: Labelled, method: str = "auto") -> object:
        return graph.query(question.text(), question.parameters, method=method)

    def first(answer: partial[object]) -> float:
        forget_plans(database)
        return sum(timed(partial(answer, question))[0] for question in questions)

    their_first = np.median([first(partial(theirs)) for _ in range(3)])
    for evidence, unstored in (("gathered", True), ("stored by refresh", False)):
        with patch("kgneo.store.kept_evidence.read", return_value=None) if unstored else nullcontext():
            our_first = np.median([first(partial(ours, Graph(database))) for _ in range(3)])
        yield Race(f"DBpedia, first asking, evidence {evidence}", float(our_first), float(their_first))

    cypher, times = np.array([warm(partial(theirs, question)) for question in questions]), {}
    for method in ("auto", *FORCED):
        graph = Graph(database)
        times[method] = np.array([warm(partial(ours, graph, question, method), 7) for question in questions])
    lost = int((times["auto"] > cypher).sum())
    yield Race(
        "DBpedia, warm", times["auto"].sum(), cypher.sum(), note=f"slower on {lost} of {len(questions)}"
    )
    best = np.min([times[method] for method in FORCED], axis=0)
    worst = f"worst question {(times['auto'] / best).max():.1f}"
    yield Race("DBpedia, warm, `auto`", times["auto"].sum(), best.sum(), "best forced method", worst)


def threads(database: Database, questions: list[Labelled]) -> Iterator[list[str]]:
    graph = Graph(database)
    askers: dict[str, Callable[[Labelled], object]] = {
        "kgneo": lambda question: graph.query(question.text(), question.parameters),
        "Cypher": lambda question: database.read(Cypher(question.cypher), **question.parameters),
    }
    for name, ask in askers.items():
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(ask, questions))
            jobs = [partial(ask, question) for question in questions * 10]
            started = time.perf_counter()
            each = [seconds for seconds, _ in pool.map(timed, jobs)]
            rate = len(jobs) / (time.perf_counter() - started)
        yield [name, f"{rate:.0f}", *(f"{1000 * seconds:,.0f}" for seconds in np.percentile(each, [50, 99]))]


def large(database: Database, forced: bool) -> Iterator[Race]:
    """No seed is given, so each run draws anew. Warm is the median of five runs after five."""
    for name, (text, cypher) in LARGE.items():
        runs = [timed(partial(database.read, Cypher(cypher))) for _ in range(2)]
        theirs, truth = min(seconds for seconds, _ in runs), runs[0][1]
        graph = Graph(database)
        first, result = timed(partial(graph.query, text))
        yield Race(f"8M nodes, {name}, first asking", first, theirs, note=result.method)
        ours, result = warm(partial(graph.query, text), 5, 5), graph.query(text)
        pairs = [pair for rows in zip(result.rows, truth, strict=True) for pair in zip(*rows, strict=True)]
        error = max(abs(value / true - 1) for value, true in pairs if not isinstance(true, str))
        note = f"{result.method}, {result.draws:,} draws, off by {100 * error:.2f}%"
        yield Race(f"8M nodes, {name}, warm", ours, theirs, note=note)
        if forced:
            times = {m: warm(partial(Graph(database).query, text, method=m), 5, 5) for m in ("walk", "probe")}
            best = min(times, key=times.__getitem__)
            yield Race(f"8M nodes, {name}, warm, `auto`", ours, times[best], "best forced method", best)


def in_a_new_process(name: str, work: Path, data: Path) -> tuple[float, float]:
    """The warm seconds of COUNT and AVG, and the peak megabytes of the process."""
    with served(name, work, data) as database:
        seconds = warm(partial(Graph(database).query, LARGE["COUNT and AVG"][0]), 9, 5)
    # getrusage would report the peak of the parent process.
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM")
    )
    return seconds, int(peak.split()[1]) / 1024


def scale(work: Path, data: Path) -> Iterator[Race]:
    found = []
    for name in ("large", "tenth"):
        with served(name, work, data):
            for _ in range(2):  # The first process warms the server.
                with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
                    measured = pool.submit(in_a_new_process, name, work, data).result()
        found.append(measured)
    (seconds, memory), (tenth_seconds, tenth_memory) = found
    note = f"client memory {memory:.0f} MB against {tenth_memory:.0f} MB: {memory / tenth_memory:.2f}"
    yield Race("8M nodes, COUNT and AVG, warm", seconds, tenth_seconds, "a tenth of the graph", note)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option(
    "--forced/--no-forced", default=True, help="Compare auto with each forced sampler on the large graph."
)
@click.option("--plot", type=click.Path(path_type=Path), default="docs/figures/speed.svg")
@folder_options
def main(parts: tuple[str, ...], forced: bool, plot: Path, work: Path, data: Path) -> None:
    races = []

    def run() -> Iterator[Race]:
        if "dbpedia" in (parts or PARTS):
            with served("dbpedia", work, data) as database:
                yield from dbpedia(database, read_labelled(data))
        if "large" in (parts or PARTS):
            with served("large", work, data) as database:
                yield from large(database, forced)
        if "scale" in (parts or PARTS):
            yield from scale(work, data)

    def rows() -> Iterator[list[str]]:
        for race in run():
            races.append(race)
            yield race.row()

    table(["work", "kgneo, ms", "baseline", "baseline, ms", "ratio", "note"], rows())
    if "dbpedia" in (parts or PARTS):
        with served("dbpedia", work, data) as database:
            header = ["8 threads on DBpedia", "questions a second", "median, ms", "p99, ms"]
            table(header, threads(database, read_labelled(data)))
    if not parts:
        ratio_bars({race.work: race.theirs / race.ours for race in races if race.baseline == "Cypher"}, plot)


if __name__ == "__main__":
    main()
