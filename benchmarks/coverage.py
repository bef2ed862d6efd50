"""How often intervals at nominal 95% hold the exact answer, under the real stopping rule.

The error bound is 10%: small samples are the hard case. Each cell's seed is its number.
Runs that ended exactly are left out.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import click
import numpy as np

from benchmarks import league
from benchmarks.graphs import BAND_AGE, DBPEDIA_SHAPES, folder_options, served, table, without_typos
from benchmarks.trials import SAMPLERS, Outcomes, trials
from kgneo.graph import Graph

PARTS = ("lognormal", "dbpedia", "limits")


def percent(share: float) -> str:
    return f"{100 * share:.1f}"


def grid(
    graph: Graph, shapes: Mapping[str, str], value: str, runs: int, options: Callable[[str], dict[str, Any]]
) -> None:
    aggregates = {"COUNT": "count(x)", "SUM": f"sum({value})", "AVG": f"avg({value})"}
    seeds, cells = count(), dict[str, list[Outcomes]]()

    def rows() -> Iterator[list[str]]:
        for shape, start in shapes.items():
            row = [shape]
            for sampler in SAMPLERS:
                texts = [f"{start} {aggregate}" for aggregate in aggregates.values()]
                found = [
                    trials(graph, text, sampler, runs, options(text) | {"seed": next(seeds)})
                    for text in texts
                ]
                cells.setdefault(sampler, []).extend(found)
                row.append(" / ".join(percent(outcomes.coverage) for outcomes in found))
            yield row

    table([f"shape ({' / '.join(aggregates)})", *SAMPLERS], rows())
    table(
        ["sampler", "pooled", "worst cell", "bias: largest z", "bias: mean error", "ended exactly"],
        (
            [
                sampler,
                percent(np.mean([covered for cell in found for covered in cell.covered])),
                percent(min(cell.coverage for cell in found)),
                f"{max((cell.bias_score for cell in found), key=abs):+.1f}",
                f"{100 * np.mean([error for cell in found for error in cell.errors]):+.3f}%",
                sum(cell.ended_exactly for cell in found),
            ]
            for sampler, found in cells.items()
        ),
    )


def limits(graph: Graph, runs: int) -> None:
    """Values with infinite variance, and the paper's choices of interval and growth."""
    cases: dict[str, tuple[str, dict[str, Any]]] = {
        "log-normal, defaults": ("wage", {}),
        "log-normal, --interval blb": ("wage", {"interval": "blb"}),
        "log-normal, --growth paper": ("wage", {"growth": "paper"}),
        "Pareto 1.5, defaults": ("fee", {}),
    }

    def row(seed: int, case: str, aggregate: str) -> list[str]:
        attribute, options = cases[case]
        text = f"{league.SHAPES['simple']} {aggregate}(x.{attribute})"
        found = trials(
            graph, text, "walk", runs, league.matching(text) | {"error": 0.1, "seed": seed} | options
        )
        return [
            case,
            aggregate.upper(),
            percent(found.coverage),
            f"{100 * np.mean(found.errors):+.2f}%",
            f"{np.median(found.draws):,.0f}",
            f"{np.mean(found.rounds):.1f}",
            percent(np.mean(found.warned)),
            str(found.ended_exactly),
        ]

    header = [
        "values and options",
        "aggregate",
        "coverage",
        "mean error",
        "draws",
        "rounds",
        "warned",
        "ended exactly",
    ]
    table(
        header,
        (row(seed, case, aggregate) for seed, case in enumerate(cases) for aggregate in ("sum", "avg")),
    )


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--runs", default=1000, help="For each cell.")
@folder_options
def main(parts: tuple[str, ...], runs: int, work: Path, data: Path) -> None:
    for part in parts or PARTS:
        click.echo(f"\n## {part}")
        with served("dbpedia" if part == "dbpedia" else "league", work, data) as database:
            graph = Graph(database, cache_bytes=2 << 30)
            if part == "lognormal":
                grid(
                    graph, league.SHAPES, "x.wage", runs, lambda text: league.matching(text) | {"error": 0.1}
                )
            elif part == "dbpedia":
                shapes = {shape: without_typos(start) for shape, start in DBPEDIA_SHAPES.items()}
                grid(graph, shapes, BAND_AGE, runs, lambda _: {"error": 0.1})
                grid(
                    graph,
                    {"simple, with the typos": DBPEDIA_SHAPES["simple"]},
                    BAND_AGE,
                    runs,
                    lambda _: {"error": 0.1},
                )
            else:
                limits(graph, runs)


if __name__ == "__main__":
    main()
