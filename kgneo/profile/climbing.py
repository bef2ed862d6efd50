"""Which families of hierarchies a predicate climbs: born in Ulm is born in Germany, but its mayor is not."""

from kgneo.profile.by_shape import converges
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, NAMED, ONE, POSSIBLE, PRESUMED, Belief
from kgneo.store.steps import Step

# By a predicate's trait: the families that it climbs by its sense, and those that it is presumed to. What
# holds for a kind holds for its broader kinds, so nearly every predicate is presumed to climb those.
_CLIMBED = {
    "places": (("places", "parts"), ("kinds",)),
    "locates": (("places", "parts"), ("kinds",)),
    "parts": (("parts",), ("kinds", "organisations")),
    "kinds": (("kinds",), ()),
    "classifies": (("kinds",), ("parts",)),
    "organisations": (("organisations",), ("parts", "kinds")),
    "transitive": ((), ("kinds", "organisations")),
    "symmetric": ((), ()),
    "direct": ((), ()),
}


def climbed(profile: Profile, step: Step) -> dict[str, Belief]:
    """The families whose steps may follow `step`, each with the belief that the result still means `step`."""
    claim, shape, words = profile.claim(step.predicate), profile.shape(step), profile.words(step.predicate)
    name = profile.spoken(step.predicate)

    def usual(family: str) -> Belief:
        return Belief(PRESUMED, f"most predicates carry up a hierarchy of {family}, but {name} may not")

    if claim and claim.belief.score > POSSIBLE:
        (trait, upward), (score, reason) = claim
        certain, presumed = _CLIMBED[trait]
        if step.forward != upward:
            # The lower end of a hierarchy. Its own steps come before it, as the climb of its other end.
            # Only a part still climbs kinds: what has a front wheel has a wheel.
            certain, presumed = (), ("kinds",) if trait in ("parts", "places") and step.forward else ()
        sense = Belief(min(score, NAMED), f"{name} is read as climbing: {reason}")
        return {family: usual(family) for family in presumed} | dict.fromkeys(certain, sense)
    # An edge's tail is the thing described, unless it has many such edges and each head has few.
    if shape is None or not (step.forward or converges(shape)):
        return {}
    is_untyped = not any(types for types, _ in shape.head.kinds)
    is_placed = profile.sorts.family_at(shape.head) == "places" or (
        is_untyped and words.says_where and step.forward
    )
    families = [family for family in FAMILIES if is_placed or family != "places"]
    if shape.head.degree < ONE and not words.says_where:
        reason = f"{name} leads to each node only once, as a role does"
    elif words.words[-1:] == ("of",) and step.forward:
        reason = f"{name} is named as a role is"
    else:
        return {family: usual(family) for family in families}
    return dict.fromkeys(families, Belief(POSSIBLE, reason))
