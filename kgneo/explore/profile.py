"""The whole profile of a graph, as facts with their reasons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kgneo.inference.candidates import TAU
from kgneo.inference.entries import Inference
from kgneo.inference.graphs import inference_of
from kgneo.inference.model import Verdict
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes, identities, is_blank
from kgneo.profile.traits import FAMILIES, NONE
from kgneo.rules.ruleset import SURE
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

_MEASURED = 40
"""The evidence on so many of the largest predicates is read. The others are judged by their names."""
_SUBCLASSES_NAMED = 3
_FACTS = {
    "transitive": "transitive",
    "symmetric": "symmetric",
    "locates": "saying where, climbing places",
    "classifies": "saying of what kind, climbing kinds",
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
    inference, glossary = inference_of(snapshot), Glossary(snapshot)
    seen, labels, entries = inference.seen, glossary.labels("predicate"), []
    measured = sorted(seen.edges, key=lambda name: (-seen.edges[name], name))[:_MEASURED]
    seen.prefetch(map(Step, measured))
    for name in [*predicates, *sorted(seen.axioms.names.intersection(glossary.aliases("predicate")))]:
        if name in identities(snapshot):
            facts = [_Fact("joining the nodes of one entity", None, Verdict.certain("its name says so"))]
        else:
            facts = [*_trait(inference, name, is_measured=name in measured), *_declared(inference, name)]
        for fact, trait, verdict in facts:
            fact += " (presumed)" * (verdict.probability < SURE)
            score = round(verdict.probability, 2)
            entries.append(Entry("predicate", name, labels.get(name), fact, trait, score, verdict.reason))
    return [*entries, *_subclasses(snapshot)]


class _Fact(NamedTuple):
    text: str
    trait: str | None
    verdict: Verdict


def _trait(inference: Inference, name: str, *, is_measured: bool) -> Iterator[_Fact]:
    """A predicate's trait, if one is more likely than not."""
    if name not in inference.seen.edges:
        return
    odds = inference.traits.of(Step(name)) if is_measured else inference.traits.by_name(Step(name))
    for trait, verdict in odds.verdicts.items():
        is_told = trait.name == "transitive" and name in inference.seen.axioms.transitive
        if trait != NONE and verdict.probability > TAU and not is_told:
            hierarchy = f"a hierarchy of {trait.name}, {'upwards' if trait.upward else 'downwards'}"
            yield _Fact(hierarchy if trait.name in FAMILIES else _FACTS[trait.name], str(trait), verdict)


def _declared(inference: Inference, name: str) -> Iterator[_Fact]:
    step, axioms = Step(name), inference.seen.axioms
    if name in axioms.transitive:
        yield _Fact("transitive", "transitive", Verdict.certain("declared"))
    for other in sorted(axioms.implying(step)):
        if other.predicate != name and other.predicate in inference.seen.edges:
            is_own = other in axioms.equivalents(step)
            relation = "taking in" if not is_own else "equivalent to" if other.forward else "the inverse of"
            mark = "^" * (not is_own and not other.forward)
            yield _Fact(f"{relation} {mark}{other.predicate}", None, Verdict.certain("declared"))
    for chain in sorted(axioms.chains.get(name, ())):
        yield _Fact(f"taking in {'/'.join(chain)}", None, Verdict.certain("declared as a property chain"))


def _subclasses(snapshot: Snapshot) -> Iterator[Entry]:
    glossary = Glossary(snapshot)
    for name in sorted(Classes.of(snapshot).below):
        if not is_blank(name) and (others := glossary.subclasses(name)):
            more = f" and {len(others) - _SUBCLASSES_NAMED:,} more" if len(others) > _SUBCLASSES_NAMED else ""
            fact = f"taking in {', '.join(others[:_SUBCLASSES_NAMED])}{more}"
            label = glossary.labels("type").get(name)
            yield Entry("type", name, label, fact, None, 1.0, "declared subclasses")
