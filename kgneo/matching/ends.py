"""Limits accepted patterns by the types at their ends. The types are the rule's, not a question's."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from kgneo.matching.judgements import End, Judgement
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES
from kgneo.rules.patterns import Pattern, continuations, one_of, reverse, substituted
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import labels_of
from kgneo.store.steps import Step

_USUAL = 0.05
"""The least share of the predicate's edges that must lead to a type for that to be of its level."""


def limited(profile: Profile, step: Step, accepted: Sequence[Judgement], head: End) -> list[Judgement]:
    """No synonym starts, and no path ends with a climb, at a type on which the evidence is against that.

    A predicate that names a level of a hierarchy, as `country` does, leads only to that level: a path ends
    with the predicate or a declared wording, or at a type to which its edges lead.

    A limit that the question's `head` is known to meet is left out, since it makes a closure slow to follow.
    """
    barred = {j.pattern[-1]: j.barred for j in accepted if j.barred and len(j.pattern) > 1}
    synonyms = {j.pattern[0]: j.barred for j in accepted if j.barred and len(j.pattern) == 1}

    def synonym(each: Step) -> Pattern:
        return (each.reverse().not_ending_at(synonyms.get(each, ())).reverse(),)

    if synonyms:
        accepted = [replace(each, pattern=substituted(each.pattern, synonym)) for each in accepted]
    level, own = level_of(profile, step), profile.properties.implying(step)
    if level and any(set(labels_of(type_)) <= set(level) for type_ in head.types):
        level = None
    if head.exact:
        barred = {last: labels for last, labels in barred.items() if not head.types.isdisjoint(labels)}

    def last_step(last: Step) -> Step | None:
        guarded = last.not_ending_at(barred.get(last.bare, ()))
        if level is None or last.bare in own:
            return guarded
        return guarded.reverse().starting_at(level).reverse() if level else None

    if level is None and not barred:
        return [*accepted]
    kept = (
        each
        if level is None and len(each.pattern) == 1
        else replace(each, pattern=_ending(each.pattern, last_step))
        for each in accepted
    )
    return [judgement for judgement in kept if judgement.pattern]


def level_of(profile: Profile, step: Step) -> tuple[str, ...] | None:
    """The labels of the level that a hierarchy's name stands for, or None if it names none."""
    claim, shape = profile.claim(step.predicate), profile.shape(step)
    is_hierarchy = claim is not None and claim.trait.name in FAMILIES and claim.trait.upward
    if not (is_hierarchy and profile.words(step.predicate).found("levels")) or shape is None:
        return None
    count = profile.snapshot.entities.count
    kinds = (sorted({*types} - {RESOURCE}) for types, share in shape.head.kinds if share >= _USUAL)
    return tuple(sorted({min(kind, key=lambda label: count([label])) for kind in kinds if kind}))


def _ending(pattern: Pattern, last_step: Callable[[Step], Step | None]) -> Pattern:
    """The pattern's paths with another last step, and without those for which there is none."""
    ways = [(last.reverse(), reverse(rest)) for last, rest in continuations(reverse(pattern))]
    if all(last_step(last) == last for last, _ in ways):
        return pattern
    return one_of((*before, own) for last, before in ways if (own := last_step(last)))
