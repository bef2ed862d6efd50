"""A company's reports under a rule file, beside hand-written Cypher that knows every wording, in one run."""

import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks import company
from benchmarks.graphs import folder_options, forget_plans, served, table, timed
from kgneo.graph import Graph
from kgneo.options import rule_set
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

WARM_UPS, RUNS = 5, 9


def race(database: Database, rules: Path, reports: Mapping[str, company.Report]) -> None:
    """The two sides take turns, and must give the same rows."""

    def sides() -> Iterator[tuple[Callable[[], Any], Callable[[], Any]]]:
        graph = Graph(database, rules=rule_set(rules))
        for asked, by_hand in reports.values():
            yield partial(graph.query, asked, method="exact"), partial(database.read, Cypher(by_hand))

    def one_pass(pairs: list[tuple[Callable[[], Any], Callable[[], Any]]]) -> list[tuple[float, float]]:
        times = []
        for name, pair in zip(reports, pairs, strict=True):
            (ours, result), (theirs, rows) = map(timed, pair)
            if result.rows != [[*row] for row in rows]:
                raise click.ClickException(f"the two sides differ on {name}")
            times.append((ours, theirs))
        return times

    known = [*sides()]
    passes = [one_pass(known) for _ in range(WARM_UPS + RUNS)][WARM_UPS:]
    warm = [[*map(median, zip(*runs, strict=True))] for runs in zip(*passes, strict=True)]
    forget_plans(database)
    first = one_pass([*sides()])

    def cells(ours: float, theirs: float) -> list[str]:
        return [f"{1000 * ours:,.0f}", f"{1000 * theirs:,.0f}", f"{ours / theirs:.1f}"]

    rows = [[name, *cells(*times)] for name, times in zip(reports, warm, strict=True)]
    for name, times in (("all", warm), ("all, at a first asking", first)):
        rows.append([name, *cells(*map(sum, zip(*times, strict=True)))])
    table(["report", "kgneo, ms", "Cypher, ms", "ratio"], rows)


@click.command(help=__doc__)
@folder_options
def main(work: Path, data: Path) -> None:
    with served("company", work, data) as database, tempfile.TemporaryDirectory() as folder:
        (rules := Path(folder, "rules.toml")).write_text(company.RULES)
        race(database, rules, company.REPORTS)


if __name__ == "__main__":
    main()
