"""Counts how often each pattern agrees with a predicate, on a sample of the entities that have it.

This is rule confidence under the partial completeness assumption, as in AMIE.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Floats, Ints, Mask, among, first_rows, join, row_keys, sums
from kgneo.matching.fan_outs import NARROW, FanOuts
from kgneo.matching.outcomes import HIT, MISS, OPEN, SILENT, outcomes
from kgneo.profile.traits import MOST, WIDER
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step, reversed_codes
from kgneo.store.subjects import pick_subjects
from kgneo.store.surroundings import Kind, Surroundings

DEPTH = 3
"""The longest pattern that is counted, if it starts with the predicate. Any other has a step less."""

NO_STEP = -1

_PATHS = 8000
"""About as many paths are extended at each depth, which bounds the work on any graph."""


@dataclass(frozen=True)
class Evidence:
    """A row for each pattern, kind of subject and kind of end that were seen together."""

    kinds: tuple[Kind, ...]
    patterns: Ints
    """DEPTH columns of step codes, padded with NO_STEP."""
    near: Ints
    far: Ints
    counts: Floats
    """The distinct pairs of a subject and an end, in a column for each outcome. Then the hits that have
    a rival too, the hits that the base rate would give, and the witnesses: the subjects with a hit, each
    shared out among its hits."""
    fans_out: bool
    """Whether the predicate leads from few nodes to many, so that its other end is the one to ask."""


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
    fan_outs = FanOuts.of(around.links, step_count)
    kept = _leading_up(around, fan_outs, paths.patterns, code)
    paths = _Paths(*(column[kept] for column in paths))

    pattern = row_keys(list((paths.patterns + 1).T))
    outcome, objects, rivalled = outcomes(around, code, fan_outs.climbing, paths.subjects, paths.ends)
    pairs, pair = _numbered(pattern, paths.subjects, paths.ends)
    hits = pairs[outcome[pairs] == HIT]
    # A miss of a continuation is open if the same pattern accounts for all of the subject's objects of that
    # kind by other routes: a river that names two provinces and the first one's country may lie in two.
    fork = _numbered(pattern, paths.subjects, paths.vias)[1]
    beside = np.bincount(pair, np.bincount(fork, outcome == HIT)[fork])[pair] > 0
    walk = _numbered(pattern, paths.subjects)[1]
    accounted = np.bincount(walk[hits], minlength=len(walk))[walk] >= objects
    outcome[(outcome == MISS) & accounted & ~beside & (paths.patterns[:, 0] == code)] = OPEN

    near, far = around.kind_of(paths.subjects), around.kind_of(paths.ends)
    firsts, row = _numbered(pattern, near, far)
    decided = pairs[outcome[pairs] <= MISS]
    chance = _base_rates(around, code, pattern[decided], paths.subjects[decided], paths.ends[decided])
    counted = [*(pairs[outcome[pairs] == kind] for kind in (HIT, MISS, OPEN, SILENT)), hits[rivalled[hits]]]
    counts = np.column_stack(
        [
            *(np.bincount(row[chosen], minlength=len(firsts)) for chosen in counted),
            sums(row[decided], chance, len(firsts)),
            sums(row[hits], 1 / np.bincount(walk[hits])[walk[hits]], len(firsts)),
        ]
    )
    fans_out = bool(fan_out >= WIDER and not fan_outs.climbing[code])
    return Evidence(around.kinds, paths.patterns[firsts], near[firsts], far[firsts], counts, fans_out)


def _numbered(*columns: Ints) -> tuple[Ints, Ints]:
    """Where each distinct row first stands, and for every row the number of its value."""
    _, firsts, numbers = np.unique(row_keys(columns), return_index=True, return_inverse=True)
    return firsts, numbers


def _base_rates(around: Surroundings, base: int, patterns: Ints, subjects: Ints, ends: Ints) -> Floats:
    """For each pair, the share of the pattern's other subjects that have the predicate to its end.

    That is how often the pattern would agree by chance, as in Cohen's kappa.
    """
    literal = around.links.step == base
    owners, objects = around.links.source[literal], around.links.target[literal]
    pattern = _numbered(patterns)[1]
    once = first_rows([pattern, subjects])
    rows, edges = join(subjects[once], owners)
    keys = row_keys([np.append(pattern, pattern[once[rows]]), np.append(ends, objects[edges])])
    stated = np.sort(keys[len(ends) :])
    having = np.searchsorted(stated, keys[: len(ends)], "right") - np.searchsorted(stated, keys[: len(ends)])
    own = row_keys([np.append(subjects, owners), np.append(ends, objects)])
    is_hit = among(own[: len(ends)], np.sort(own[len(ends) :]))
    return np.asarray((having - is_hit) / np.maximum(np.bincount(pattern[once])[pattern] - 1, 1))


def _walk(around: Surroundings, base: int, step_count: int) -> _Paths:
    """The simple paths that leave the subjects. None goes out along a predicate and back along the same."""
    nodes = around.subjects[:, None]
    steps = np.zeros((len(nodes), 0), dtype=np.int64)
    found = []
    for depth in range(1, DEPTH + 1):
        around.visit(nodes[:, -1])
        links = around.links
        usable = np.flatnonzero(FanOuts.of(links, step_count).onward[links.step] | (depth == 1))
        path, link = join(nodes[:, -1], links.source[usable])
        link = usable[link]
        kept = (nodes[path] != links.target[link, None]).all(axis=1)
        if depth > 1:
            kept &= steps[path, -1] != reversed_codes(links.step[link])
        nodes = np.column_stack([nodes[path[kept]], links.target[link[kept]]])
        steps = np.column_stack([steps[path[kept]], links.step[link[kept]]])
        padded = np.pad(steps, ((0, 0), (0, DEPTH - depth)), constant_values=NO_STEP)
        found.append((padded, nodes[:, 0], nodes[:, -2], nodes[:, -1]))
        if depth < DEPTH:
            kept = _worth_extending(steps, nodes[:, 0], base) & ((steps[:, 0] == base) | (depth < DEPTH - 1))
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


def _leading_up(around: Surroundings, fan_outs: FanOuts, patterns: Ints, base: int) -> Mask:
    """Which paths may stand for one edge: single steps, and those whose other steps all lead up.

    A step leads up if it converges, or leads to one node of another kind. A step to a neighbour, a
    successor or a sibling agrees with the predicate only because like is near like.
    """
    links, size = around.links, len(fan_outs.mean)
    alike = around.kind_of(links.source) == around.kind_of(links.target)
    sideways = sums(links.step, alike, size) > MOST * np.bincount(links.step, minlength=size)
    up = fan_outs.climbing | ((fan_outs.mean <= NARROW) & ~sideways)
    fits = up[patterns] | (patterns == NO_STEP)
    fits[:, 0] |= (patterns[:, 0] == base) | (patterns[:, 1] == NO_STEP)
    return np.asarray(fits.all(axis=1))
