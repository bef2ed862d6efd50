"""The limits on a verdict that no sum of weights may lift.

Opposites, look-alikes and correlates have a synonym's shape and often a close name, so shape is no proof.
"""

from kgneo.inference.candidates import ENOUGH, POSSIBLE, TAU, Row
from kgneo.inference.evidence import Shape
from kgneo.inference.levels import level_of
from kgneo.inference.names import Name
from kgneo.inference.overlaps import Agreement
from kgneo.inference.relations import Relation
from kgneo.inference.spelling import AKIN, SAME_WORDS
from kgneo.rules.ruleset import SURE

REFUSED, DOUBTFUL, UNPROVEN = 0.05, POSSIBLE + 0.05, 0.45
"""The most that a vetoed candidate gets: too little for a doubt, enough for one, too little to count."""
PRESUMED = SURE - 0.05
"""It counts, but is a doubt too."""
SPREAD = "it passes through several places side by side"
RIVAL = "a route that is at least as likely leaves the same type"

_MOST = 0.8
"""Two predicates that agree on a smaller share of the subjects that have both may be mere correlates."""
_SOUND_OPPOSED = 0.2
"""About three in four opposites lie beyond this, and one in twenty pairs of wordings."""
_SOUND_MARKED = 0.25
_SOUND_AKIN, _SOUND_CLOSE, _EMBEDDED_AKIN = 0.2, 0.5, 0.9
"""Cosines. Between the first two lie wordings, but also look-alikes such as ownedBy and operatedBy."""


def pair_vetoed(
    row: Row, one: Name, two: Name, agreement: Agreement, *, is_forward: bool, similarity: float
) -> Row:
    """For two possible wordings. `similarity` is the embedding's cosine."""
    if (one.words.is_opposed(two.words) and is_forward) or "negation" in one.marks ^ two.marks:
        return row.at_most(REFUSED, "the names are opposites")
    if one.marks != two.marks:
        return row.at_most(DOUBTFUL, "the names differ in a tense, a hedge or a number")
    have_met = agreement.witnesses >= ENOUGH
    if have_met and agreement.share >= _MOST:
        return row
    is_reworded = not row.features.get(SAME_WORDS)
    if is_reworded and (one.words.is_opposed(two.words) or one.opposition(two) >= _SOUND_OPPOSED):
        return row.at_most(DOUBTFUL, "the names may be opposites")
    if one.words.is_other_tense(two.words) or one.marks_apart(two) >= _SOUND_MARKED:
        return row.at_most(UNPROVEN, "the names may differ in a tense or a hedge")
    is_close = any(map(row.features.get, AKIN)) or one.cosine(two) >= _SOUND_CLOSE
    if is_close and have_met and agreement.share_at_level < _MOST:
        return row.at_most(PRESUMED, "they agree only in part, but their names are close")
    if is_close or (similarity >= _EMBEDDED_AKIN and not (have_met or (one.reading and two.reading))):
        return row
    if have_met:
        return row.at_most(
            UNPROVEN, "they agree only in part, as correlates do, and their names are not close"
        )
    if one.cosine(two) >= _SOUND_AKIN and row.verdict.probability >= SURE:
        return row.at_most(PRESUMED, "they have one shape and related names, but so have look-alikes")
    return row.at_most(UNPROVEN, "they have one shape, but so have opposites, and nothing else joins them")


def where_vetoed(row: Row, relation: Relation, shape: Shape) -> Row:
    """A car that is made in a town does not lie in it. A key, such as a shop's address, is spared."""
    odds, seen = relation.traits.by_name(shape.step), relation.seen
    is_foreign = not any(seen.shape(step, shape.start.types) for step in relation.steps)
    if is_foreign and odds["locates"] > odds.hierarchy and level_of(seen, relation.model, shape.step) < TAU:
        return row.at_most(UNPROVEN, "its name says where something is done, and not what it lies in")
    return row


def spread_vetoed(row: Row) -> Row:
    """An island in a sea does not lie in every country on its shores."""
    return row.at_most(DOUBTFUL, SPREAD) if row.features[SPREAD] <= -1 / 3 else row


def rival_vetoed(row: Row, beaten: float) -> Row:
    """A type takes one route. `beaten` is the share of the step's edges whose type has a better one."""
    return row.at_most(row.verdict.probability * UNPROVEN, RIVAL) if beaten > 0.5 else row
