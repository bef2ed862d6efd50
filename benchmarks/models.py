"""The five models on DBpedia: training time, memory, and Jaccard under `--match embedding` at each tau.

    kgneo load DIR/data/dbpedia/*.nt.gz
    python -m benchmarks.models [--data DIR] [--model se] [--resume FOLDER]

Each model trains in a process of its own, on the sample that `kgneo refresh` would draw. Scoring it
REPLACES the embedding of the server that kgneo finds. With --resume, finished steps are kept in FOLDER.
"""

import argparse
import os
import pickle
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import kgneo
from benchmarks.labels import DATA, read_labelled
from kgneo.embedding.drafts import draft_of
from kgneo.embedding.models import MODELS
from kgneo.embedding.options import Training
from kgneo.embedding.sample import Sample, quota
from kgneo.server import locate
from kgneo.store.database import Database
from kgneo.store.migrations import migrate
from kgneo.store.survey import sample_edges, sketch_edges
from kgneo.store.versions import current_version, read_by_predicate, store_version

TAUS = [step / 20 for step in range(19, 9, -1)]
# Lower thresholds accept ever more patterns, so the sweep ends once the score is clearly past its peak.
PAST_THE_PEAK = 0.03


def kept(path, work, *arguments):
    if not path.exists():
        path.write_bytes(pickle.dumps(work(*arguments)))
    return pickle.loads(path.read_bytes())


def draw_sample(database, seed):
    counts = {predicate: sum(sketch) for predicate, sketch in sketch_edges(database).items()}
    return Sample.of(sample_edges(database, counts, quota(counts.values(), Training.sample), seed))


def train_here(sample, name, seed):
    """The vectors, the CPU seconds of the training (it uses one core), and the process's peak MB."""
    from kgneo.embedding.training import train

    started = time.process_time()
    trained = train(sample, MODELS[name], Training(MODELS[name].dimensions, seed=seed))
    vectors = dict(zip(sample.predicates, trained.vectors.tolist(), strict=True))
    return vectors, time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def train_apart(*arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(train_here, *arguments).result()


def mean_jaccard(graph, questions, **options):
    def found(question):
        result = graph.query(question.text("x.uri"), question.parameters, method="exact", **options)
        return [uri for (uri,) in result.rows]

    return mean(question.jaccard(found(question)) for question in questions)


def score(database, graph, questions, model, vectors, tau):
    version = current_version(database)
    if version is None or read_by_predicate(database, version.number, "vector") != vectors:
        store_version(database, draft_of(vectors, model, sketches={}))
    return mean_jaccard(graph, questions, match="embedding", tau=tau)


def sweep(stem, score_at):
    scores = {}
    for tau in TAUS:
        try:
            scores[tau] = kept(Path(f"{stem}-{tau}"), score_at, tau)
        except kgneo.InputError:  # Too many patterns.
            break
        if tau <= 0.75 and scores[tau] < max(scores.values()) - PAST_THE_PEAK:
            break
    return scores


def compare(database, graph, folder, arguments):
    questions, seed = read_labelled(arguments.data), arguments.seed
    migrate(database)
    sample = kept(folder / f"sample-{seed}", draw_sample, database, seed)
    literal = kept(folder / "literal", partial(mean_jaccard, graph, questions, match="literal"))
    print(f"{len(sample.triples):,} edges; literal: {literal:.3f}; load average {os.getloadavg()[0]:.1f}")
    print("| model | training, CPU s | memory, MB | best tau | Jaccard | by tau |")
    for name in arguments.model:
        model, stem = MODELS[name], folder / f"{name}-{seed}"
        vectors, seconds, memory = kept(stem, train_apart, sample, name, seed)
        scores = sweep(stem, partial(score, database, graph, questions, model, vectors))
        best = max(scores, key=scores.get)
        curve = ", ".join(f"{tau:g}: {value:.3f}" for tau, value in scores.items())
        print(
            f"| {model.title} | {seconds:.0f} | {memory:,} | {best:g} | {scores[best]:.3f} | {curve} |",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--model", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--resume", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    address = locate()
    with (
        Database.open(address.uri, address.auth, address.database) as database,
        kgneo.connect() as graph,
        tempfile.TemporaryDirectory() as scratch,
    ):
        (folder := arguments.resume or Path(scratch)).mkdir(exist_ok=True)
        compare(database, graph, folder, arguments)


if __name__ == "__main__":
    main()
