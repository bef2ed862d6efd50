"""Over five seeds and by model: does a planted synonym rank first, and is a planted inverse found?

    python -m benchmarks.planted_recovery [--edges 200 5000] [--model se]

This trains on the whole planted graph and needs no server. With --server, the graph goes through a
temporary Neo4j and `refresh`, sample included.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.planted import INVERSE, SYNONYM, planted_edges, store_edges
from kgneo.embedding import refresh
from kgneo.embedding.models import MODELS
from kgneo.embedding.options import Training
from kgneo.embedding.sample import Sample
from kgneo.embedding.similarity import similarity_tables
from kgneo.embedding.training import train
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.similarities import read_together

SEEDS = range(5)


def recovered(forward, inverse):
    """For the synonym and the inverse: its rank among all other steps, and its similarity."""
    for (asked, planted), table in ((SYNONYM, forward), (INVERSE, inverse)):
        value = table[asked].get(planted, 0.0)
        rivals = [*(v for name, v in forward[asked].items() if name != asked), *inverse[asked].values()]
        yield sum(rival >= value for rival in rivals), value


def in_memory(model, edges, seed, look_alikes):
    sample = Sample.of(planted_edges(edges, seed, look_alikes=look_alikes))
    vectors = train(sample, model, Training(model.dimensions, seed=seed)).vectors
    return list(recovered(*similarity_tables(sample.predicates, vectors, model)))


def on_server(database, model, seed):
    refresh(database, model=model.name, seed=seed)
    found = read_together(database, [SYNONYM[0], INVERSE[0]])
    return list(recovered({p: s.forward for p, s in found.items()}, {p: s.inverse for p, s in found.items()}))


def report(model, edges, look_alikes, runs):
    cells = [
        f"{(ranks == 1).sum()}/{len(ranks)}, worst rank {ranks.max():.0f}, similarity {median(values):.2f}"
        for ranks, values in np.transpose(runs, (1, 2, 0))
    ]
    print(
        f"| {model.title} | {edges:,} | {'yes' if look_alikes else 'no'} | {' | '.join(cells)} |", flush=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--edges", type=int, nargs="+", default=[200, 5000])
    parser.add_argument("--model", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--server", action="store_true")
    arguments = parser.parse_args()
    models = [MODELS[name] for name in arguments.model]
    print("| model | edges | look-alikes | synonym first | inverse first |\n|---|---|---|---|---|")
    for edges in arguments.edges:
        if not arguments.server:
            for model in models:
                for look_alikes in (False, True):
                    report(
                        model, edges, look_alikes, [in_memory(model, edges, s, look_alikes) for s in SEEDS]
                    )
            continue
        with tempfile.TemporaryDirectory() as home:
            server = LocalServer(Path(home))
            try:
                address = server.start()
                with Database.open(address.uri, address.auth, address.database) as database:
                    store_edges(database, planted_edges(edges, seed=0, look_alikes=False))
                    for model in models:
                        report(model, edges, False, [on_server(database, model, seed) for seed in SEEDS])
            finally:
                server.stop()


if __name__ == "__main__":
    main()
