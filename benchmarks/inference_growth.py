"""How the time of `kgneo rules infer` grows with the number of predicates, on seeded random graphs.

Each predicate has 50 edges between two types, and each type has 100 nodes and about 20 predicates. The names
are pairs of words. No encoder reads them, and no statistics are kept.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from unittest.mock import patch

import click

from benchmarks.graphs import as_a_new_user, folder_options, served, table, timed
from kgneo import Graph, Rules

SIZES = (100, 400, 1600)
_EDGES, _NODES, _PREDICATES_A_TYPE = 50, 100, 10


def triples(predicates: int) -> Iterator[str]:
    chance, types = Random(0), predicates // _PREDICATES_A_TYPE
    words = [
        "".join(chance.choice("bdfgklmnprst") + chance.choice("aeiou") for _ in range(3))
        for _ in range(predicates)
    ]
    yield "@prefix : <http://example.org/> ."
    yield from (f":n{type_}_{node} a :Type{type_} ." for type_ in range(types) for node in range(_NODES))
    for word in words:
        name, tail, head = f"{word}_{chance.choice(words)}", chance.randrange(types), chance.randrange(types)
        for _ in range(_EDGES):
            yield f":n{tail}_{chance.randrange(_NODES)} :{name} :n{head}_{chance.randrange(_NODES)} ."


def seconds(predicates: int, work: Path, data: Path) -> float:
    """Of the second run, when Neo4j has its plans."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "graph.ttl")).write_text("\n".join(triples(predicates)))
        with served(f"predicates-{predicates}", work, data, [file]) as database:
            for _ in range(2):
                with as_a_new_user(stored=False):
                    taken, _ = timed(lambda: Rules.infer(Graph(database)))
    return taken


@click.command(help=__doc__)
@folder_options
def main(work: Path, data: Path) -> None:
    with patch.dict(os.environ, KGNEO_ENCODER="none"):
        times = ((size, seconds(size, work, data)) for size in SIZES)
        rows = ([f"{size:,}", f"{taken:.1f}", f"{1000 * taken / size:.0f}"] for size, taken in times)
        table(["predicates", "seconds", "ms for each"], rows)


if __name__ == "__main__":
    main()
