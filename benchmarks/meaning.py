"""How well the default rule's answers agree with model-labelled ones, on graphs of many origins.

Each graph is loaded into a server of its own under --work. DBpedia alone has an embedding. A folder holds
a graph and its questions.json.gz; `python -m benchmarks.unseen` makes seven more. Without any, the graphs
are those under --data, DBpedia among them.

    python -m benchmarks.meaning [FOLDER...]
"""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean
from unittest.mock import patch

import click

from benchmarks import more_questions
from benchmarks.graphs import folder_options, served, table
from benchmarks.labels import Labelled, read_labelled, read_questions
from kgneo.graph import Graph
from kgneo.inference.encoder import NONE, fetch_encoder
from kgneo.store.database import Database

RIGHT = 0.9
"""The least Jaccard index of an answer that counts as right."""


def row(name: str, database: Database, questions: Sequence[Labelled]) -> list[object]:
    """A wrong answer is silent unless following one of the doubts that the command line shows mends it."""

    graph = Graph(database)

    def score(question: Labelled, asked: Graph = graph, **options: object) -> float:
        rows = asked.query(question.text("x.uri"), question.parameters, **options).rows
        return question.jaccard(uri for (uri,) in rows)

    scores, literal = ([score(q, match=rule) for q in questions] for rule in ("evidence", "literal"))
    wrong = silent = doubted = 0
    for question, found in zip(questions, scores, strict=True):
        doubts = graph.query(question.text("x.uri"), question.parameters).doubts()[:3]
        followed = (score(question, **{"exclude" if d.taken else "include": d.pattern}) for d in doubts)
        doubted += found >= RIGHT and bool(doubts)
        wrong += found < RIGHT
        silent += found < RIGHT and max(followed, default=0) < RIGHT
    with patch.dict(os.environ, KGNEO_ENCODER=NONE):
        unread = fmean(map(partial(score, asked=Graph(database)), questions))
    worse = sum(ours < theirs - 0.02 for ours, theirs in zip(scores, literal, strict=True))
    return [
        name,
        len(questions),
        f"{fmean(literal):.3f}",
        f"{fmean(scores):.3f}",
        worse,
        wrong,
        silent,
        doubted,
        f"{unread:.3f}",
    ]


def rows(folders: Sequence[Path], work: Path, data: Path) -> Iterator[list[object]]:
    if not folders:
        with served("dbpedia", work, data) as database:
            further = more_questions.labelled(database, more_questions.FURTHER)
            yield row("dbpedia", database, read_labelled(data))
            yield row("dbpedia, further", database, further)
    for folder in folders or sorted(path.parent for path in data.glob("data/*/questions.json.gz")):
        files = sorted([*folder.glob("*.nt.gz"), *folder.glob("*.csv.gz")])
        with served(folder.name, work, data, files) as database:
            yield row(folder.name, database, read_questions(folder / "questions.json.gz"))


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, file_okay=False, path_type=Path))
@folder_options
def main(folders: tuple[Path, ...], work: Path, data: Path) -> None:
    header = [
        "graph",
        "questions",
        "literal",
        "kgneo",
        "below literal",
        "wrong",
        "silently",
        "right, in doubt",
        "without the encoder",
    ]
    fetch_encoder()
    table(header, rows(folders, work, data))


if __name__ == "__main__":
    main()
