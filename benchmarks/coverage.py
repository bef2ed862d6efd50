"""How often intervals at nominal 95% hold the exact answer, under the real stopping rule.

The error bound is 10%: small samples are the hard case. Each cell's seed is its number.
Runs that ended exactly are left out, except under `auto`, whose choice that is.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import count, starmap
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import numpy as np

from benchmarks import league
from benchmarks.graphs import BAND_AGE, DBPEDIA_SHAPES, folder_options, served, table, without_typos
from benchmarks.trials import SAMPLERS, Outcomes, trials
from kgneo.graph import Graph
from kgneo.planning import planner

PARTS = ("lognormal", "dbpedia", "limits", "auto", "statements")


def with_exact(cell: Outcomes) -> str:
    """The share of all runs that hold the truth, where an exact run does. Then how many were exact."""
    held = (sum(cell.covered) + cell.ended_exactly) / (len(cell.covered) + cell.ended_exactly)
    exact = f" ({cell.ended_exactly} exact; the rest {percent(cell.coverage)})" if cell.ended_exactly else ""
    return percent(held) + exact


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


def automatic(graph: Graph, runs: int) -> None:
    """`auto`, on a league that counts as large."""
    aggregates, seeds = ("count(x)", "sum(x.wage)", "avg(x.wage)"), count()

    def row(shape: str, start: str) -> list[str]:
        options = league.matching(start) | {"error": 0.1}
        found = [
            trials(graph, f"{start} {each}", "auto", runs, options | {"seed": next(seeds)})
            for each in aggregates
        ]
        return [shape, " / ".join(map(with_exact, found))]

    table(["shape", "auto"], starmap(row, league.SHAPES.items()))


def statements(graph: Graph, runs: int) -> None:
    """Each further aggregate, and rows that the estimates choose among 21 equal groups."""
    born = league.SHAPES["simple"].removesuffix("RETURN")
    wage = graph.query(f"{born} RETURN avg(x.wage)", method="exact", **league.matching(born)).rows[0][0]
    cases = {
        "a ratio of sums": ("WITH x RETURN sum(x.wage) / sum(x.age)", None),
        "a difference": ("RETURN avg(x.wage) - 500 * avg(x.age)", None),
        "CASE in a sum": ("RETURN sum(CASE WHEN x.foot = 'left' THEN x.wage ELSE 0 END)", None),
        "several rows an answer": ("MATCH (x)-[r:team]->() RETURN count(r)", None),
        "stDev of ages": ("RETURN stDev(x.age)", None),
        "stDev of wages": ("RETURN stDev(x.wage)", None),
        "median": ("RETURN percentileCont(x.wage, 0.5)", None),
        "95th percentile": ("RETURN percentileDisc(x.wage, 0.95)", None),
        "the largest group": (
            "RETURN x.age, count(x) AS n ORDER BY n DESC LIMIT 1",
            "RETURN x.age, count(x)",
        ),
        "groups above the mean": (
            f"WITH x.age AS age, avg(x.wage) AS mean WHERE mean > {wage:.0f} RETURN age, mean",
            "RETURN x.age, avg(x.wage)",
        ),
    }
    seeds, samplers = count(), ("walk", "probe (edges)", "auto")

    def row(case: str, texts: tuple[str, str | None]) -> list[str]:
        rest, truth = texts
        options = league.matching(born) | {"error": 0.3 if truth else 0.1}
        found = (
            trials(
                graph,
                born + rest,
                sampler,
                runs,
                options | {"seed": next(seeds)},
                truth=truth and born + truth,
            )
            for sampler in samplers
        )
        return [case, *map(with_exact, found)]

    table(["case", *samplers], starmap(row, cases.items()))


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
            elif part == "limits":
                limits(graph, runs)
            else:
                with patch.object(planner, "SMALL", 5000):
                    (automatic if part == "auto" else statements)(graph, runs)


if __name__ == "__main__":
    main()
