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
    if claim and claim.belief.score > POSSIBLE:
        (trait, upward), (score, reason) = claim
        certain, presumed = _CLIMBED[trait]
        if step.forward != upward:
            # The lower end of a hierarchy. Its own steps come before it, as the climb of its other end.
            # What has a wheel as a part has a machine part, so those of parts still climb kinds.
            certain, presumed = (), ("kinds",) if trait in ("parts", "places") and step.forward else ()
        sense = f"{step.predicate} {_SENSES.get(trait, '')}: {reason}"
        return {family: Belief(min(score, PRESUMED), _usual(step, family)) for family in presumed} | {
            family: Belief(min(score, NAMED), sense) for family in certain
        }
    # An edge's tail is the thing described, unless it has many such edges and each head has few.
    if shape is None or not (step.forward or converges(shape)):
        return {}
    is_untyped = not any(types for types, _ in shape.head.kinds)
    is_placed = profile.sorts.family_at(shape.head) == "places" or (
        is_untyped and words.says_where and step.forward
    )
    families = [family for family in FAMILIES if is_placed or family != "places"]
    if shape.head.degree < ONE and not words.says_where:
        reason = f"{step.predicate} leads to each node only once, as a role does"
    elif words.words[-1:] == ("of",) and step.forward:
        reason = f"{step.predicate} is named as a role is"
    else:
        return {family: Belief(PRESUMED, _usual(step, family)) for family in families}
    return dict.fromkeys(families, Belief(POSSIBLE, reason))


_SENSES = {
    "places": "says where something lies",
    "locates": "says where",
    "parts": "says what something is part of",
    "kinds": "leads to a broader kind",
    "classifies": "says of what kind something is",
    "organisations": "leads to a parent organisation",
}


def _usual(step: Step, family: str) -> str:
    return f"most predicates climb a hierarchy of {family}, and nothing says that {step.predicate} does not"
