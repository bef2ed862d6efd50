"""Each predicate's trait, from the most trusted source that speaks of it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from kgneo.profile.glossary import Glossary
from kgneo.profile.measures import Measures
from kgneo.profile.names import Names
from kgneo.profile.ontology import Properties
from kgneo.profile.traits import (
    FAMILIES,
    KNOWN,
    NAMED,
    POSSIBLE,
    PRESUMED,
    STATED,
    Belief,
    Trait,
    parse_trait,
)
from kgneo.profile.vocabulary import well_known
from kgneo.profile.words import Words
from kgneo.store.catalogue import RESOURCE
from kgneo.store.shapes import Shape, Side
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.usage import share_leaving
from kgneo.store.verdicts import read_traits

MOST = 0.5
"""What holds for more than this share of a predicate's edges holds for the predicate."""
SOME = 0.2
"""What holds for this share of them is a habit, and no slip in the data."""
ONE = 1.1
"""A degree below this is one, but for slips in the data."""
WIDER = 1.5
"""A step converges if its edges fan in this many times as widely as they fan out."""


class Claim(NamedTuple):
    trait: Trait
    belief: Belief


class Profile:
    """It measures a predicate only when asked about it. `assumed` traits hold for this profile alone."""

    def __init__(self, snapshot: Snapshot, assumed: Mapping[str, Trait]) -> None:
        self.snapshot = snapshot
        self.properties = Properties.of(snapshot)
        self._set = {
            name: Claim(parse_trait(text), Belief(STATED, "set for everyone"))
            for name, text in read_traits(snapshot).items()
        } | {name: Claim(trait, Belief(STATED, "assumed")) for name, trait in assumed.items()}
        self._iris = Names.of(snapshot, "predicate").iris
        self._labels = Glossary(snapshot).labels("predicate")
        self._type_labels = Names.of(snapshot, "type").labels
        self._type_names = {name.lower() for name in snapshot.catalogue.types}
        self._claims: dict[str, Claim | None] = {}
        self._words: dict[str, Words] = {}
        self._type_words: dict[str, Words] = {}

    @classmethod
    def of(cls, snapshot: Snapshot, assumed: Mapping[str, Trait] | None = None) -> "Profile":
        return snapshot.remember(
            ("profile", *sorted((assumed or {}).items())), lambda: cls(snapshot, assumed or {})
        )

    @cached_property
    def measures(self) -> Measures:
        named = ((name, self._by_name(name)) for name in self.snapshot.catalogue.predicates)
        inward = [Step(name, not c.trait.upward) for name, c in named if c and c.trait.name == "places"]
        return self.snapshot.remember("measures", lambda: Measures(self.snapshot, inward))

    def shape(self, step: Step) -> Shape | None:
        """A predicate that is only declared has the shape of an equivalent."""
        for other in (step, *sorted(self.properties.equivalents(step))):
            if shape := self.measures.shape(other.predicate):
                return shape.along(other.forward)
        return None

    def words(self, predicate: str) -> Words:
        if predicate not in self._words:
            label = self._labels.get(predicate)
            words = Words.of_text(label, self._type_names) if label else None
            self._words[predicate] = words or Words.of_name(self._iri(predicate), self._type_names)
        return self._words[predicate]

    def claim(self, predicate: str) -> Claim | None:
        if predicate not in self._claims:
            self._claims[predicate] = self._set.get(predicate) or self._inferred(predicate)
        return self._claims[predicate]

    def is_described(self, predicate: str) -> bool:
        """Whether a user, a vocabulary or its name gives it a trait. This measures nothing."""
        return self._hint(predicate) is not None

    def prefetch(self, predicate: str) -> None:
        """Measure at once what a question on a predicate is likely to need: it, and what it may climb."""
        hint = self._hint(predicate)
        climbs = not (hint and hint.trait.name in ("direct", "symmetric"))
        self.measures.prefetch({predicate, *(self._hinted if climbs else ())})

    def hierarchies(self, *, by_use: bool) -> dict[Step, Claim]:
        """The upward step of each hierarchy. Those that only their use reveals cost a look at the whole graph."""
        self.measures.prefetch(self._hinted)
        claims = {name: claim for name in self._hinted if (claim := self.claim(name))}
        if by_use:
            claims |= dict(self._by_use())
        return {
            Step(n, claim.trait.upward): claim for n, claim in claims.items() if claim.trait.name in FAMILIES
        }

    def family_at(self, side: Side) -> str | None:
        """The family of hierarchies that most nodes at one end of a predicate belong in."""
        if side.holding > MOST:
            return "places"
        shares = dict.fromkeys(FAMILIES, 0.0)
        for types, share in side.kinds:
            for family in {self._of_type(name).family or "" for name in types} - {""}:
                shares[family] += share
        return next((family for family in FAMILIES if shares[family] > MOST), None)

    def _inferred(self, predicate: str) -> Claim | None:
        step, properties = Step(predicate), self.properties
        equivalents = properties.equivalents(step)
        if step.reverse() in equivalents:
            return Claim(Trait("symmetric"), Belief(STATED, "declared symmetric"))
        named = self._by_name(predicate) or self._by_equivalent(step)
        if any(other.predicate in properties.transitive for other in equivalents):
            is_hierarchy = named and named.trait.name in FAMILIES
            trait = named.trait if named and is_hierarchy else Trait("transitive")
            return Claim(trait, Belief(STATED, "declared transitive"))
        if (shape := self.shape(step)) is None:
            return named
        if shape.mirrored > MOST and not (named and named.trait.name == "symmetric"):
            # Friendships and follows are often mutual without being so by definition.
            score = NAMED if shape.mirrored > 1 - SOME else PRESUMED
            return Claim(
                Trait("symmetric"), Belief(score, f"{shape.mirrored:.0%} of its edges are stated both ways")
            )
        if named and named.trait.name == "symmetric":
            return self._checked_symmetry(named, shape)
        if named and named.trait.name in FAMILIES:
            return self._checked_hierarchy(predicate, named, shape)
        return named or self._by_types(predicate, shape)

    def _by_name(self, predicate: str) -> Claim | None:
        if known := well_known(self._iri(predicate)):
            return Claim(known[0], Belief(KNOWN, f"defined so in {known[1]}"))
        if found := self.words(predicate).trait(self._type_names):
            # Whether membership or supply passes along a chain depends on the field.
            score = PRESUMED if found[0].name == "transitive" else NAMED
            return Claim(found[0], Belief(score, f'its name says "{found[1]}"'))
        return None

    def _by_equivalent(self, step: Step) -> Claim | None:
        for other in sorted(self.properties.equivalents(step) - {step}):
            claim = self._by_name(other.predicate)
            if claim and (other.forward or claim.trait.name not in ("locates", "classifies")):
                trait = claim.trait._replace(upward=claim.trait.upward == other.forward)
                reason = (
                    f"declared {'equivalent to' if other.forward else 'the inverse of'} {other.predicate}"
                )
                return Claim(
                    trait if trait.name in FAMILIES else claim.trait, Belief(claim.belief.score, reason)
                )
        return None

    def _checked_symmetry(self, named: Claim, shape: Shape) -> Claim | None:
        if shape.mirrored >= SOME or named.belief.score > NAMED:
            return named
        reason = f"{named.belief.reason}, though its edges are stated one way"
        is_typed = any(types for types, _ in shape.tail.kinds)
        joins_equals = shape.alike > MOST and (
            is_typed or max(shape.head.continued, shape.tail.continued) >= SOME
        )
        return Claim(named.trait, Belief(PRESUMED, reason)) if joins_equals else None

    def _checked_hierarchy(self, predicate: str, named: Claim, shape: Shape) -> Claim | None:
        """A noun such as city or subcategory leaves the direction open, so there the shape may turn it round."""
        (family, upward), belief = named
        words = self.words(predicate)
        turned = shape.along(not upward)
        if words.is_bare_place(self._type_names):
            # A wrong turn would let paths go down and up again, so it takes more than a fan-out.
            is_tree = turned.tail.degree < ONE and self.family_at(turned.head) == "places"
            may_turn = is_tree or (
                len(words.words) > 1 and "in" not in words.words and self.family_at(turned.head) == "places"
            )
        else:
            may_turn = not words.is_inverted and words.direction() is not None
        if belief.score <= NAMED and may_turn and converges(turned):
            upward, belief = (
                not upward,
                Belief(belief.score, f"{belief.reason}, and its shape gives the direction"),
            )
        shape = shape.along(upward)
        if belief.score <= NAMED and (
            converges(shape.along(False)) or (shape.tail.degree >= 2 and not converges(shape))
        ):
            trait = Trait("locates" if family == "places" else "direct")
            return Claim(trait, Belief(PRESUMED, f"{belief.reason}, but its edges do not converge"))
        if family == "parts" and self.family_at(shape.head) == "places":
            family, belief = "places", Belief(belief.score, f"{belief.reason}, and it leads to places")
        return Claim(Trait(family, upward), belief)

    def _by_types(self, predicate: str, shape: Shape) -> Claim | None:
        """For a name that states no trait, the types at its ends may."""
        if direction := self.words(predicate).direction():
            upward = direction[0] != converges(shape.along(not direction[0]))
            tree = shape.along(upward)
            people = sum(
                s for types, s in tree.tail.kinds if any(self._of_type(t).found("people") for t in types)
            )
            family = self.family_at(tree.head)
            if family and (tree.tail.degree < 2 or converges(tree)):
                reason = f'its name says "{direction[1]}", and it leads to {family}'
                return Claim(Trait(family, upward), Belief(NAMED, reason))
            if people < SOME and tree.tail.degree < ONE and tree.alike > MOST:
                reason = f'its name says "{direction[1]}", and its edges form a tree'
                return Claim(Trait("parts", upward), Belief(PRESUMED, reason))
        for upward in (True, False):
            tree = shape.along(upward)
            between_places = self._joins_places(predicate) and tree.alike < MOST
            if between_places and tree.tail.degree < ONE and converges(tree):
                if self.family_at(tree.tail) == self.family_at(tree.head) == "places":
                    reason = "it leads from each place to one larger place"
                    return Claim(Trait("places", upward), Belief(PRESUMED, reason))
        if shape.mirrored >= SOME:
            return Claim(
                Trait("symmetric"),
                Belief(POSSIBLE, f"{shape.mirrored:.0%} of its edges are stated both ways"),
            )
        return None

    def _by_use(self) -> Iterator[tuple[str, Claim]]:
        found = self.measures.containment
        self.measures.prefetch(step.predicate for step in found)
        for step, (hits, pairs) in found.items():
            claim, shape = self.claim(step.predicate), self.shape(step)
            if claim is None and shape and shape.tail.degree < 2 and converges(shape):
                family = "places" if self.family_at(shape.head) == "places" else "parts"
                reason = f"of two objects of one subject, it leads from one to the other in {hits} of {pairs} cases"
                yield step.predicate, Claim(Trait(family, step.forward), Belief(hits / (pairs + 2), reason))

    def _hint(self, predicate: str) -> Claim | None:
        return self._set.get(predicate) or self._by_name(predicate) or self._by_equivalent(Step(predicate))

    @cached_property
    def _hinted(self) -> list[str]:
        """The predicates that may be hierarchies, as far as that can be told without measuring."""
        return sorted(
            filter(self._may_be_hierarchy, {*self.snapshot.catalogue.predicates, *self.properties.names})
        )

    def _may_be_hierarchy(self, predicate: str) -> bool:
        if claim := self._hint(predicate):
            return claim.trait.name in FAMILIES
        return bool(self.words(predicate).direction()) or self._joins_places(predicate)

    def _joins_places(self, predicate: str) -> bool:
        ends = (Step(predicate), Step(predicate, forward=False))
        return bool(self._place_types) and all(
            share_leaving(self.snapshot, self._place_types, end) > MOST for end in ends
        )

    @cached_property
    def _place_types(self) -> frozenset[str]:
        types = (name for name in self.snapshot.catalogue.types if name != RESOURCE)
        return frozenset(name for name in types if self._of_type(name).family == "places")

    def _of_type(self, name: str) -> Words:
        if name not in self._type_words:
            label = self._type_labels.get(name)
            self._type_words[name] = (Words.of_text(label) if label else Words.of_name(name)).head
        return self._type_words[name]

    def _iri(self, predicate: str) -> str:
        return self._iris.get(predicate, predicate)


def converges(shape: Shape) -> bool:
    return shape.head.degree >= WIDER * shape.tail.degree
