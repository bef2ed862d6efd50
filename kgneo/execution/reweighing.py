"""How a sampled result would move with other answers, told from its own draws.

A second sample would add its own error to the difference, and hide a move that is not much larger.
"""

from typing import Any

import numpy as np

from kgneo.arrays import distinct
from kgneo.binding.outputs import NoIntervalError
from kgneo.binding.scripts import Core
from kgneo.estimation import Design, Hits
from kgneo.execution.following import Move
from kgneo.execution.results import cells
from kgneo.execution.sample import Sample
from kgneo.execution.sources import Source
from kgneo.execution.tables import sampled_table
from kgneo.execution.what_if import Members, WhatIf


def reweighed(what_if: WhatIf, core: Core, before: Members, after: Members) -> Move | None:
    """All the members are answers of `core`. None if some have values that a sample cannot estimate."""
    source = Source(what_if.bound.within(core.frame), groups=what_if.groups)
    try:
        source.validate(distinct(np.append(before.target, after.target)))
    except NoIntervalError:
        return None
    options, rng, groups = what_if.options, np.random.default_rng(0), range(len(source.groups))
    old, new = (sampled_table(source, _as_sample(own), options, rng, groups) for own in (before, after))
    matters = any(
        _differs(old_value, new_value, options.error)
        for old_group, new_group in zip(old.results, new.results, strict=True)
        for old_value, new_value in zip(old_group.values, new_group.values, strict=True)
    )
    rows, _ = cells(source, new)
    return Move(matters, None if source.summary.keys else rows[0])


def _as_sample(members: Members) -> Sample:
    """One draw for each member. That gives their estimates, though not the intervals of those."""
    size = len(members.target)
    draws = max(size, 1)
    weights = members.weight.astype(float) * draws
    design = Design(np.array([draws]), np.array([np.inf]), np.array([weights.max(initial=0)]))
    hits = Hits(np.zeros_like(members.target), members.group, weights, np.ones_like(members.target))
    return Sample(design, hits, members.target, np.zeros(size, dtype=bool), np.arange(size))


def _differs(before: Any, after: Any, error: float) -> bool:
    if before is None or after is None:
        return before is not after
    return bool(abs(after - before) > error * abs(before))
