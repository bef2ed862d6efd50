"""The rule `evidence`: what the profile says of a pattern, beside what the graph bears out."""

from collections.abc import Iterator
from dataclasses import replace

from kgneo.matching import by_profile
from kgneo.matching.by_evidence import Findings
from kgneo.matching.judgements import End, Judgement, best_by_pattern
from kgneo.matching.patterns import reverse, steps_of
from kgneo.matching.scoring import TAU
from kgneo.matching.shapes import NARROW
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, POSSIBLE, STATED
from kgneo.store.similarities import Similarities
from kgneo.store.steps import Step
from kgneo.store.usage import steps_leaving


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
    believed = by_profile.judge(profile, predicate, tail, head, steps_up)
    for view in views:
        believed = map(view.checked, believed)
    found = (_bounded(profile, judgement, view.along) for view in views for judgement in view.judgements())
    judgements = best_by_pattern([*believed, *found]).values()

    known = profile.snapshot.catalogue.predicate_numbers
    steps = {step for j in judgements for step in steps_of(j.pattern) if step.predicate in known}
    leaving = steps_leaving(profile.snapshot, tail.types, steps)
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
    """Counts cannot make a path through a symmetric step or a hub mean one edge, nor overrule a user."""
    steps = [*steps_of(judgement.pattern if along else reverse(judgement.pattern))]
    for place, step in enumerate(steps if len(steps) > 1 and judgement.score >= POSSIBLE else ()):
        claim = profile.claim(step.predicate)
        if place and not _is_narrow(profile, step):
            return replace(
                judgement, score=0.0, reason=f"it leads back through {step.predicate} to many nodes"
            )
        if claim and claim.belief.score > POSSIBLE:
            name, is_set = claim.trait.name, claim.belief.score == STATED
            if name in FAMILIES and place and step.forward != claim.trait.upward:
                return replace(judgement, score=0.0, reason=f"it leads down the hierarchy {step.predicate}")
            if name == "symmetric" or (name == "direct" and (is_set or judgement.score < TAU)):
                return replace(
                    judgement, score=0.0, reason=f"{step.predicate} is {name}: {claim.belief.reason}"
                )
    return judgement
