"""Write 500,000 weights on a Neo4j with a 256 MB heap, beside Neo4j's own batched SET.

python -m benchmarks.weights [--edges N] [--heap 256m]
"""

import argparse
import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks.planted import planted_edges, store_edges
from kgneo.embedding import refresh
from kgneo.progress import Progress
from kgneo.server import LocalServer
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

PEER = "MATCH ()-[r]->() CALL (r) { SET r.peer = 0.123 } IN TRANSACTIONS OF 10000 ROWS"
WEIGHTED = Cypher("MATCH ()-[r]->() WHERE r.kgneo_weight_bornIn IS NOT NULL RETURN count(*)")
HEAP = Cypher(
    "CALL dbms.queryJmx('java.lang:type=Memory') YIELD attributes "
    "RETURN attributes.HeapMemoryUsage.value.properties.max"
)


class Stopwatch(Progress):
    """The seconds that each piece of work took, by the first word of its title."""

    def __init__(self):
        self.seconds = {}

    @contextmanager
    def task(self, title, total=None):
        started = time.monotonic()
        yield lambda amount: None
        self.seconds[title.split()[0]] = time.monotonic() - started


def measure(database, size):
    edges = planted_edges(size, seed=0)
    store_edges(database, edges)
    total = sum(map(len, edges.values()))
    vectors = {name: [1.0, angle] for name, angle in zip(edges, np.linspace(0, 2, len(edges)), strict=True)}
    refresh(database, vectors=vectors)
    heap = database.read(HEAP)[0][0] >> 20
    print(f"{total:,} edges, a heap of {heap} MB, load average {os.getloadavg()[0]:.1f}")
    print("| run | weights written | edges with one | writing, s | whole refresh, s |\n|---|---|---|---|---|")
    for title, options in {
        "track a predicate": {"track": "bornIn"},
        "nothing changed": {},
        "one predicate's vector changed": {"vectors": vectors | {"knows": [1.0, -0.5]}},
        "untrack": {"untrack": "bornIn"},
    }.items():
        summary = refresh(database, progress=(watch := Stopwatch()), **options)
        written, weighted = sum(summary.weights.values()), database.read(WEIGHTED)[0][0]
        seconds = watch.seconds.get("Writing", 0) + watch.seconds.get("Removing", 0)
        print(f"| {title} | {written:,} | {weighted:,} | {seconds:.1f} | {summary.seconds:.1f} |", flush=True)
    started = time.monotonic()
    with database.driver.session(database=database.name) as session:
        written = session.run(PEER).consume().counters.properties_set
    print(f"| peer: SET in transactions | {written:,} | | {time.monotonic() - started:.1f} | |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--edges", type=int, default=505_000)
    parser.add_argument("--heap", default="256m")
    arguments = parser.parse_args()
    os.environ |= {"KGNEO_HEAP": arguments.heap, "KGNEO_PAGECACHE": "256m"}
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        try:
            address = server.start()
            with Database.open(address.uri, address.auth, address.database) as database:
                measure(database, arguments.edges)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
