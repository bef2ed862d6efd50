"""The five models on DBpedia: time, memory, and Jaccard under `--match embedding` at each tau.

    kgneo load DIR/data/dbpedia/*.nt.gz
    python -m benchmarks.models [--data DIR] [--model se]

It trains each model as `kgneo refresh` would, in a process of its own, and so REPLACES the embedding of
the server that kgneo finds.
"""

import argparse
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import kgneo
from benchmarks.labels import DATA, read_labelled
from kgneo.embedding.drafts import train_draft
from kgneo.embedding.models import MODELS
from kgneo.embedding.options import Training
from kgneo.progress import Progress
from kgneo.server import locate
from kgneo.store.database import Database
from kgneo.store.migrations import migrate
from kgneo.store.survey import sketch_edges
from kgneo.store.versions import store_version

TAUS = [step / 20 for step in range(19, 3, -1)]
# Lower thresholds accept ever more patterns, so the sweep ends once the score is clearly past its peak.
PAST_THE_PEAK = 0.05


class Stopwatch(Progress):
    """The seconds that each piece of work took, by the first word of its title."""

    def __init__(self):
        self.seconds = {}

    @contextmanager
    def task(self, title, total=None):
        started = time.monotonic()
        yield lambda amount: None
        self.seconds[title.split()[0]] = time.monotonic() - started


def embed(name, seed):
    """Store a version of the model. Return the training's seconds, and the process's CPU seconds and MB."""
    model, address, watch = MODELS[name], locate(), Stopwatch()
    with Database.open(address.uri, address.auth, address.database) as database:
        migrate(database)
        training = Training(model.dimensions, seed=seed)
        draft, _ = train_draft(database, sketch_edges(database), model, training, "cpu", watch)
        store_version(database, draft)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return watch.seconds["Training"], usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def mean_jaccard(graph, questions, **options):
    def found(question):
        result = graph.query(question.text("x.uri"), question.parameters, method="exact", **options)
        return [uri for (uri,) in result.rows]

    return mean(question.jaccard(found(question)) for question in questions)


def sweep(graph, questions):
    scores = {}
    for tau in TAUS:
        try:
            scores[tau] = mean_jaccard(graph, questions, match="embedding", tau=tau)
        except kgneo.InputError:  # Too many patterns.
            break
        print(f"tau {tau:g}: {scores[tau]:.3f}", file=sys.stderr)
        if tau <= 0.7 and scores[tau] < max(scores.values()) - PAST_THE_PEAK:
            break
    return scores


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--model", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    questions = read_labelled(arguments.data)
    with kgneo.connect() as graph:
        print(f"literal: {mean_jaccard(graph, questions, match='literal'):.3f}")
        print("| model | training, s | CPU, s | memory, MB | best tau | Jaccard | load | by tau |")
        for model in map(MODELS.get, arguments.model):
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                training, cpu, memory = pool.submit(embed, model.name, arguments.seed).result()
            load, scores = os.getloadavg()[0], sweep(graph, questions)
            best = max(scores, key=scores.get)
            curve = ", ".join(f"{tau:g}: {score:.3f}" for tau, score in scores.items())
            print(
                f"| {model.title} | {training:.0f} | {cpu:.0f} | {memory:,} | {best:g} "
                f"| {scores[best]:.3f} | {load:.1f} | {curve} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
