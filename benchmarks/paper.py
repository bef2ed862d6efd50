"""The paper's experiments on DBpedia: shapes against SSB, tightening, ablations, and sensitivity."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import numpy as np

from benchmarks import ablations
from benchmarks.graphs import BAND_AGE, DBPEDIA_SHAPES, folder_options, served, table, timed, without_typos
from benchmarks.labels import Labelled, read_labelled
from benchmarks.plots import Series, panels
from benchmarks.trials import bound_to, trials
from kgneo.execution.growth import GrowingSample
from kgneo.graph import Graph
from kgneo.options import Options
from kgneo.sampling.branches import branches
from kgneo.sampling.greedy import greedy_answers
from kgneo.sampling.ssb import ssb_pairs
from kgneo.store.database import Database

PARTS = ("shapes", "tightening", "ablations", "sensitivity")
SEEDS = range(5)
BANDS = f"{without_typos(DBPEDIA_SHAPES['simple'])} avg({BAND_AGE})"
ROOMY = 2 << 30

Charts = dict[str, tuple[Sequence[object], str, Series]]


def shown(title: str, categories: Sequence[object], series: Series, form: str = ",.1f") -> None:
    table(
        [title, *map(str, categories)],
        ([name, *(f"{v:{form}}" for v in values)] for name, values in series.items()),
    )


def shapes(database: Database) -> Charts:
    """Each method starts on a new connection that has matched the question but searched nothing."""
    methods, names = (
        ("ssb", "auto", "walk", "stationary"),
        [name for name in DBPEDIA_SHAPES if name not in ("filter", "group")],
    )
    times, errors = ({method: [] for method in methods} for _ in range(2))
    for shape in names:
        text = f"{without_typos(DBPEDIA_SHAPES[shape])} avg({BAND_AGE})"
        truth = Graph(database).query(text, method="exact").rows[0][0]
        Graph(database).query(text, method="walk")
        for method in methods:
            graph = Graph(database, ROOMY)
            bound_to(graph, text, {}, Options())
            seconds, result = timed(partial(graph.query, text, method=method, seed=0))
            times[method].append(1000 * seconds)
            errors[method].append(100 * abs(result.rows[0][0] / truth - 1))
    shown("ms", names, times, ",.0f")
    shown("ssb ÷ method", names, {method: np.divide(times["ssb"], times[method]) for method in methods[1:]})
    shown("error, %", names, errors, ".2f")
    return {"Time by shape": (names, "ms", times), "Error by shape": (names, "%", errors)}


def tightening(graph: Graph) -> Charts:
    bounds, times, draws = [5, 4, 3, 2, 1], {}, {}
    for method in ("stationary", "walk"):
        steps = []
        for seed in range(len(SEEDS) + 1):
            results = [graph.query(BANDS, method=method, error=0.05, seed=seed)]
            for bound in bounds[1:]:
                results.append(results[-1].refine(error=bound / 100))
            steps.append([(1000 * result.seconds, result.draws) for result in results])
        times[method], draws[method] = np.median(steps[1:], axis=0).T
    shown("ms more, at an error bound in % of", bounds, times)
    shown("draws so far", bounds, draws, ",.0f")
    return {"Tightening the bound (%), step by step": (bounds, "ms", times)}


def ablated(graph: Graph, runs: int = 200) -> Charts:
    text, options = f"{DBPEDIA_SHAPES['simple']} count(x)", {"error": 0.02, "seed": 0}
    variants: dict[str, tuple[Any, dict[str, Any]]] = {
        "semantic": ("stationary", {}),
        "CNARW": (partial(ablations.weighted_by, ablations.common_neighbour_weights), {}),
        "Node2Vec": (partial(ablations.weighted_by, ablations.node2vec_weights), {}),
        "Eq. 12": ("stationary", {"growth": "paper"}),
    }
    found = {name: trials(graph, text, way, runs, options | more) for name, (way, more) in variants.items()}
    with patch.object(GrowingSample, "next_count", ablations.fixed_increment):
        found["fixed increment"] = trials(graph, text, "stationary", runs // 10, options)
    found["no validation"] = trials(graph, text, "stationary", runs, options, validated=False)
    measures = {
        "mean error, %": [100 * np.mean(np.abs(outcomes.errors)) for outcomes in found.values()],
        "coverage, %": [100 * outcomes.coverage for outcomes in found.values()],
        "draws": [np.median(outcomes.draws) for outcomes in found.values()],
        "rounds": [np.mean(outcomes.rounds) for outcomes in found.values()],
    }
    shown("COUNT at 2%", [*found], measures)
    return {"Ablations: draws for COUNT at 2%": ([*found], "draws", {"": measures["draws"]})}


def sensitivity(graph: Graph, questions: Sequence[Labelled]) -> Charts:
    def jaccard(**options: Any) -> float:
        listed = (graph.query(q.text("x.uri"), q.parameters, **options).rows for q in questions)
        return float(
            np.mean([q.jaccard(uri for (uri,) in rows) for q, rows in zip(questions, listed, strict=True)])
        )

    taus, hops, repeats, levels = (
        [0.6, 0.7, 0.8, 0.9, 0.95],
        [1, 2, 3, 4],
        [1, 2, 3, 5],
        [0.8, 0.9, 0.95, 0.99],
    )
    by_tau = {rule: [jaccard(match=rule, tau=tau) for tau in taus] for rule in ("evidence", "embedding")}
    shown("mean Jaccard at tau", taus, by_tau, ".3f")
    by_hops = {"evidence": [jaccard(hops=n) for n in hops]}
    shown("mean Jaccard at n", hops, by_hops, ".3f")

    found = [
        trials(graph, BANDS, "stationary", 500, {"error": 0.02, "confidence": level, "seed": 0})
        for level in levels
    ]
    by_level = {
        "coverage, %": [100 * o.coverage for o in found],
        "mean error, %": [100 * np.mean(np.abs(o.errors)) for o in found],
    }
    shown("confidence", levels, by_level | {"draws": [np.median(o.draws) for o in found]}, ",.2f")

    missed = {q.name: [_missed(graph, q, repeat) for repeat in repeats] for q in (questions[0], questions[6])}
    shown("answers that greedy validation misses, %, at r", repeats, missed)
    return {
        "Threshold τ": (taus, "mean Jaccard", by_tau),
        "Path length n": (hops, "mean Jaccard", by_hops),
        "Confidence": (levels, "%", {"coverage": by_level["coverage, %"]}),
        "Repeat factor r": (repeats, "% of answers missed", missed),
    }


def _missed(graph: Graph, question: Labelled, repeat: int) -> float:
    frame = bound_to(graph, question.text(), question.parameters, Options()).core.frame
    ((answers, _),) = ssb_pairs(frame).values()
    return 100 * (1 - float(np.isin(answers, greedy_answers(frame, branches(frame)[0], 3, repeat)).mean()))


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--figures", type=click.Path(path_type=Path), default="docs/figures", help="Where plots go.")
@folder_options
def main(parts: tuple[str, ...], figures: Path, work: Path, data: Path) -> None:
    with served("dbpedia", work, data) as database:
        graph = Graph(database, ROOMY)
        experiments = {
            "shapes": partial(shapes, database),
            "tightening": partial(tightening, graph),
            "ablations": partial(ablated, graph),
            "sensitivity": partial(sensitivity, graph, read_labelled(data)),
        }
        for part in parts or PARTS:
            click.echo(f"\n## {part}")
            charts = experiments[part]()
            panels(charts, figures / f"paper-{part}.svg", columns=min(len(charts), 2))


if __name__ == "__main__":
    main()
