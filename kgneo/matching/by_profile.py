"""Judges patterns by what the profile says of their predicates."""

from collections.abc import Iterator, Mapping

from kgneo.matching.judgements import End, Judgement
from kgneo.matching.scoring import TAU
from kgneo.profile.by_shape import converges, recurs
from kgneo.profile.climbing import climbed
from kgneo.profile.ontology import declaring
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, NAMED, POSSIBLE, PRESUMED, SOME, STATED, Belief, Claim, Trait
from kgneo.rules.patterns import Pattern, any_step
from kgneo.store.steps import Step


def judge(
    profile: Profile, predicate: str, tail: End, steps_up: Mapping[bool, Mapping[Step, float]]
) -> Iterator[Judgement]:
    """Patterns that stand for the predicate, and those that put one step before or after it.

    `steps_up` has the steps that were seen to lead up from its head (True) and from its tail (False),
    with the scores that the evidence gives them.
    """
    step, claim = Step(predicate), profile.claim(predicate)
    yield from _declared(profile, step)
    yield from _namesakes(profile, step)
    yield from _bridged(profile, step, tail)
    if profile.words(predicate).found("negations"):
        yield from _denied(profile, step)
    if claim and claim.trait.name == "symmetric":
        yield _judgement(
            (step.reverse(),),
            claim.belief.score,
            f"{profile.spoken(predicate)} is symmetric: {claim.belief.reason}",
        )
    if claim and claim.trait.name in ("symmetric", "direct") and claim.belief.score > POSSIBLE:
        return

    unexplained = any(not profile.hint(s.predicate) for steps in steps_up.values() for s in steps)
    hierarchies = _hierarchies(profile, by_use=unexplained)
    if claim and claim.trait.name in FAMILIES:
        yield from _same_family(profile, step, claim, hierarchies)
    elif chained := _chains(profile, step, claim):
        yield from (
            _judgement((step, other), *chained) for other in sorted(profile.properties.implying(step))
        )
    yield from _climbs(profile, step, hierarchies, steps_up.get(True, {}))
    yield from (j.reversed() for j in _climbs(profile, step.reverse(), hierarchies, steps_up.get(False, {})))
    yield from _inherited(profile, step, claim, hierarchies)


def _judgement(pattern: Pattern, score: float, reason: str) -> Judgement:
    return Judgement(pattern, score, 0.0, None, None, reason)


def _declared(profile: Profile, step: Step) -> Iterator[Judgement]:
    properties = profile.properties
    for other in sorted(properties.implying(step)):
        is_own = other in properties.equivalents(step)
        kind = "a sub-property" if not is_own else "equivalent" if other.forward else "the inverse"
        yield _judgement((other,), STATED, f"declared {kind}")
        if other.predicate in properties.transitive and not is_own:
            yield _judgement(any_step(properties.implying(other), "+"), STATED, "a transitive sub-property")
        for chain in sorted(properties.chains.get(other.predicate, ())):
            links = [Step(name, other.forward) for name in (chain if other.forward else chain[::-1])]
            pattern = tuple(
                part
                for link in links
                for part in ((link,) if link == step else any_step(properties.implying(link)))
            )
            yield _judgement(pattern, STATED, "declared as a property chain")


def _namesakes(profile: Profile, step: Step) -> Iterator[Judgement]:
    """The same words in another style or from the other end: madeIn and MADE_IN, or owns and ownedBy.

    An adverb before them makes a narrower case, as in directlyOwns. Another word may, as in formerOwner.
    """
    words = profile.words(step.predicate)
    for name in profile.snapshot.catalogue.predicates:
        theirs = profile.words(name)
        if name == step.predicate or (added := theirs.added_to(words)) is None or added.found("negations"):
            continue
        pattern = (Step(name, theirs.is_inverted == words.is_inverted),)
        if not added.words:
            yield _judgement(pattern, PRESUMED, "has the same name, in another form")
        elif all(word.endswith("ly") for word in added.words) and not added.found("past", "hedges"):
            yield _judgement(pattern, PRESUMED, "its name says that it is a narrower case of the predicate")
        else:
            yield _judgement(pattern, POSSIBLE, "its name may mean a narrower case of the predicate")


def _hierarchies(profile: Profile, *, by_use: bool) -> dict[Step, Claim]:
    """The upward steps of all hierarchies, with the steps that are declared to be cases of them."""
    found = profile.hierarchies(by_use=by_use)
    implied = {other: claim for step, claim in found.items() for other in profile.properties.implying(step)}
    known = profile.snapshot.catalogue.predicate_numbers
    return {step: claim for step, claim in (implied | found).items() if step.predicate in known}


def _same_family(
    profile: Profile, step: Step, claim: Claim, hierarchies: Mapping[Step, Claim]
) -> Iterator[Judgement]:
    """Any step of a hierarchy's family stands for it: a town's state is a place that it lies in."""
    for upward, theirs in hierarchies.items():
        if theirs.trait.name == claim.trait.name:
            other = upward if claim.trait.upward else upward.reverse()
            score = min(claim.belief.score, theirs.belief.score)
            yield _judgement((other,), score, _hierarchy(profile, upward, theirs))


def _chains(profile: Profile, step: Step, claim: Claim | None) -> Belief | None:
    """The belief that a path of a predicate's own edges means the predicate."""
    name = profile.spoken(step.predicate)
    if claim and claim.trait.name == "transitive":
        return Belief(claim.belief.score, f"{name} is transitive: {claim.belief.reason}")
    if (shape := profile.shape(step)) is None or not recurs(shape) or shape.mirrored >= SOME:
        return None
    if converges(shape) or converges(shape.along(False)):
        return Belief(POSSIBLE, f"{name} is shaped like a hierarchy, but nothing says that it is one")
    return None


def _climbs(
    profile: Profile, step: Step, hierarchies: Mapping[Step, Claim], steps_up: Mapping[Step, float]
) -> Iterator[Judgement]:
    """The steps that may follow `step`."""
    families, name = climbed(profile, step), profile.spoken(step.predicate)
    for upward in (upward for upward, score in steps_up.items() if score >= TAU and upward in hierarchies):
        reason = f"the graph bears out that {name} climbs {profile.spoken(upward.predicate)}"
        families[hierarchies[upward].trait.name] = Belief(NAMED, reason)
    for upward, claim in hierarchies.items():
        if (climbing := families.get(claim.trait.name)) is None or upward == step.reverse():
            continue
        score = min(climbing.score, claim.belief.score)
        is_steps_own = climbing.score > PRESUMED or score < climbing.score
        yield _judgement(
            (step, upward), score, _hierarchy(profile, upward, claim) if is_steps_own else climbing.reason
        )

    is_sure = any(belief.score > PRESUMED for belief in families.values())
    reason = f"such a path leads up from where {name} ends, but nothing says that it means the same"
    # A broader kind of a kind is all that a hierarchy of kinds can mean.
    own = profile.claim(step.predicate)
    for upward in steps_up if not (own and own.trait.name == "kinds") else ():
        hint = profile.hint(upward.predicate)
        is_candidate = not is_sure if upward in hierarchies else not hint or hint.trait.name in FAMILIES
        if is_candidate and upward.predicate != step.predicate and upward.reverse() not in hierarchies:
            yield _judgement((step, upward), POSSIBLE, reason)


def _inherited(
    profile: Profile, step: Step, claim: Claim | None, hierarchies: Mapping[Step, Claim]
) -> Iterator[Judgement]:
    """What holds for a class may hold for its declared subclasses, and a part's kinds may be parts too."""
    is_part = claim is not None and claim.trait in (Trait("parts"), Trait("places"))
    reason = f"{profile.spoken(step.predicate)} may pass down a hierarchy of kinds"
    for upward, theirs in hierarchies.items() if not (claim and claim.trait.name == "kinds") else ():
        if theirs.trait.name == "kinds" and (
            is_part or upward.predicate in declaring(profile.snapshot, "subclass")
        ):
            yield _judgement((upward, step), POSSIBLE, reason)


def _denied(profile: Profile, step: Step) -> Iterator[Judgement]:
    """A negation runs the other way: what lacks wings lacks every kind of wing."""
    for upward, claim in _hierarchies(profile, by_use=False).items():
        if claim.trait.name == "kinds":
            reason = f"{profile.spoken(step.predicate)} is a negation, which may hold for all narrower kinds"
            yield _judgement((step, upward.reverse()), POSSIBLE, reason)


def _bridged(profile: Profile, step: Step, tail: End) -> Iterator[Judgement]:
    """Where the asked type never has the predicate, the question may mean something next to it that has."""
    leaving = profile.snapshot.steps_leaving(tail.types, profile.snapshot.catalogue.steps)
    own = profile.properties.implying(step)
    for bridge in sorted(leaving) if leaving.isdisjoint(own) else ():
        if bridge.reverse() not in own:
            names = profile.spoken(step.predicate), profile.spoken(bridge.predicate)
            reason = (
                f"nothing of this type has {names[0]} itself, but {names[1]} joins it to something that has"
            )
            yield _judgement((bridge, step), POSSIBLE, reason)


def _hierarchy(profile: Profile, upward: Step, claim: Claim) -> str:
    return f"{profile.spoken(upward.predicate)} is a hierarchy of {claim.trait.name}: {claim.belief.reason}"
