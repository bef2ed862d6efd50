"""The rule `evidence`: what the profile says of a pattern, beside what the graph bears out."""

from collections.abc import Iterator
from dataclasses import replace

from kgneo.matching import by_profile
from kgneo.matching.by_evidence import Findings
from kgneo.matching.fan_outs import NARROW
from kgneo.matching.judgements import End, Judgement, best_by_pattern
from kgneo.matching.scoring import TAU
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, POSSIBLE, STATED
from kgneo.rules.patterns import reverse, steps_of
from kgneo.store.similarities import Similarities
from kgneo.store.steps import Step


def judge(
    profile: Profile, predicate: str, tail: End, head: End, similarities: Similarities | None
) -> list[Judgement]:
    """Every pattern that has anything in its favour, in no order. `closures` builds on them."""
    profile.prefetch(predicate)
    views = [*_views(profile, predicate, tail, head, similarities)]
    steps_up = {
        view.along: {step: score for step, score in view.steps_up().items() if _is_narrow(profile, step)}
        for view in views
    }
    believed = by_profile.judge(profile, predicate, tail, steps_up)
    for view in views:
        believed = map(view.checked, believed)
    found = (_bounded(profile, judgement, view.along) for view in views for judgement in view.judgements())
    by_belief = best_by_pattern(believed)
    judgements = [*best_by_pattern([*by_belief.values(), *found]).values()]
    for number, each in enumerate(judgements):
        belief = by_belief.get(each.pattern)
        if views and each.score >= TAU and (belief is None or belief.score < TAU):
            judgements[number] = replace(each, barred=views[0].barred(each))

    known = profile.snapshot.catalogue.predicate_numbers
    steps = {step for j in judgements for step in steps_of(j.pattern) if step.predicate in known}
    leaving = profile.snapshot.steps_leaving(tail.types, steps)
    # A step that no node of the tail's type has can still come after another.
    return [j for j in judgements if len(j.pattern) > 1 or j.score == STATED or j.pattern[0] in leaving]


def _views(
    profile: Profile, predicate: str, tail: End, head: End, similarities: Similarities | None
) -> Iterator[Findings]:
    """The evidence from the edge's tail and, if the predicate fans out, from its head."""
    step = Step(predicate)
    if predicate in profile.snapshot.catalogue.predicate_numbers:
        yield (forward := Findings(profile, step, tail, head, similarities, along=True))
        if forward.fans_out:
            yield Findings(profile, step.reverse(), head, tail, similarities, along=False)


def _is_narrow(profile: Profile, step: Step) -> bool:
    """A backward step can look narrow in the evidence only because the edges into hubs are not read."""
    return step.forward or ((shape := profile.shape(step)) is not None and shape.tail.degree <= NARROW)


def _bounded(profile: Profile, judgement: Judgement, along: bool) -> Judgement:
    """Counts cannot make one edge of a path that goes sideways, downwards or through a hub."""
    steps = [*steps_of(judgement.pattern if along else reverse(judgement.pattern))]
    if len(steps) > 1 and judgement.score >= POSSIBLE:
        for place, step in enumerate(steps):
            if objection := _objection(profile, step, follows=place > 0, is_proven=judgement.score >= TAU):
                return replace(judgement, score=0.0, reason=f"{profile.spoken(step.predicate)} {objection}")
    return judgement


def _objection(profile: Profile, step: Step, *, follows: bool, is_proven: bool) -> str | None:
    """Why a step cannot be part of a path. Proof overrules a role's name, but not a user's word."""
    if follows and not _is_narrow(profile, step):
        return "leads back to many nodes here"
    if (claim := profile.claim(step.predicate)) is None or claim.belief.score <= POSSIBLE:
        return None
    (trait, upward), (score, reason) = claim
    if trait in FAMILIES and follows and step.forward != upward:
        return "leads down a hierarchy here"
    if trait == "symmetric":
        return f"is symmetric: {reason}"
    if trait == "direct" and (score == STATED or not is_proven):
        return f"holds only where it is stated: {reason}"
    return None
