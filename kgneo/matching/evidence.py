"""Counts how often each pattern agrees with a predicate, on entities that have that predicate.

A pattern joins a subject x to some ends y. Each distinct pair (x, y) is one of:

hit     x has the predicate to y as well.
miss    x has it to a rival: another node of y's kind.
open    x has rivals, but each lies inside y or around it (a county and its state), which settles nothing.
silent  x has it to nothing of y's kind. The graph is incomplete, so this counts neither way.
"""

from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, first_rows, join, joined, row_keys
from kgneo.matching.shapes import CLIMB, NARROW, Shapes
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.subjects import pick_subjects
from kgneo.store.surroundings import Kind, Links, Surroundings

DEPTH = 3
"""The longest pattern that is counted. Longer ones are judged by their parts."""

NO_STEP = -1
OUTCOMES = HIT, MISS, OPEN, SILENT = range(4)
WITNESSES = 4

_PATHS = 12_000
_FEW_HITS = 8


@dataclass(frozen=True)
class Evidence:
    """A row for each pattern, kind of subject and kind of end that were seen together."""

    kinds: tuple[Kind, ...]
    patterns: Ints
    """DEPTH columns of step codes, padded with NO_STEP. Equal patterns stand together."""
    near: Ints
    far: Ints
    counts: Ints
    """A column for each outcome, then the number of distinct subjects with a hit."""
    onward: Ints
    """The backward steps that may follow another step. Any forward step may."""
    fans_out: bool
    """Whether the predicate leads from few nodes to many, so that its other end is the one to ask."""


def gather(snapshot: Snapshot, base: Step) -> Evidence:
    groups, fan_out = pick_subjects(snapshot, base)
    around = Surroundings(snapshot, groups)
    code, step_count = snapshot.catalogue.code(base), snapshot.catalogue.step_count
    patterns, subjects, ends = _pairs(around, code, step_count)
    shapes = Shapes.of(around.links, step_count)
    climbing = shapes.climbing
    literal = (patterns[:, 0] == code) & (patterns[:, 1] == NO_STEP)
    outcomes = _outcomes(around, climbing, subjects, ends, literal)

    near, far = around.kind_of(subjects), around.kind_of(ends)
    keys = row_keys([*(patterns + 1).T, near, far])
    _, firsts, rows = np.unique(keys, return_index=True, return_inverse=True)
    hits = np.flatnonzero(outcomes == HIT)
    witnesses = hits[first_rows([rows[hits], subjects[hits]])]
    counts = np.column_stack(
        [np.bincount(rows[outcomes == outcome], minlength=len(firsts)) for outcome in OUTCOMES]
        + [np.bincount(rows[witnesses], minlength=len(firsts))]
    )
    fans_out = fan_out >= CLIMB and not climbing[code]
    return Evidence(
        around.kinds,
        patterns[firsts],
        near[firsts],
        far[firsts],
        counts,
        _onward(snapshot, around, shapes, patterns[firsts], counts),
        bool(fans_out),
    )


def _pairs(around: Surroundings, base: int, step_count: int) -> tuple[Ints, Ints, Ints]:
    """Each distinct (pattern, subject, end) of the simple paths that leave the subjects."""
    nodes = around.subjects[:, None]
    steps = np.zeros((len(nodes), 0), dtype=np.int64)
    found = []
    for depth in range(1, DEPTH + 1):
        around.visit(nodes[:, -1])
        links = around.links
        path, link = join(nodes[:, -1], links.source)
        kept = (nodes[path] != links.target[link, None]).all(axis=1)
        if depth > 1:
            kept &= Shapes.of(links, step_count).onward[links.step[link]]
        path, link = path[kept], link[kept]
        nodes = np.column_stack([nodes[path], links.target[link]])
        steps = np.column_stack([steps[path], links.step[link]])
        pairs = first_rows([*steps.T, nodes[:, 0], nodes[:, -1]])
        padding = np.full((len(pairs), DEPTH - depth), NO_STEP)
        found.append((np.hstack([steps[pairs], padding]), nodes[pairs, 0], nodes[pairs, -1]))
        if depth < DEPTH:
            kept = _worth_extending(steps, nodes[:, 0], base)
            nodes, steps = nodes[kept], steps[kept]
    patterns, subjects, ends = map(np.concatenate, zip(*found, strict=True))
    return patterns, subjects, ends


def _worth_extending(steps: Ints, subjects: Ints, base: int) -> Mask:
    """Whole patterns' paths, within a budget: first the predicate's own, then those that branch least."""
    _, firsts, pattern, paths = np.unique(
        row_keys(list(steps.T)), return_index=True, return_inverse=True, return_counts=True
    )
    walkers = np.bincount(pattern[first_rows([pattern, subjects])], minlength=len(paths))
    order = np.lexsort([paths / walkers, steps[firsts, 0] != base])
    chosen = np.zeros(len(paths), dtype=bool)
    chosen[order] = np.cumsum(paths[order]) - paths[order] < _PATHS
    return chosen[pattern]


def _onward(snapshot: Snapshot, around: Surroundings, shapes: Shapes, patterns: Ints, counts: Ints) -> Ints:
    """The backward steps that may stand inside a pattern. Hubs were not read, so ask for their degrees."""
    codes = patterns[counts[:, HIT] > counts[:, MISS]]
    hits = counts[counts[:, HIT] > counts[:, MISS], HIT]
    support = sum(np.bincount(column + 1, hits, len(shapes.onward) + 1)[1:] for column in codes[:, 1:].T)
    support = support + np.bincount(
        codes[codes[:, 1] == NO_STEP, 0], hits[codes[:, 1] == NO_STEP], len(support)
    )
    steps = np.flatnonzero(shapes.onward & (support >= _FEW_HITS))
    steps, hubs = steps[steps % 2 == 1], around.unread_inward()
    if not len(steps) or not len(hubs):
        return steps
    degrees = snapshot.degrees(hubs, [snapshot.catalogue.step(code) for code in steps.tolist()])
    return steps[(degrees**2).sum(axis=0) <= NARROW * degrees.sum(axis=0)]


def _outcomes(around: Surroundings, climbing: Mask, subjects: Ints, ends: Ints, literal: Mask) -> Ints:
    _, firsts, pair = np.unique(row_keys([subjects, ends]), return_index=True, return_inverse=True)
    owners, objects = subjects[literal], ends[literal]
    subjects, ends = subjects[firsts], ends[firsts]
    alike = _Likeness(around, objects)

    row, other = join(subjects, owners)
    rival = alike(ends[row], objects[other])
    row, rivals = row[rival], objects[other[rival]]
    nested = _nested(around.links, climbing, alike, ends[row], rivals)

    outcomes = np.full(len(firsts), SILENT)
    outcomes[row] = OPEN
    outcomes[row[~nested]] = MISS
    outcomes[row[rivals == ends[row]]] = HIT
    return outcomes[pair]


class _Likeness:
    """Nodes are of a kind if they share a type, or have none. A type that all objects have says nothing."""

    def __init__(self, around: Surroundings, objects: Ints) -> None:
        self._around = around
        seen = [around.kinds[number] for number in distinct(around.kind_of(objects))]
        common = frozenset.intersection(*seen) if len(seen) > 1 else frozenset()
        self._kinds = [kind - common or kind for kind in around.kinds]

    def __call__(self, first: Ints, second: Ints) -> Mask:
        size, kinds = len(self._kinds), self._kinds
        keys, rows = np.unique(
            self._around.kind_of(first) * size + self._around.kind_of(second), return_inverse=True
        )
        pairs = ((kinds[key // size], kinds[key % size]) for key in keys.tolist())
        return np.array([one == two or not one.isdisjoint(two) for one, two in pairs], dtype=bool)[rows]


def _nested(links: Links, climbing: Mask, alike: _Likeness, first: Ints, second: Ints) -> Mask:
    """Whether one or two climbing steps, among nodes of a kind, lead from either node to the other."""
    up, down = climbing[links.step], climbing[links.step ^ 1]
    inner = joined([links.source[up], links.target[down]])
    outer = joined([links.target[up], links.source[down]])
    kept = first_rows([inner, outer])
    kept = kept[alike(inner[kept], outer[kept])]
    inner, outer = inner[kept], outer[kept]
    lower, upper = join(outer, inner)
    inner, outer = joined([inner, inner[lower]]), joined([outer, outer[upper]])
    keys = row_keys([joined([first, inner, outer]), joined([second, outer, inner])])
    return among(keys[: len(first)], distinct(keys[len(first) :]))
