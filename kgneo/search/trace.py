"""Which patterns, and which paths, match some answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from kgneo.arrays import Ints, distinct, first_rows, ints, join, row_keys
from kgneo.language import Edge
from kgneo.matching.patterns import reverse
from kgneo.search.automaton import Automaton
from kgneo.search.join import Join, from_cheaper_end
from kgneo.search.paths import PathSearch
from kgneo.search.problem import Problem


@dataclass(frozen=True)
class EdgeTrace:
    """One path for each row of the bindings and each pattern that matches it, sorted by both."""

    row: Ints
    pattern: Ints
    """An index into the edge's accepted patterns, which are ordered best first."""
    path: Ints
    """A matrix of nodes from tail to head, padded with -1."""


class Trace:
    def __init__(self, problem: Problem, targets: Ints) -> None:
        question = problem.question
        self._problem = problem
        self._bindings = Join(problem).from_nodes(question.target, targets, question.nodes)
        self.target = self._bindings.columns[question.target]
        self.edges = {edge: self._traced(edge) for edge in question.edges}

    def ranked(self, top: int | None) -> tuple[Ints, list[float], list[int]]:
        """The best answers with their scores and rows. An answer scores as its weakest edge does (Eq. 3)."""
        scores = np.ones(len(self.target))
        for edge, traced in self.edges.items():
            by_pattern = np.array([j.score for j in self._problem.meanings[edge].matches.accepted])
            scores = np.minimum(scores, by_pattern[traced.pattern[self._best(edge, np.arange(len(scores)))]])
        order = np.argsort(-scores, kind="stable")
        rows = order[first_rows([self.target[order]])]
        rows = rows[np.argsort(-scores[rows], kind="stable")][:top]
        return self.target[rows], scores[rows].tolist(), rows.tolist()

    def best_paths(self, rows: Sequence[int]) -> list[str]:
        by_edge = [self.spelled(edge, self._best(edge, ints(rows))) for edge in self.edges]
        return ["; ".join(paths[number] for paths in by_edge) for number in range(len(rows))]

    def spelled(self, edge: Edge, entries: Ints) -> list[str]:
        """Some of an edge's paths by name: `Golf -assembly-> Wolfsburg -country-> Germany`."""
        traced, accepted = self.edges[edge], self._problem.meanings[edge].matches.accepted
        paths = traced.path[entries]
        entities = self._problem.snapshot.entities.describe(distinct(paths[paths >= 0]))
        texts = []
        for path, pattern in zip(paths.tolist(), traced.pattern[entries].tolist(), strict=True):
            text = entities[path[0]].name
            for (_, node), step in zip(pairwise(path), accepted[pattern].pattern, strict=False):
                arrow = f"-{step.predicate}->" if step.forward else f"<-{step.predicate}-"
                text += f" {arrow} {entities[node].name}"
            texts.append(text)
        return texts

    def _best(self, edge: Edge, rows: Ints) -> Ints:
        return np.searchsorted(self.edges[edge].row, rows)

    def _traced(self, edge: Edge) -> EdgeTrace:
        snapshot, meaning = self._problem.snapshot, self._problem.meanings[edge]
        patterns = [judgement.pattern for judgement in meaning.matches.accepted]
        columns = {end: self._bindings.nodes(self._problem, end) for end in (edge.tail, edge.head)}
        nodes = {end: distinct(column) for end, column in columns.items()}

        def search(start: str, limit: float) -> Ints:
            """A row for each path: its pattern, its head, and its nodes from the tail on."""
            spelt = patterns if start == edge.tail else [*map(reverse, patterns)]
            trie = snapshot.remember(
                ("trie", meaning, start == edge.tail),
                lambda: Automaton.of(spelt, snapshot.catalogue, minimal=False),
            )
            found = [np.zeros((0, len(trie.layers) + 3), dtype=np.int64)]
            for paths in PathSearch(snapshot.expand, trie, limit, nodes[edge.other(start)]).paths(
                nodes[start]
            ):
                along = paths.nodes if start == edge.tail else paths.nodes[::-1]
                padding = [np.full(len(paths.state), -1)] * (len(trie.layers) + 1 - len(along))
                table = np.column_stack([trie.pattern[paths.state], along[-1], *along, *padding])
                found.append(table[first_rows([*table.T[:3]])])
            return np.concatenate(found)

        table = from_cheaper_end(nodes, search)
        table = table[first_rows([table[:, 2], table[:, 1], table[:, 0]])]
        keys = row_keys(
            [np.append(table[:, 2], columns[edge.tail]), np.append(table[:, 1], columns[edge.head])]
        )
        rows, entries = join(keys[len(table) :], keys[: len(table)])
        return EdgeTrace(rows, table[entries, 0], table[entries, 2:])
