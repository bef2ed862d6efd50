"""What the graphs share: fetching a wheel, labelling a question by its paths, and writing the files."""

import csv
import gzip
import io
import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from zipfile import ZipFile

import click

FEWEST_ANSWERS = 5

Question = dict[str, Any]


class Rule(NamedTuple):
    """The questions "entities of `type` that are `predicate` ANCHOR", one for each anchor.

    Beside the literal edge, the paths in `true` give answers. Those in `arguable` give entities that count
    neither way. `Graph.starts` describes the notation.
    """

    kind: str
    type: str
    predicate: str
    anchors: list[str]
    true: str = ""
    arguable: str = ""


class Graph:
    """Typed, named nodes and the edges between them."""

    def __init__(self) -> None:
        self.nodes: dict[str, tuple[str, str]] = {}
        self.edges: set[tuple[str, str, str]] = set()
        self._before: dict[tuple[str, str], set[str]] = defaultdict(set)

    def node(self, id_: str, types: str, name: str) -> str:
        """Add a node unless it is known, and return its id. Several types are joined by `;`."""
        self.nodes.setdefault(id_, (types, name))
        return id_

    def edge(self, subject: str, predicate: str, object_: str) -> None:
        self.edges.add((subject, predicate, object_))
        self._before[predicate, object_].add(subject)
        self._before[f"^{predicate}", subject].add(object_)

    def starts(self, paths: str, end: str) -> set[str]:
        """The nodes from which one of the paths leads to `end`.

        Spaces separate paths and `/` their steps. As in SPARQL, `^p` goes against p and `p*` repeats it.
        """
        found = set()
        for path in paths.split():
            nodes = {end}
            for step in reversed(path.split("/")):
                if step.endswith("*"):
                    fresh = nodes
                    while fresh := self._back(step[:-1], fresh) - nodes:
                        nodes = nodes | fresh
                else:
                    nodes = self._back(step, nodes)
            found |= nodes
        return found

    def _back(self, step: str, nodes: set[str]) -> set[str]:
        return {other for node in nodes for other in self._before.get((step, node), ())}

    def question(self, rule: Rule, anchor: str) -> Question:
        """Label one anchor by a rule, and check that the question is what the rule says it is."""

        def reached(paths: str) -> set[str]:
            nodes = self.starts(paths, anchor) - {anchor}
            return {node for node in nodes if rule.type in self.nodes[node][0].split(";")}

        literal = reached(rule.predicate)
        answers = literal | reached(rule.true)
        if len(answers) < FEWEST_ANSWERS:
            raise ValueError(f"{anchor} has only {len(answers)} answers under {rule}")
        if (rule.kind == "control") != (answers == literal):
            raise ValueError(f"{anchor} does not fit the kind of {rule}")
        return {
            "type": rule.type,
            "predicate": rule.predicate,
            "anchor": anchor,
            "kind": rule.kind,
            "literal_count": len(literal),
            "answers": sorted(answers),
            "arguable": sorted(reached(rule.arguable) - answers),
        }


@contextmanager
def wheel(requirement: str) -> Iterator[ZipFile]:
    """Download one wheel, without installing it, and open it."""
    with TemporaryDirectory() as folder:
        options = [
            "--quiet",
            "--disable-pip-version-check",
            "--no-deps",
            "--only-binary=:all:",
            "--dest",
            folder,
        ]
        if subprocess.run([sys.executable, "-m", "pip", "download", *options, requirement]).returncode:
            raise click.ClickException(f"pip could not download {requirement}")
        with ZipFile(next(Path(folder).glob("*.whl"))) as archive:
            yield archive


def write(folder: Path, graph: Graph, questions: list[Question]) -> None:
    """Write the graph and its questions, with the same bytes on every run."""
    nodes = sorted((id_, *rest) for id_, rest in graph.nodes.items())
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in {
        "nodes.csv.gz": _csv([("id", "type", "name"), *nodes]),
        "edges.csv.gz": _csv([("subject", "predicate", "object"), *sorted(graph.edges)]),
        "questions.json.gz": json.dumps(questions),
    }.items():
        (folder / name).write_bytes(gzip.compress(text.encode(), mtime=0))


def _csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
