"""Tells which steps of the judged patterns are climbs, so that law 1 can count a stored edge at one end."""

from collections.abc import Collection, Iterable

from kgneo.matching.closures import extension_of
from kgneo.profile.predicates import Profile
from kgneo.rules.patterns import Pattern, reverse, steps_of
from kgneo.rules.ruleset import Climbs
from kgneo.store.steps import Step


def climbs_among(
    profile: Profile,
    step: Step,
    judged: Collection[Pattern],
    included: Iterable[Pattern],
    *,
    has_inverse: bool,
) -> Climbs:
    """A climb leads upwards from the edge that states the fact.

    Any other step makes a fact of its own: each museum in a town has the town's country. Of the steps that
    a user has `included`, only those of a known hierarchy are climbs. If the predicate `has_inverse`, it also
    climbs at its tail what that climbs at its head.
    """
    if has_inverse:
        own = climbs_among(profile, step, judged, included, has_inverse=False)
        turned = climbs_among(profile, step.reverse(), [*map(reverse, judged)], (), has_inverse=False)
        return Climbs(
            own.tail | {*map(Step.reverse, turned.head)}, own.head | {*map(Step.reverse, turned.tail)}
        )
    hierarchies = profile.hierarchies(by_use=False)

    def leads_up(other: Step) -> bool:
        if other in hierarchies or other.reverse() in hierarchies:
            return other in hierarchies
        shape = profile.shape(other)
        return other.forward if shape is None else shape.tail.degree <= shape.head.degree

    tail, head, patterns = set[Step](), set[Step](), {*judged}
    for comes_after, steps in filter(None, (extension_of(step, pattern) for pattern in patterns)):
        for other in steps:
            is_wording = other == step or (other,) in patterns
            if comes_after and leads_up(other):
                head.add(other)
            elif not leads_up(other) and (is_wording or (not comes_after and other.reverse() in hierarchies)):
                tail.add(other)
    for pattern in included:
        head.update(other for other in steps_of(pattern) if other in hierarchies and pattern[0] == step)
    return Climbs(frozenset(tail), frozenset(head))
