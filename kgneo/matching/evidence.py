"""Counts how often each pattern agrees with a predicate, on a sample of the entities that have it.

This is rule confidence under the partial completeness assumption, as in AMIE.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, first_rows, join, row_keys
from kgneo.matching.outcomes import HIT, MISS, OPEN, SILENT, outcomes
from kgneo.matching.shapes import CLIMB, NARROW, Shapes
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.subjects import pick_subjects
from kgneo.store.surroundings import Kind, Surroundings

DEPTH = 3
"""The longest pattern that is counted. Longer ones are judged by their parts."""

NO_STEP = -1
BESIDE, WITNESSES = 4, 5

_PATHS = 8000
_FEW_HITS = 8


@dataclass(frozen=True)
class Evidence:
    """A row for each pattern, kind of subject and kind of end that were seen together."""

    kinds: tuple[Kind, ...]
    patterns: Ints
    """DEPTH columns of step codes, padded with NO_STEP."""
    near: Ints
    far: Ints
    counts: Ints
    """The distinct pairs of a subject and an end, in a column for each outcome. Then BESIDE, the misses
    whose last step also led to a hit, and WITNESSES, the distinct subjects with a hit."""
    onward: Ints
    """The backward steps that may follow another step. Any forward step may."""
    fans_out: bool
    """Whether the predicate leads from few nodes to many, so that its other end is the one to ask."""

    @property
    def last_steps(self) -> Ints:
        lengths = (self.patterns != NO_STEP).sum(axis=1)
        return np.asarray(self.patterns[np.arange(len(lengths)), lengths - 1])


class _Paths(NamedTuple):
    patterns: Ints
    subjects: Ints
    vias: Ints
    """The last node before the end."""
    ends: Ints


def gather(snapshot: Snapshot, base: Step) -> Evidence:
    groups, fan_out = pick_subjects(snapshot, base)
    around = Surroundings(snapshot, groups)
    code, step_count = snapshot.catalogue.code(base), snapshot.catalogue.step_count
    paths = _walk(around, code, step_count)
    shapes = Shapes.of(around.links, step_count)

    pattern = row_keys(list((paths.patterns + 1).T))
    outcome, rivals = outcomes(around, code, shapes.climbing, paths.subjects, paths.ends)
    pairs, pair = _numbered(pattern, paths.subjects, paths.ends)
    hits = pairs[outcome[pairs] == HIT]
    fork = _numbered(pattern, paths.subjects, paths.vias)[1]
    beside = np.bincount(pair, np.bincount(fork, outcome == HIT)[fork])[pair] > 0
    # A river names two provinces and the first one's country. That says nothing against the second's.
    walk = _numbered(pattern, paths.subjects)[1]
    accounted = np.bincount(walk[hits], minlength=len(walk))[walk] >= rivals
    outcome[(outcome == MISS) & accounted & ~beside & (paths.patterns[:, 0] == code)] = OPEN

    near, far = around.kind_of(paths.subjects), around.kind_of(paths.ends)
    firsts, row = _numbered(pattern, near, far)
    counted = [pairs[outcome[pairs] == kind] for kind in (HIT, MISS, OPEN, SILENT)]
    counted += [counted[MISS][beside[counted[MISS]]], hits[first_rows([row[hits], paths.subjects[hits]])]]
    counts = np.column_stack([np.bincount(row[chosen], minlength=len(firsts)) for chosen in counted])

    onward = _onward(snapshot, around, shapes, paths.patterns[firsts], counts)
    fans_out = bool(fan_out >= CLIMB and not shapes.climbing[code])
    return Evidence(around.kinds, paths.patterns[firsts], near[firsts], far[firsts], counts, onward, fans_out)


def _numbered(*columns: Ints) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and for every row the number of its value."""
    _, firsts, numbers = np.unique(row_keys(columns), return_index=True, return_inverse=True)
    return firsts, numbers


def _walk(around: Surroundings, base: int, step_count: int) -> _Paths:
    """The simple paths that leave the subjects."""
    nodes = around.subjects[:, None]
    steps = np.zeros((len(nodes), 0), dtype=np.int64)
    found = []
    for depth in range(1, DEPTH + 1):
        around.visit(nodes[:, -1])
        links = around.links
        usable = np.flatnonzero(Shapes.of(links, step_count).onward[links.step] | (depth == 1))
        path, link = join(nodes[:, -1], links.source[usable])
        link = usable[link]
        if depth == DEPTH:
            # A last step that reaches no object of the predicate cannot hit, and most steps are such.
            objects = distinct(links.target[links.step == base])
            lands = np.bincount(links.step, among(links.target, objects), step_count) > 0
            useful = lands[links.step[link]] | (steps[path, 0] == base)
            path, link = path[useful], link[useful]
        simple = (nodes[path] != links.target[link, None]).all(axis=1)
        nodes = np.column_stack([nodes[path[simple]], links.target[link[simple]]])
        steps = np.column_stack([steps[path[simple]], links.step[link[simple]]])
        padded = np.pad(steps, ((0, 0), (0, DEPTH - depth)), constant_values=NO_STEP)
        found.append((padded, nodes[:, 0], nodes[:, -2], nodes[:, -1]))
        if depth < DEPTH:
            kept = _worth_extending(steps, nodes[:, 0], base)
            nodes, steps = nodes[kept], steps[kept]
    return _Paths(*map(np.concatenate, zip(*found, strict=True)))


def _worth_extending(steps: Ints, subjects: Ints, base: int) -> Mask:
    """Whole patterns' paths, within a budget: first the predicate's own, then those that branch least."""
    firsts, pattern = _numbered(*steps.T)
    paths = np.bincount(pattern)
    walkers = np.bincount(pattern[first_rows([pattern, subjects])])
    order = np.lexsort([paths / walkers, steps[firsts, 0] != base])
    order = order[paths[order] <= _PATHS]
    chosen = np.zeros(len(paths), dtype=bool)
    chosen[order] = np.cumsum(paths[order]) - paths[order] < _PATHS
    return chosen[pattern]


def _onward(snapshot: Snapshot, around: Surroundings, shapes: Shapes, patterns: Ints, counts: Ints) -> Ints:
    """The narrow backward steps that are borne out. A step can look narrow because hubs were not read."""
    hits = np.where(counts[:, HIT] > counts[:, MISS], counts[:, HIT], 0)
    inner = patterns[:, 1:] != NO_STEP
    support = np.bincount(patterns[:, 1:][inner], hits[np.nonzero(inner)[0]], len(shapes.onward))
    steps: Ints = np.flatnonzero(shapes.onward & (support >= _FEW_HITS))
    steps, hubs = steps[steps % 2 == 1], around.unread_inward()
    if not len(steps) or not len(hubs):
        return steps
    degrees = snapshot.degrees(hubs, [snapshot.catalogue.step(code) for code in steps.tolist()])
    return steps[np.flatnonzero((degrees**2).sum(axis=0) <= NARROW * degrees.sum(axis=0))]
