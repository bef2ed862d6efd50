"""Sorts predicates into groups of wordings, which share an entry.

Each predicate joins its likeliest wording among those that are larger, and the largest of a group leads it.
So a group is found from any of its members, without a look at the rest of the graph.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from kgneo.inference.candidates import Candidate, Row
from kgneo.inference.observations import Observations
from kgneo.inference.wordings import Wordings
from kgneo.profile.traits import Trait
from kgneo.rules.ruleset import SURE, Item, RuleSet
from kgneo.store.steps import Step


class Decided(NamedTuple):
    """What people have settled."""

    rules: RuleSet = RuleSet()
    apart: tuple[tuple[str, str], ...] = ()
    """Further pairs of predicates that are no wordings."""


class Groups:
    """What people have `decided` and what the graph declares overrule the model."""

    def __init__(self, seen: Observations, wordings: Wordings, tau: float, decided: Decided) -> None:
        self._seen, self._wordings, self._tau = seen, wordings, tau
        entries = decided.rules.predicates
        self._leaders = {entry.name for entry in entries}
        self._placed = {
            item.step.predicate: Step(entry.name, item.step.forward)
            for entry in entries
            for item in entry.same
            if item.step and item.step.predicate != entry.name and not item.requires
        }
        self._apart = {
            frozenset((wording.step.predicate, item.step.predicate))
            for entry in entries
            for wording in entry.wordings
            for item in (*entry.never, *entry.includes, *filter(_is_refused_wording, entry.doubts))
            if wording.step and item.step
        } | {*map(frozenset, decided.apart)}
        self._parents: dict[str, Candidate | None] = {}

    def leader(self, step: Step) -> Step:
        """The wording that names a step's entry, as it runs along the step."""
        while parent := self._parent(step.predicate):
            step = parent.step if step.forward else parent.step.reverse()
        return step

    def members(self, leader: str) -> Mapping[Step, Candidate]:
        """The other wordings along the leader, the largest first, each with the link that adds it."""
        found, pending = dict[Step, Candidate](), [Step(leader)]
        for parent in pending:
            others = self._decided_about(parent.predicate)
            others += (each.step for each in self._links(parent.predicate, is_upward=False))
            self._seen.prefetch(step for other in others for step in self._larger(other.predicate))
            for name in sorted({other.predicate for other in others}):
                link = self._parent(name)
                if link and link.step.predicate == parent.predicate:
                    pending.append(step := Step(name, link.step.forward == parent.forward))
                    found[step] = self._as_member(link, step, parent, found.get(parent))
        return dict(sorted(found.items(), key=lambda each: self._rank(each[0].predicate), reverse=True))

    def decided_wordings(self, step: Step) -> list[Step]:
        """The other steps that people have put in one entry with a step, as they run along it."""
        leader = self._placed.get(step.predicate, Step(step.predicate))
        others = (Step(name, its.forward) for name, its in self._placed.items() if its[0] == leader[0])
        along = (
            each if leader.forward == step.forward else each.reverse() for each in (Step(leader[0]), *others)
        )
        return [each for each in along if each.predicate != step.predicate]

    def is_apart(self, one: str, other: str) -> bool:
        """Whether people, or an axiom of sub-properties, have settled that they are no wordings."""
        stated = (self._seen.stated.get(name) for name in (one, other))
        implying = self._seen.axioms.implying
        return (
            frozenset((one, other)) in self._apart
            or any(each and each.is_by_user and each.trait == Trait("direct") for each in stated)
            or any(step.predicate == a for a, b in ((one, other), (other, one)) for step in implying(Step(b)))
        )

    def by_way_of(self, member: str, link: Candidate) -> Candidate:
        """A link to an uncertain member is weaker by that much. Else a group drifts from name to name."""
        own = self._parent(member)
        if own is None or own.overall.verdict.probability >= SURE:
            return link
        return link.through(
            own.overall.verdict.probability, f"it joins by way of {member}, which is uncertain"
        )

    def _rank(self, predicate: str) -> tuple[bool, tuple[int, list[int]]]:
        """A predicate that has an entry in people's rules leads its group."""
        return predicate in self._leaders, self._wordings.rank(predicate)

    def _as_member(self, link: Candidate, step: Step, parent: Step, above: Candidate | None) -> Candidate:
        """A member is no likelier than the one by which it joins."""
        if link.overall.model:
            link = self._wordings.pair(parent.predicate, Step(step.predicate, link.step.forward))
            link = self.by_way_of(parent.predicate, link if parent.forward else link.reversed())
        weaker = min((link, above or link), key=lambda each: each.overall.verdict.probability)
        return replace(link, predicate=parent, step=step, overall=weaker.overall, by_type=())

    def _parent(self, predicate: str) -> Candidate | None:
        if predicate not in self._parents:
            self._parents[predicate] = self._chosen_parent(predicate)
        return self._parents[predicate]

    def _chosen_parent(self, predicate: str) -> Candidate | None:
        own, rank = Step(predicate), self._rank
        if predicate in self._leaders:
            return None
        if predicate in self._placed:
            return Candidate("same", own, self._placed[predicate], Row.certain("decided in the rules"))
        equivalents = sorted(self._seen.axioms.equivalents(own), key=lambda s: (rank(s.predicate), s.forward))
        if (largest := equivalents[-1]).predicate != predicate:
            reason = "declared equivalent" if largest.forward else "declared the inverse"
            return Candidate("same", own, largest, Row.certain(reason))
        links = (self.by_way_of(each.step.predicate, each) for each in self._links(predicate, is_upward=True))
        return max(
            (each for each in links if each.holds_everywhere(self._tau)),
            key=lambda each: (each.overall.verdict.probability, rank(each.step.predicate)),
            default=None,
        )

    def _links(self, predicate: str, *, is_upward: bool) -> Iterable[Candidate]:
        """Its larger or its smaller wordings. Each must pass the other's screen, to be found from it."""
        wordings, larger = self._wordings, self._larger(predicate)
        steps = larger if is_upward else [step for step in wordings.passed(predicate) if step not in larger]
        steps = [step for step in steps if not self.is_apart(predicate, step.predicate)]
        self._seen.prefetch(steps)
        likely = [step for step in steps if wordings.pair(predicate, step).holds_everywhere(self._tau)]
        mutual = [step for step in likely if Step(predicate, step.forward) in wordings.passed(step.predicate)]
        return wordings.candidates(predicate, mutual)

    def _larger(self, predicate: str) -> list[Step]:
        rank = self._rank
        return [step for step in self._wordings.passed(predicate) if rank(step.predicate) > rank(predicate)]

    def _decided_about(self, predicate: str) -> list[Step]:
        placed = (Step(name) for name, leader in self._placed.items() if leader.predicate == predicate)
        return [
            step
            for step in (*placed, *self._seen.axioms.equivalents(Step(predicate)))
            if step[0] != predicate
        ]


def _is_refused_wording(doubt: Item) -> bool:
    return doubt.under == "same" and doubt.probability == 0 and not doubt.is_typed
