"""How well the models do on domains that were left out of their fit, and what each group of features adds.

The features themselves come from earlier models, which have seen all domains.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from kgneo.arrays import Floats
from kgneo.inference.candidates import POSSIBLE, TAU
from kgneo.rules.ruleset import SURE
from scripts.fitting.regression import Case, Cases

MODELS = ("wording, with an encoder", "wording", "climb", "inclusion", "chain")
GROUPS = {
    "names": r"\bnames? (?!a level|different levels)|word|grammar|vocabulary|traits",
    "the embedding": "embedding",
    "agreement": "agree |agree,|conflict|twice",
    "shared nodes and shape": "nodes|like edges|converge|keep off",
    "types and levels": "types|no type|level",
}
"""By a pattern that finds their names, the groups of a wording's features."""

_FOLDS = 4
_BANDS = (0, POSSIBLE, TAU, SURE, 0.9, 1.01)


def report(cases: Mapping[str, Sequence[Case]], seed: int) -> str:
    return "\n".join([*_calibration(cases, seed), "", *_ablation(cases, seed)])


def _calibration(cases: Mapping[str, Sequence[Case]], seed: int) -> Iterator[str]:
    yield _row("model: share right (mean probability)", *(f"from {low:g}" for low in _BANDS[:-1]))
    yield _row(*["---"] * len(_BANDS))
    for name in MODELS:
        said, holds = _left_out(cases[name], seed)
        bands = [(low <= said) & (said < high) for low, high in pairwise(_BANDS)]
        yield _row(name, *(f"{holds[b].mean():.2f} ({said[b].mean():.2f})" if b.any() else "" for b in bands))


def _ablation(cases: Mapping[str, Sequence[Case]], seed: int) -> Iterator[str]:
    """An embedding is judged on the graphs that have one."""
    yield _row("F1 of wordings", "all features", *(f"without {group}" for group in GROUPS))
    yield _row(*["---"] * (2 + len(GROUPS)))
    for name in MODELS[:2]:
        own = cases[name]
        embedded = np.array([any("embedding" in key for key in case.choices[1]) for case in own])
        found = [_left_out([_without(c, group) for c in own], seed) for group in ("^$", *GROUPS.values())]
        yield _row(name, *(_f1(said, holds) for said, holds in found))
        yield _row(f"{name}, embedded", *(_f1(said[embedded], holds[embedded]) for said, holds in found))


def _left_out(cases: Sequence[Case], seed: int) -> tuple[Floats, Floats]:
    """For each case, its probability by a fit on other domains, and whether it holds."""
    folds, said = np.array([case.domain % _FOLDS for case in cases]), np.zeros(len(cases))
    for fold in np.unique(folds):
        rest, own = ([cases[n] for n in np.flatnonzero(mask)] for mask in (folds != fold, folds == fold))
        said[folds == fold] = Cases(own).probabilities(Cases(rest).fitted(seed))[:, 1]
    return said, np.array([case.right for case in cases], float)


def _without(case: Case, pattern: str) -> Case:
    kept = {key: value for key, value in case.choices[1].items() if not re.search(pattern, key)}
    return case._replace(choices=[{}, kept])


def _f1(said: Floats, holds: Floats) -> str:
    taken = said >= TAU
    return f"{2 * holds[taken].sum() / max(taken.sum() + holds.sum(), 1):.2f}"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
