"""Which patterns, and which paths, match some answers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, join, joined, row_keys
from kgneo.binding.bound import BoundStatement
from kgneo.binding.frames import Frame
from kgneo.binding.scripts import Core
from kgneo.compiler.joins import is_cheaper_from
from kgneo.compiler.witnesses import witness_query
from kgneo.execution.statements import Seeds, remembered
from kgneo.language import Edge
from kgneo.matching.judgements import Judgement
from kgneo.profile.glossary import Glossary
from kgneo.rules.patterns import Pattern, is_closure, longest, narrowed, reverse
from kgneo.search.paths import Paths, PathSearch
from kgneo.search.subgraph import Subgraph
from kgneo.search.walks import WalkSearch
from kgneo.store.statements import unsized
from kgneo.store.steps import Step

Bindings = dict[str, Ints]
"""A column of ids for each variable."""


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
    """For all of a core's targets, or some sorted ones.

    One statement gives their matches, and a witness query for each edge gives the edges of their paths.
    What is left for the client is to tell which pattern each path spells.
    """

    def __init__(
        self,
        bound: BoundStatement,
        core: Core,
        targets: Ints | None = None,
        edges: Sequence[Edge] | None = None,
        *,
        matches: Bindings | None = None,
    ) -> None:
        """Some `matches` that are known already take the place of the targets."""
        self._bound, self._frame = bound.within(core.frame), core.frame
        self._bindings = matches or bindings(
            bound, core, None if targets is None else Seeds(core.frame.target, targets)
        )
        self._subgraphs = {edge: self._witnesses(edge) for edge in edges or core.frame.edges}
        self._search()

    def under(self, frame: Frame, targets: Ints) -> "Trace":
        """Those of some sorted targets that fewer patterns match, along the edges that are already here."""
        other, kept = copy(self), among(self.target, targets)
        for edge, subgraph in self._subgraphs.items():
            frame = frame.reading(edge, _narrowed(frame.meanings[edge].matches.accepted, subgraph.steps))
        other._frame = frame
        other._bindings = {variable: column[kept] for variable, column in self._bindings.items()}
        other._search()
        return other

    def _search(self) -> None:
        """A row that has no path is dropped. Another program may just have deleted its edges."""
        while True:
            self.target = self._bindings[self._frame.target]
            self.edges = {edge: self._traced(edge, subgraph) for edge, subgraph in self._subgraphs.items()}
            counts = (np.bincount(traced.row, minlength=len(self.target)) for traced in self.edges.values())
            if (has_paths := np.logical_and.reduce([np.ones(len(self.target)), *counts])).all():
                break
            self._bindings = {variable: column[has_paths] for variable, column in self._bindings.items()}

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

    def _witnesses(self, edge: Edge) -> Subgraph:
        frame, snapshot = self._frame, self._frame.snapshot
        nodes = {end: distinct(self._bindings[end]) for end in (edge.tail, edge.head)}
        start = max(nodes, key=lambda end: len(nodes[end]))
        if is_cheaper_from(frame.nodes[edge.other(start)], len(nodes[start])):
            start = edge.other(start)
        query = witness_query(self._bound, frame, edge, start)
        text, starts, ends = query.text, nodes[start], nodes[edge.other(start)]

        def read() -> Subgraph:
            given = {**query.parameters, "starts": unsized(starts), "ends": unsized(ends)}
            records = snapshot.read(text, **given) if len(starts) else []
            codes = joined(
                np.full(len(some), snapshot.catalogue.code(Step(name))) for name, some, _ in records
            )
            tails, heads = (
                snapshot.representatives(joined(ints(r[side]) for r in records)) for side in (1, 2)
            )
            return Subgraph.of_edges(snapshot.catalogue, tails, codes, heads)

        return snapshot.remember((text, hash(starts.tobytes()), hash(ends.tobytes())), read)

    def _traced(self, edge: Edge, witnesses: Subgraph) -> EdgeTrace:
        tails, heads = self._bindings[edge.tail], self._bindings[edge.head]
        found = self._found(edge, witnesses, tails, heads, short=True)
        lacking = ~np.isin(np.arange(len(tails)), _joined_rows(tails, heads, found)[0])
        if lacking.any():
            found += self._found(edge, witnesses, tails[lacking], heads[lacking], short=False)
        rows, entries = _joined_rows(tails, heads, found)

        matches = self._frame.meanings[edge].matches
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

    def _found(self, edge: Edge, witnesses: Subgraph, tails: Ints, heads: Ints, *, short: bool) -> "Found":
        from_tail = len(distinct(tails)) <= len(distinct(heads))
        starts, ends = (tails, heads) if from_tail else (heads, tails)
        meaning = self._frame.meanings[edge]
        if short:
            search = PathSearch(witnesses.expand, meaning.short(from_tail), distinct(ends))
            paths = search.paths(distinct(starts), spelt=True)
        else:
            whole = meaning.automaton(from_tail)
            walks = WalkSearch(witnesses.expand, (whole.parts or (whole,))[-1], distinct(ends))
            paths = (_between(some, starts, ends) for some in walks.paths(distinct(starts)))
        found = [entry for some in paths for entry in self._by_pattern(some)]
        return found if from_tail else [(reverse(pattern), matrix[:, ::-1]) for pattern, matrix in found]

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


def _narrowed(judgements: Iterable[Judgement], steps: Collection[Step]) -> Iterator[Judgement]:
    """An automaton is built much sooner for the few steps that can occur."""
    for judgement in judgements:
        if pattern := narrowed(judgement.pattern, steps):
            # Without its closure, a long pattern would match only paths that visit no node twice.
            if is_closure(judgement.pattern) and not is_closure(pattern) and longest(pattern) > 2:
                pattern = judgement.pattern
            unless = filter(None, (narrowed(other, steps) for other in judgement.unless))
            yield replace(judgement, pattern=pattern, unless=tuple(unless))


def bindings(bound: BoundStatement, core: Core, seeds: Seeds | None, limit: int | None = None) -> Bindings:
    """The rows are distinct, and sorted by target."""
    bound, target = bound.within(core.frame), core.frame.target
    variables = [target, *(variable for variable in core.frame.nodes if variable != target)]
    nodes = [*map(bound.spelt, variables)]
    cut, columns = f" LIMIT {limit:d}" if limit else "", ", ".join(f"collect(id({node}))" for node in nodes)
    ending = f"\nWITH DISTINCT {', '.join(nodes)}{cut}\nRETURN {columns}"
    (record,) = remembered(bound, seeds, (*core.matches, ending))
    order = first_rows(ids := [*map(ints, record)])
    return {variable: column[order] for variable, column in zip(variables, ids, strict=True)}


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
