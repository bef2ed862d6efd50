"""Which candidates are right in a generated graph."""

from collections import Counter
from functools import cached_property

from kgneo.inference.candidates import Candidate
from kgneo.inference.observations import Types
from kgneo.profile.traits import FAMILIES, Trait
from kgneo.store.steps import Step
from scripts.fitting.crowding import ADDED
from scripts.fitting.domains import Relation
from scripts.fitting.styles import Meaning, Written


class Truth:
    """A step with several meanings is taken in the commonest, on the types in question."""

    def __init__(self, graph: Written) -> None:
        self._graph, self._facts = graph, graph.facts

    def meanings(self, step: Step, starts: Types = None, ends: Types = None) -> list[Meaning]:
        """The commonest first."""
        found = Counter[Meaning]()
        for (meaning, *labels), count in self._graph.meanings[step.predicate].items():
            start, end = labels if step.forward else labels[::-1]
            if (starts is None or start in starts) and (ends is None or end in ends):
                found[meaning if step.forward else meaning.reversed()] += count
        return [meaning for meaning, _ in found.most_common()]

    def trait(self, step: Step) -> Trait:
        meaning = self.meanings(step)[0]
        trait = Trait(meaning.trait)
        return trait if meaning.is_forward else trait.reversed()

    def is_level(self, step: Step) -> bool:
        meaning = self.meanings(step)[0]
        return meaning.is_level and meaning.is_forward

    def is_wording(self, own: Step, step: Step, type_: str | None = None) -> bool | None:
        """None where that is a matter of taste: a level's name beside a general one for the same edges."""
        starts = None if type_ is None else [type_]
        verdicts = {_are_one(a, b) for a in self.meanings(own, starts) for b in self.meanings(step, starts)}
        return True if True in verdicts else None if None in verdicts else False

    def holds(self, candidate: Candidate, type_: str | None) -> bool | None:
        """None where nothing in the graph could tell."""
        assert candidate.shape is not None
        starts = candidate.shape.start.types if type_ is None else [type_]
        step = self.meanings(candidate.step, starts, candidate.shape.end.types)[0]
        own = self.meanings(candidate.predicate)
        if step.relation is own[0].relation and step.relation.head in step.relation.tail:
            is_transitive = step.trait in (*FAMILIES, "transitive") and step.is_forward == own[0].is_forward
            return is_transitive and step.relation.id not in self._facts.spanning
        if not (step.is_forward and own[0].is_forward):
            return False
        is_family = step.trait in FAMILIES
        is_kin = is_family and step.trait == own[0].trait
        if candidate.kind == "includes":
            return is_kin
        if candidate.kind == "inherits":
            above = self.meanings(candidate.predicate, candidate.shape.end.types)[:1]
            spans = any(each.relation.id in self._facts.spanning for each in above)
            return (is_kin or self._passes(step, own)) and not spans
        if step.relation.id in self._facts.spanning:
            return False if own[0].trait in FAMILIES or candidate.support.pairs else None
        if own[0].is_level and is_family and step.relation.shape == "tree":
            return True
        if own[0].is_level and step.relation.head not in {each.relation.head for each in own}:
            return False if candidate.shape.alike < 0.5 else None
        if is_family and own[0].relation.carries_up(step.trait):
            return True
        # Nobody has said what a relation that was borrowed from another domain climbs in this one.
        is_borrowed = own[0].trait == "none" and own[0].relation.id.startswith(ADDED)
        return None if is_borrowed and step.trait in ("kinds", "places") else False

    def _passes(self, step: Meaning, own: list[Meaning]) -> bool:
        """A type that lacks a relation takes it as the domain says, or by its one shortest chain of keys."""
        having = {name for each in own for name in each.relation.tail}
        relation = step.relation
        if not having.isdisjoint(relation.tail) or relation.shape != "many-one":
            return False
        is_where = own[0].trait == "places" and relation.trait == "locates" and relation.plain
        if is_where or any(each.relation.id in relation.passes for each in own):
            return True
        while new := [key for key in self._keys if key.head in having and not having.issuperset(key.tail)]:
            if relation in new:
                rivals = [key for key in new if key is not relation and {*key.tail} & {*relation.tail}]
                return own[0].is_level and (step.is_level or not rivals)
            having.update(name for key in new for name in key.tail)
        return False

    @cached_property
    def _keys(self) -> list[Relation]:
        relations = map(self._facts.domain.relations.__getitem__, self._facts.pairs)
        return [each for each in relations if each.shape == "many-one" and (each.plain or each.is_hierarchy)]


def _are_one(one: Meaning, other: Meaning) -> bool | None:
    ours, theirs = one.relation, other.relation
    if one.is_forward != other.is_forward and ours.trait != "symmetric":
        return False
    if not (one.trait in FAMILIES and one.trait == other.trait):
        return ours is theirs
    if one.is_level != other.is_level:
        return None if ours is theirs else False
    return not one.is_level or ours.head == theirs.head
