"""The whole profile of a graph, as facts with their reasons."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kgneo.profile.climbing import climbed
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes, identities, is_blank
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, POSSIBLE, PRESUMED, STATED, Belief, Claim
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

_SUBCLASSES_NAMED = 3
_FACTS = {
    "transitive": "transitive",
    "symmetric": "symmetric",
    "locates": "saying where",
    "classifies": "saying of what kind",
    "direct": "holding only where stated",
}


@dataclass(frozen=True)
class Entry:
    """One fact about a predicate or a type."""

    kind: str
    name: str
    label: str | None
    fact: str
    trait: str | None
    """The predicate's trait as `--assume` takes it, if the fact is one."""
    score: float
    reason: str


def read_profile(snapshot: Snapshot, predicates: Sequence[str]) -> list[Entry]:
    """The facts about some predicates, then about those that are only declared, then about types."""
    profile, glossary = Profile.of(snapshot), Glossary(snapshot)
    profile.measures.prefetch(predicates)
    hierarchies = {step.predicate: claim for step, claim in profile.hierarchies(by_use=True).items()}
    families = {claim.trait.name for claim in hierarchies.values() if claim.belief.score > POSSIBLE}
    labels, entries = glossary.labels("predicate"), []
    for name in [*predicates, *sorted(profile.properties.names.intersection(glossary.aliases("predicate")))]:
        claim = hierarchies.get(name) or profile.claim(name)
        for fact, trait, belief in _facts(profile, name, claim, families):
            fact = (
                fact
                if belief.score > PRESUMED
                else f"{fact} ({'presumed' if belief.score > POSSIBLE else 'in doubt'})"
            )
            entries.append(Entry("predicate", name, labels.get(name), fact, trait, *belief))
    return [*entries, *_subclasses(snapshot)]


def _facts(
    profile: Profile, name: str, claim: Claim | None, families: set[str]
) -> Iterator[tuple[str, str | None, Belief]]:
    """`families` are those of which the graph has a hierarchy."""
    step, properties = Step(name), profile.properties
    if name in identities(profile.snapshot):
        yield "joining the nodes of one entity", None, Belief(STATED, "its name says so")
        return
    if name not in profile.snapshot.catalogue.predicate_numbers and profile.shape(step) is None:
        claim = None
    climbs = defaultdict(list)
    for family, belief in climbed(profile, step).items():
        if family in families and belief.score > POSSIBLE:
            climbs[belief.score].append(family)
    if claim:
        trait, direction = claim.trait, "upwards" if claim.trait.upward else "downwards"
        fact = f"a hierarchy of {trait.name}, {direction}" if trait.name in FAMILIES else _FACTS[trait.name]
        sure = [family for score, some in climbs.items() for family in some if score > PRESUMED]
        yield (
            fact + (f", climbing {', '.join(sure)}" if sure and trait.name not in FAMILIES else ""),
            str(trait),
            claim.belief,
        )
    elif "places" in climbs[PRESUMED]:
        yield "saying where, climbing places", "locates", Belief(PRESUMED, "it leads to places")
    in_use = profile.snapshot.catalogue.predicate_numbers
    for other in sorted(properties.implying(step)):
        if other.predicate != name and other.predicate in in_use:
            is_own = other in properties.equivalents(step)
            relation = "taking in" if not is_own else "equivalent to" if other.forward else "the inverse of"
            yield (
                f"{relation} {'^' * (not is_own and not other.forward)}{other.predicate}",
                None,
                Belief(STATED, "declared"),
            )
    for chain in sorted(properties.chains.get(name, ())):
        yield f"taking in {'/'.join(chain)}", None, Belief(STATED, "declared as a property chain")


def _subclasses(snapshot: Snapshot) -> Iterator[Entry]:
    glossary = Glossary(snapshot)
    for name in sorted(Classes.of(snapshot).below):
        if not is_blank(name) and (others := glossary.subclasses(name)):
            more = f" and {len(others) - _SUBCLASSES_NAMED:,} more" if len(others) > _SUBCLASSES_NAMED else ""
            fact = f"taking in {', '.join(others[:_SUBCLASSES_NAMED])}{more}"
            label = glossary.labels("type").get(name)
            yield Entry("type", name, label, fact, None, STATED, "declared subclasses")
