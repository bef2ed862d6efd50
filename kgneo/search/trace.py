"""Which patterns, and which paths, match some answers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, join, joined, row_keys
from kgneo.language import Edge
from kgneo.matching.judgements import Judgement
from kgneo.matching.patterns import Pattern, reverse
from kgneo.profile.glossary import Glossary
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join, from_cheaper_end
from kgneo.search.paths import Paths, PathSearch
from kgneo.search.walks import WalkSearch
from kgneo.store.steps import Step


@dataclass(frozen=True)
class EdgeTrace:
    """One path for each row of the bindings and each single path pattern that matches it, sorted by both.

    Of a closure's paths, it has all that are short, and for a pair that none of those joins, a shortest one.
    """

    patterns: tuple[Judgement, ...]
    """The single path patterns that were found, best first."""
    row: Ints
    pattern: Ints
    """An index into `patterns`."""
    path: Ints
    """Where the path's nodes start in `nodes`. They run from the tail to the head."""
    nodes: Ints


class Trace:
    def __init__(self, bound: BoundQuestion, targets: Ints, edges: Sequence[Edge] | None = None) -> None:
        question = bound.question
        self._bound = bound
        self._bindings = Join(bound).from_nodes(question.target, targets, question.nodes)
        while True:
            self.target = self._bindings.columns[question.target]
            self.edges = {edge: self._traced(edge) for edge in edges or question.edges}
            counts = (np.bincount(traced.row, minlength=len(self.target)) for traced in self.edges.values())
            if (has_paths := np.logical_and.reduce([np.ones(len(self.target)), *counts])).all():
                break
            self._bindings = self._bindings.take(has_paths)  # Another program has just deleted their edges.

    def ranked(self, top: int | None) -> tuple[Ints, list[float], list[int]]:
        """The best answers with their scores and rows. An answer scores as its weakest edge does (Eq. 3)."""
        scores = np.ones(len(self.target))
        for edge, traced in self.edges.items():
            by_pattern = np.array([judgement.score for judgement in traced.patterns])
            scores = np.minimum(scores, by_pattern[traced.pattern[self._best(edge, np.arange(len(scores)))]])
        order = np.argsort(-scores, kind="stable")
        rows = order[first_rows([self.target[order]])]
        rows = rows[np.argsort(-scores[rows], kind="stable")][:top]
        return self.target[rows], scores[rows].tolist(), rows.tolist()

    def best_paths(self, rows: Sequence[int]) -> list[str]:
        by_edge = [self.best_spelled(edge, rows) for edge in self.edges]
        return ["; ".join(" ".join(paths[number]) for paths in by_edge) for number in range(len(rows))]

    def best_spelled(self, edge: Edge, rows: Sequence[int]) -> list[tuple[str, ...]]:
        return self.spelled(edge, self._best(edge, ints(rows)))

    def spelled(self, edge: Edge, entries: Ints) -> list[tuple[str, ...]]:
        """Some of an edge's paths, as names and steps in turn: Golf, -assembly->, Wolfsburg."""
        traced, snapshot = self.edges[edge], self._bound.snapshot
        patterns = [traced.patterns[number].pattern for number in traced.pattern[entries].tolist()]
        paths = [
            traced.nodes[at : at + len(p) + 1] for at, p in zip(traced.path[entries], patterns, strict=True)
        ]
        entities = snapshot.entities.describe(distinct(joined(paths)))
        names = defaultdict(lambda: "(deleted)", {node: entity.name for node, entity in entities.items()})
        labels = Glossary(snapshot.stored).labels("predicate")
        texts = []
        for path, pattern in zip(paths, patterns, strict=True):
            parts = [names[path[0]]]
            for node, step in zip(path[1:], pattern, strict=True):
                assert isinstance(step, Step)
                name = labels.get(step.predicate, step.predicate)
                parts += [f"-{name}->" if step.forward else f"<-{name}-", names[node]]
            texts.append(tuple(parts))
        return texts

    def _best(self, edge: Edge, rows: Ints) -> Ints:
        return np.searchsorted(self.edges[edge].row, rows)

    def _traced(self, edge: Edge) -> EdgeTrace:
        tails, heads = (self._bindings.nodes(self._bound, end) for end in (edge.tail, edge.head))
        found = self._found(edge, tails, heads, short=True)
        lacking = ~np.isin(np.arange(len(tails)), _joined_rows(tails, heads, found)[0])
        if lacking.any():
            found += self._found(edge, tails[lacking], heads[lacking], short=False)
        rows, entries = _joined_rows(tails, heads, found)

        matches = self._bound.meanings[edge].matches
        used = np.bincount(_owners(found)[entries], minlength=len(found)) > 0
        judged = [
            matches.judgement_of(pattern)
            for (pattern, _), is_used in zip(found, used, strict=True)
            if is_used
        ]
        literal = (Step(edge.predicate),)
        patterns = sorted(
            set(judged), key=lambda j: (-j.score, j.pattern != literal, len(j.pattern), j.pattern)
        )
        numbers = {judgement.pattern: number for number, judgement in enumerate(patterns)}
        pattern = ints([numbers.get(path, -1) for path, _ in found])[_owners(found)[entries]]
        sizes = joined(np.full(len(nodes), nodes.shape[1]) for _, nodes in found)
        kept = first_rows([rows, pattern])
        starts = (np.cumsum(sizes) - sizes)[entries[kept]]
        return EdgeTrace(
            tuple(patterns), rows[kept], pattern[kept], starts, joined(nodes.ravel() for _, nodes in found)
        )

    def _found(self, edge: Edge, tails: Ints, heads: Ints, *, short: bool) -> "Found":
        bound, snapshot = self._bound, self._bound.snapshot
        nodes = {edge.tail: distinct(tails), edge.head: distinct(heads)}

        def search(start: str, limit: float) -> Found:
            ends, is_forward = nodes[edge.other(start)], start == edge.tail
            if short:
                automaton = bound.meanings[edge].short(is_forward)
                paths = PathSearch(snapshot.expand, automaton, limit, ends).paths(nodes[start], spelt=True)
            else:
                whole = bound.automaton(edge, start)
                paths = WalkSearch(snapshot.expand, (whole.parts or (whole,))[-1], limit, ends).paths(
                    nodes[start]
                )
                paths = (
                    _between(some, *((tails, heads) if is_forward else (heads, tails))) for some in paths
                )
            found = [entry for some in paths for entry in self._by_pattern(some)]
            return found if is_forward else [(reverse(pattern), matrix[:, ::-1]) for pattern, matrix in found]

        return from_cheaper_end(nodes, search)

    def _by_pattern(self, paths: Paths) -> Iterator[tuple[Pattern, Ints]]:
        if not len(paths.state):
            return
        spelling = row_keys(paths.steps)
        once = first_rows([spelling, paths.nodes[0], paths.nodes[-1]])
        for rows in np.split(once, np.flatnonzero(np.diff(spelling[once])) + 1):
            pattern = tuple(self._bound.snapshot.catalogue.step(int(codes[rows[0]])) for codes in paths.steps)
            yield pattern, np.column_stack([column[rows] for column in paths.nodes])


Found = list[tuple[Pattern, Ints]]
"""Single path patterns, each with a row of nodes for each of its paths."""


def _owners(found: Found) -> Ints:
    return np.repeat(np.arange(len(found)), ints([len(nodes) for _, nodes in found]))


def _between(paths: Paths, starts: Ints, ends: Ints) -> Paths:
    """The paths that join one of these pairs."""
    keys = row_keys([np.append(starts, paths.nodes[0]), np.append(ends, paths.nodes[-1])])
    return paths.take(np.flatnonzero(among(keys[len(starts) :], np.sort(keys[: len(starts)]))))


def _joined_rows(tails: Ints, heads: Ints, found: Found) -> tuple[Ints, Ints]:
    """Pairs of an index into `tails` and `heads`, and the number of a found path that joins the two."""
    firsts, lasts = (joined(nodes[:, end] for _, nodes in found) for end in (0, -1))
    keys = row_keys([np.append(tails, firsts), np.append(heads, lasts)])
    order = np.argsort(keys[len(tails) :], kind="stable")
    rows, places = join(keys[: len(tails)], keys[len(tails) :][order])
    return rows, order[places]
