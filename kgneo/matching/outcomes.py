"""What it says about a pattern that it joins a subject x of the asked predicate to an end y.

hit     x has the predicate to y as well.
miss    x has it to a rival: another node of y's kind.
open    x has rivals, but each lies inside y or around it (a county and its state), which settles nothing.
silent  x has it to nothing of y's kind. The graph is incomplete, so this counts neither way.
"""

import numpy as np

from kgneo.arrays import Ints, Mask, among, distinct, first_rows, join, joined, row_keys
from kgneo.store.steps import reversed_codes
from kgneo.store.surroundings import Links, Surroundings

HIT, MISS, OPEN, SILENT = range(4)


def outcomes(
    around: Surroundings, base: int, climbing: Mask, subjects: Ints, ends: Ints
) -> tuple[Ints, Ints, Mask]:
    """For each pair of a subject and an end: its outcome, how many objects of the end's kind the subject
    has, and whether one of those is a rival.
    """
    _, firsts, pair = np.unique(row_keys([subjects, ends]), return_index=True, return_inverse=True)
    subjects, ends, links = subjects[firsts], ends[firsts], around.links
    literal = (links.step == base) & among(links.source, around.subjects)
    owners, objects = links.source[literal], links.target[literal]
    alike = _Likeness(around, objects)

    row, other = join(subjects, owners)
    rival = alike(ends[row], objects[other])
    row, rivals = row[rival], objects[other[rival]]
    nested = _nested(links, climbing, alike, ends[row], rivals)

    rivalled = np.bincount(row[~nested & (rivals != ends[row])], minlength=len(firsts)) > 0
    found = np.full(len(firsts), SILENT)
    found[row] = OPEN
    found[rivalled] = MISS
    found[row[rivals == ends[row]]] = HIT
    return found[pair], np.bincount(row, minlength=len(firsts))[pair], rivalled[pair]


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
    """Whether up to three climbing steps, among nodes of a kind, lead from either node to the other."""
    up, down = climbing[links.step], climbing[reversed_codes(links.step)]
    inner = joined([links.source[up], links.target[down]])
    outer = joined([links.target[up], links.source[down]])
    kept = first_rows([inner, outer])
    kept = kept[alike(inner[kept], outer[kept])]
    inner, outer = inner[kept], outer[kept]
    starts, reached = [inner], [outer]
    for _ in range(2):
        lower, upper = join(reached[-1], inner)
        once = first_rows([starts[-1][lower], outer[upper]])
        starts.append(starts[-1][lower[once]])
        reached.append(outer[upper[once]])
    inner, outer = joined(starts), joined(reached)
    keys = row_keys([joined([first, inner, outer]), joined([second, outer, inner])])
    return among(keys[: len(first)], distinct(keys[len(first) :]))
