"""How well each match rule's answers agree with the model-labelled DBpedia questions.

Load DBpedia first; `embedding` and `paper` also need `kgneo refresh`. This only reads.

    python -m benchmarks.jaccard [--questions given|further] [--match RULE...]
"""

import argparse
from pathlib import Path
from statistics import fmean

from benchmarks import more_questions
from benchmarks.labels import DATA, read_labelled
from kgneo.cli.common import ServerChoice
from kgneo.graph import Graph

RULES = ("literal", "paper", "embedding", "evidence")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--questions", choices=["given", "further"], default="given")
    parser.add_argument("--match", nargs="+", choices=RULES, default=RULES)
    parser.add_argument("--tau", type=float, help="[default: each rule's own]")
    arguments = parser.parse_args()
    with ServerChoice().open() as database:
        graph, rows = Graph(database), []
        if arguments.questions == "further":
            questions = more_questions.labelled(database, more_questions.FURTHER)
        else:
            questions = read_labelled(arguments.data)
        print(f"| question | answers | {' | '.join(arguments.match)} |")
        for question in questions:
            text, options = question.text("x.uri"), {"method": "exact", "tau": arguments.tau}
            results = (graph.query(text, question.parameters, match=r, **options) for r in arguments.match)
            rows.append([question.jaccard(row[0] for row in result.rows) for result in results])
            show(question.name, f"{len(question.answers):,}", rows[-1])
    show("mean", "", map(fmean, zip(*rows, strict=True)))
    show("worst", "", map(min, zip(*rows, strict=True)))


def show(name, size, scores):
    print(f"| {name} | {size} | {' | '.join(f'{score:.3f}' for score in scores)} |", flush=True)


if __name__ == "__main__":
    main()
