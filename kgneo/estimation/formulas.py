"""Arithmetic on aggregates, whose error the delta method gives: each aggregate's, times the slope in it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kgneo.arrays import Floats
from kgneo.estimation.estimators import Influence


@dataclass(frozen=True)
class Slot:
    """One of a question's aggregates, by its number."""

    number: int


@dataclass(frozen=True)
class Operation:
    name: str
    operands: tuple["Formula", ...]


Formula = Slot | Operation | int | float

OPERATIONS: Mapping[str, Callable[..., tuple[Floats, Sequence[Floats | float]]]] = {
    "+": lambda a, b: (a + b, (1.0, 1.0)),
    "-": lambda a, b: (a - b, (1.0, -1.0)),
    "*": lambda a, b: (a * b, (b, a)),
    "/": lambda a, b: (a / b, (1 / b, -a / b**2)),
    "^": lambda a, b: (a**b, (b * a ** (b - 1), a**b * np.log(a))),
    "negate": lambda a: (-a, (-1.0,)),
    "tofloat": lambda a: (a, (1.0,)),
    "sqrt": lambda a: (np.sqrt(a), (0.5 / np.sqrt(a),)),
    "log": lambda a: (np.log(a), (1 / a,)),
}
"""Each gives its value, and its slope in each operand."""


def slots(formula: Formula) -> set[int]:
    if isinstance(formula, Operation):
        return set().union(*map(slots, formula.operands))
    return {formula.number} if isinstance(formula, Slot) else set()


def drops_remainder(formula: Formula, slot_is_whole: Callable[[int], bool]) -> bool:
    """Whether it ends in a division that Cypher computes in whole numbers."""
    return isinstance(formula, Operation) and formula.name == "/" and _is_whole(formula, slot_is_whole)


def _is_whole(formula: Formula, slot_is_whole: Callable[[int], bool]) -> bool:
    if isinstance(formula, Operation):
        keeps_type = formula.name in ("+", "-", "*", "/", "negate")
        return keeps_type and all(_is_whole(operand, slot_is_whole) for operand in formula.operands)
    return slot_is_whole(formula.number) if isinstance(formula, Slot) else isinstance(formula, int)


def combined(formula: Formula, influences: Mapping[int, Influence]) -> Influence:
    """The influences are of one sample, so their terms add up draw by draw, with their covariance."""
    first = next(iter(influences.values()))
    if isinstance(formula, Slot):
        return influences[formula.number]
    with np.errstate(all="ignore"):
        value, slopes = _evaluated(formula, influences, len(first.value))
    is_defined = np.isfinite([value, *slopes.values()]).all(axis=0)
    slopes = {number: np.where(is_defined, slope, 0) for number, slope in slopes.items()}
    return replace(
        first,
        value=np.where(is_defined, value, np.nan),
        hits=np.min([influences[number].hits for number in slopes], axis=0),
        unit=np.sum([np.abs(slope) * influences[number].unit for number, slope in slopes.items()], axis=0),
        term=np.sum(
            [slope[first.group] * influences[number].term for number, slope in slopes.items()], axis=0
        ),
    )


def _evaluated(
    formula: Formula, influences: Mapping[int, Influence], groups: int
) -> tuple[Floats, dict[int, Floats]]:
    """The value for each group, and its slope in each aggregate."""
    if isinstance(formula, Slot):
        return influences[formula.number].value, {formula.number: np.ones(groups)}
    if not isinstance(formula, Operation):
        return np.full(groups, float(formula)), {}
    operands = [_evaluated(operand, influences, groups) for operand in formula.operands]
    value, outer = OPERATIONS[formula.name](*(value for value, _ in operands))
    slopes: dict[int, Floats] = {}
    for factor, (_, inner) in zip(outer, operands, strict=True):
        for number, slope in inner.items():
            slopes[number] = slopes.get(number, 0.0) + factor * slope
    return value, slopes
