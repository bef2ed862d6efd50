"""What the shape of a predicate's edges says of its trait, and of what its name claims."""

from kgneo.profile.sorts import Sorts
from kgneo.profile.traits import FAMILIES, MOST, NAMED, ONE, POSSIBLE, PRESUMED, SOME, WIDER, Claim
from kgneo.profile.words import Words
from kgneo.store.shapes import Shape

_LEAST_EDGES = 20
"""On fewer edges than this, one or two would decide a shape, so it overrules no name."""


def converges(shape: Shape) -> bool:
    return shape.head.degree >= WIDER * shape.tail.degree


def recurs(shape: Shape) -> bool:
    """Whether it is a habit for a node to stand at both ends of the predicate's edges."""
    return max(shape.head.continued, shape.tail.continued) >= SOME


def checked(named: Claim | None, words: Words, shape: Shape, sorts: Sorts) -> Claim | None:
    """The claim of a name or vocabulary if the shape allows it, and else what the shape itself claims."""
    mirrored = f"{shape.mirrored:.0%} of its edges are stated both ways"
    if named and named.trait.name == "symmetric":
        return _symmetry(named, shape)
    if shape.mirrored > MOST and shape.edges >= _LEAST_EDGES:
        # Ties such as "follows" are often mutual without being so by definition.
        return Claim.of("symmetric", NAMED if shape.mirrored > 1 - SOME else PRESUMED, mirrored)
    if named and named.trait.name in FAMILIES:
        return _hierarchy(named, words, shape, sorts)
    claim = named or _parenthood(words, shape, sorts) or _nested_places(shape, sorts)
    if not claim and words.says_where and sorts.family_at(shape.head) == "places":
        return Claim.of("locates", NAMED, f'its name ends in "{words.words[-1]}", and it leads to places')
    return claim or (Claim.of("symmetric", POSSIBLE, mirrored) if shape.mirrored >= SOME else None)


def family_of_wholes(shape: Shape, sorts: Sorts) -> str:
    """The family of a hierarchy of parts. The parts of places are places, and so with organisations."""
    family = sorts.family_at(shape.head)
    return family if family in ("places", "organisations") else "parts"


def _symmetry(named: Claim, shape: Shape) -> Claim | None:
    if shape.mirrored >= SOME or named.belief.score > NAMED:
        return named
    is_typed = any(types for types, _ in shape.tail.kinds)
    if shape.alike > MOST and (is_typed or recurs(shape)):
        return Claim.of("symmetric", PRESUMED, f"{named.belief.reason}, though its edges are stated one way")
    return None


def _hierarchy(named: Claim, words: Words, shape: Shape, sorts: Sorts) -> Claim:
    (family, upward), (score, reason) = named
    if score <= NAMED and _is_upside_down(words, shape.along(not upward), sorts):
        upward, reason = not upward, f"{reason}, and its shape gives the direction"
    shape = shape.along(upward)
    if score <= NAMED and shape.edges >= _LEAST_EDGES and not _may_be_hierarchy(shape):
        trait = "locates" if family == "places" else "direct"
        return Claim.of(trait, PRESUMED, f"{reason}, but its edges do not converge")
    if family == "parts" and (family := family_of_wholes(shape, sorts)) != "parts":
        reason = f"{reason}, and it leads to {family}"
    return Claim.of(family, score, reason, upward)


def _may_be_hierarchy(shape: Shape) -> bool:
    """In a hierarchy a node has one parent as a rule, or else far fewer parents than children."""
    return converges(shape) or (shape.tail.degree < 2 and not converges(shape.along(False)))


def _is_upside_down(words: Words, turned: Shape, sorts: Sorts) -> bool:
    """A noun such as subcategory or city leaves the direction open, unlike a phrase such as "part of"."""
    if not converges(turned):
        return False
    if words.direction():
        return not words.is_inverted
    # A wrong turn would let paths go down and up again, so a place needs two more signs of three.
    is_owned = len(words.words) > 1 and "in" not in words.words
    signs = (is_owned, turned.tail.degree < ONE, sorts.family_at(turned.head) == "places")
    return words.is_bare_place and sum(signs) >= 2


def _parenthood(words: Words, shape: Shape, sorts: Sorts) -> Claim | None:
    """A word such as parent states a hierarchy, unless it means kinship."""
    if (direction := words.direction()) is None:
        return None
    upward = direction[0] != converges(shape.along(not direction[0]))
    shape, said = shape.along(upward), f'its name says "{direction[1]}"'
    if (family := sorts.family_at(shape.head)) and _may_be_hierarchy(shape):
        return Claim.of(family, NAMED, f"{said}, and it leads to {family}", upward)
    # In a family tree, a node has two parents and hardly more children.
    is_tree = shape.tail.degree < ONE or shape.head.degree >= 2 * WIDER * shape.tail.degree
    if is_tree and shape.alike > MOST and sorts.people_at(shape.tail) < SOME:
        return Claim.of("parts", PRESUMED, f"{said}, and its edges form a tree", upward)
    return None


def _nested_places(shape: Shape, sorts: Sorts) -> Claim | None:
    if shape.alike < MOST and sorts.family_at(shape.tail) == sorts.family_at(shape.head) == "places":
        for upward in (True, False):
            if shape.along(upward).tail.degree < ONE and converges(shape.along(upward)):
                return Claim.of("places", PRESUMED, "it leads from each place to one larger place", upward)
    return None
