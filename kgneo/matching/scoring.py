"""What a pattern's counts are worth. No score depends on tau, so raising tau can only remove patterns."""

from kgneo.matching.tallies import ENOUGH_MISSES, Tally
from kgneo.profile.traits import SOME

TAU = 0.8
"""The least score that the rule `evidence` takes, unless it is calibrated."""

PRIOR_MISSES = 2
"""Every step of a pattern starts with this many misses, so that one step takes 8 clean hits to score 0.8."""

MISS_WEIGHT = 5
"""What a miss weighs against another predicate. A synonym agrees over 95% of the time, a correlate less."""


def agreement(tally: Tally, steps: int = 1, miss_weight: int = MISS_WEIGHT, excused: float = 0) -> float:
    """g / (g + miss_weight (n - h - excused) + PRIOR_MISSES steps), with g the hits beyond chance.

    Many pairs of one entity are no more proof than that entity is, so the witnesses bound the score.
    """
    gained, prior = max(0.0, tally.hits - tally.chance), PRIOR_MISSES * steps
    against = max(0.0, tally.pairs - tally.hits - excused)
    return min(gained / (gained + miss_weight * against + prior), tally.witnesses / (tally.witnesses + prior))


def agreement_if_incomplete(tally: Tally) -> float:
    """The agreement of a synonym whose sources each know only some of an entity's several values.

    A rival is then no contradiction. Misses are excused up to the rate at which hits have a rival too.
    """
    if tally.hits - tally.chance < SOME * tally.pairs or not tally.hits:
        return 0.0
    return agreement(tally, excused=tally.rivalled / tally.hits * tally.pairs)


def contradicts(tally: Tally, literal: Tally) -> bool:
    """Whether a pattern misses far more often than it hits, and than second values would explain.

    Those are as common beside the pattern's pairs as beside the `literal` ones. Twice that allows for noise.
    """
    rate = max(SOME, 2 * literal.rivalled / max(literal.hits, 1))
    explained = rate * (tally.hits + tally.misses + tally.open + tally.silent)
    return tally.misses >= explained + ENOUGH_MISSES + (1 - SOME) / SOME * tally.hits


def by_prior(prior: float, hits: float, against: float) -> float:
    """An embedding's score, lowered by the pairs that speak against it."""
    return min(prior, (hits + PRIOR_MISSES * prior) / (hits + against + PRIOR_MISSES))
