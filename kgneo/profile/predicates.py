"""Each predicate's trait, from the most trusted source that speaks of it."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from kgneo.profile import by_shape
from kgneo.profile.glossary import Glossary
from kgneo.profile.measures import Measures
from kgneo.profile.names import Names
from kgneo.profile.ontology import Properties
from kgneo.profile.sorts import Sorts
from kgneo.profile.traits import (
    DIRECTED,
    FAMILIES,
    KNOWN,
    NAMED,
    PRESUMED,
    STATED,
    Belief,
    Claim,
    Trait,
    parse_trait,
)
from kgneo.profile.vocabulary import well_known
from kgneo.profile.words import Words
from kgneo.store.shapes import Shape
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.verdicts import read_traits


class Profile:
    """It measures a predicate only when asked about it. `assumed` traits hold for this profile alone."""

    def __init__(self, snapshot: Snapshot, assumed: Mapping[str, Trait]) -> None:
        self.snapshot = snapshot
        self.properties = Properties.of(snapshot)
        self.sorts = Sorts(snapshot)
        self._iris = Names.of(snapshot, "predicate").iris
        self._labels = Glossary(snapshot).labels("predicate")
        self._types = frozenset(name.lower() for name in snapshot.catalogue.types)
        self._words: dict[str, Words] = {}
        self._named: dict[str, Claim | None] = {}
        self._set = {
            name: Claim(parse_trait(text), Belief(STATED, "set for everyone"))
            for name, text in read_traits(snapshot).items()
        } | {name: Claim(trait, Belief(STATED, "assumed")) for name, trait in assumed.items()}
        self._claims: dict[str, Claim | None] = {**self._set}

    @classmethod
    def of(cls, snapshot: Snapshot, assumed: Mapping[str, Trait] | None = None) -> "Profile":
        traits = assumed or {}
        return snapshot.remember(
            ("profile", *sorted(traits.items())), lambda: cls(snapshot, traits), grows=True
        )

    @cached_property
    def measures(self) -> Measures:
        named = {name: self._by_name(name) for name in self.snapshot.catalogue.predicates}
        inward = [Step(n, not c.trait.upward) for n, c in named.items() if c and c.trait.name == "places"]
        return Measures(self.snapshot, inward)

    def prefetch(self, predicate: str) -> None:
        """Measure at once what a question on a predicate is likely to need: it, and what it may climb."""
        hint = self.hint(predicate)
        climbs = not (hint and hint.trait.name in ("direct", "symmetric"))
        self.measures.prefetch({predicate, *(self._possible_hierarchies if climbs else ())})

    def shape(self, step: Step) -> Shape | None:
        """A predicate that is only declared has the shape of an equivalent."""
        for other in (step, *sorted(self.properties.equivalents(step))):
            if shape := self.measures.shape(other.predicate):
                return shape.along(other.forward)
        return None

    def spoken(self, predicate: str) -> str:
        """A predicate as a reason names it."""
        return f'"{self._labels[predicate]}"' if predicate in self._labels else predicate

    def words(self, predicate: str) -> Words:
        if predicate not in self._words:
            label, name = self._labels.get(predicate), self._iris.get(predicate, predicate)
            words = Words.of_text(label, self._types) if label else Words.of_name(name, self._types)
            self._words[predicate] = words
        return self._words[predicate]

    def hint(self, predicate: str) -> Claim | None:
        """What a user, a vocabulary or a name says of a predicate, before anything is measured."""
        return self._set.get(predicate) or self._by_name(predicate) or self._by_equivalent(Step(predicate))

    def claim(self, predicate: str) -> Claim | None:
        if predicate not in self._claims:
            self._claims[predicate] = self._declared(predicate) or self._measured(predicate)
        return self._claims[predicate]

    def hierarchies(self, *, by_use: bool) -> dict[Step, Claim]:
        """The upward step of each hierarchy. Those that only their use reveals cost a look at the graph."""
        self.measures.prefetch(self._possible_hierarchies)
        claims = {name: claim for name in self._possible_hierarchies if (claim := self.claim(name))}
        claims |= dict(self._by_use()) if by_use else {}
        return {Step(name, c.trait.upward): c for name, c in claims.items() if c.trait.name in FAMILIES}

    @cached_property
    def _possible_hierarchies(self) -> list[str]:
        def is_possible(name: str) -> bool:
            if hint := self.hint(name):
                return hint.trait.name in FAMILIES
            return bool(self.words(name).direction()) or self.sorts.joins_places(name)

        return sorted(filter(is_possible, {*self.snapshot.catalogue.predicates, *self.properties.names}))

    def _declared(self, predicate: str) -> Claim | None:
        equivalents = self.properties.equivalents(Step(predicate))
        if Step(predicate, forward=False) in equivalents:
            return Claim.of("symmetric", STATED, "declared symmetric")
        if any(other.predicate in self.properties.transitive for other in equivalents):
            found = self._measured(predicate)
            trait = found.trait if found and found.trait.name in FAMILIES else Trait("transitive")
            return Claim(trait, Belief(STATED, "declared transitive"))
        return None

    def _measured(self, predicate: str) -> Claim | None:
        hint, shape = self.hint(predicate), self.shape(Step(predicate))
        return by_shape.checked(hint, self.words(predicate), shape, self.sorts) if shape else hint

    def _by_name(self, predicate: str) -> Claim | None:
        if predicate not in self._named:
            self._named[predicate] = self._read_name(predicate)
        return self._named[predicate]

    def _read_name(self, predicate: str) -> Claim | None:
        if known := well_known(self._iris.get(predicate, predicate)):
            return Claim(known[0], Belief(KNOWN, f"defined so in {known[1]}"))
        if found := self.words(predicate).trait:
            # Whether membership or supply passes along a chain depends on the field.
            score = PRESUMED if found[0].name == "transitive" else NAMED
            return Claim(found[0], Belief(score, f'its name says "{found[1]}"'))
        return None

    def _by_equivalent(self, step: Step) -> Claim | None:
        for other in sorted(self.properties.equivalents(step) - {step}):
            if claim := self._by_name(other.predicate):
                (name, upward), relation = claim.trait, "equivalent to" if other.forward else "the inverse of"
                upward = upward == other.forward or name not in DIRECTED
                return Claim.of(
                    name, claim.belief.score, f"declared {relation} {self.spoken(other.predicate)}", upward
                )
        return None

    def _by_use(self) -> Iterator[tuple[str, Claim]]:
        found = {step: n for step, n in self.measures.containment.items() if not self.hint(step.predicate)}
        self.measures.prefetch(step.predicate for step in found)
        for step, (hits, pairs) in found.items():
            shape = self.shape(step)
            if (
                not self.claim(step.predicate)
                and shape
                and shape.tail.degree < 2
                and by_shape.converges(shape)
            ):
                family = by_shape.family_of_wholes(shape, self.sorts)
                reason = f"it joins two objects of one subject in {hits} of {pairs} cases"
                # Laplace's rule of succession, so that a handful of cases proves little.
                yield step.predicate, Claim.of(family, (hits + 1) / (pairs + 2), reason, step.forward)
