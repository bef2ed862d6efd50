"""How often the first reading of a phrasing gives the rows of its model-labelled statement.

The rules of `kgneo ask` were tuned on the phrasings in studied.toml, and not on those in unseen.toml.
"""

import tomllib
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import median

import click

from benchmarks.graphs import folder_options, served, table, timed
from kgneo.graph import Graph

PARTS = ("studied", "unseen")


def rank(graph: Graph, readings: list[str], meant: str) -> int | None:
    """That of the first reading with the meant rows. A listing may show further columns."""
    expected = graph.query(meant, method="exact").rows
    for number, reading in enumerate(readings, 1):
        rows = (row[: len(expected[0])] for row in graph.query(reading, method="exact").rows)
        if sorted(map(repr, rows)) == sorted(map(repr, expected)):
            return number
    return None


def rows(part: str, work: Path, data: Path, misses: list[str]) -> Iterator[list[object]]:
    phrasings = tomllib.loads((Path(__file__).parent / "phrasings" / f"{part}.toml").read_text("utf-8"))
    for name, own in groupby(phrasings["phrasing"], lambda phrasing: phrasing["graph"]):
        files = [] if name == "dbpedia" else sorted((data / "data" / name).glob("*[lv].gz"))
        ranks, first, again, unnoticed = [], [], [], 0
        with served(name, work, data, files) as database:
            graph = Graph(database)
            graph.interpret(f"how many {graph._snapshots.current().catalogue.types[0]} near nowhere")
            for phrasing in own:
                seconds, readings = timed(partial(graph.interpret, phrasing["text"]))
                first.append(seconds)
                again.append(timed(partial(graph.interpret, phrasing["text"]))[0])
                ranks.append(rank(graph, readings, phrasing["cypher"]))
                if ranks[-1] != 1:
                    unnoticed += not readings[0].unplaced
                    misses.append(f"{phrasing['text']}\n  {readings[0]} {readings[0].unplaced}, {ranks[-1]}")
        times = (f"{median(each):.2f} / {max(each):.2f}" for each in (first, again))
        yield [part, name, len(ranks), ranks.count(1), len(ranks) - ranks.count(None), unnoticed, *times]


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@folder_options
def main(parts: tuple[str, ...], work: Path, data: Path) -> None:
    misses: list[str] = []
    header = ["part", "graph", "phrasings", "right first", "among the readings", "wrong, all words placed"]
    times = ["a new phrasing, s: median / most", "again"]
    table([*header, *times], (row for part in parts or PARTS for row in rows(part, work, data, misses)))
    click.echo("\n" + "\n".join(misses))


if __name__ == "__main__":
    main()
