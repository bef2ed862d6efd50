"""Puts the verdicts on a predicate's candidates together as its entry."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from kgneo.inference.axioms import declared
from kgneo.inference.candidates import POSSIBLE, TAU, Candidate, Row
from kgneo.inference.climbs import climbs, inclusions, likely_steps
from kgneo.inference.groups import Decided, Groups
from kgneo.inference.inherits import inherits
from kgneo.inference.model import Model
from kgneo.inference.observations import Observations
from kgneo.inference.presumptions import presumed
from kgneo.inference.relations import Relation
from kgneo.inference.traits import Traits
from kgneo.inference.wordings import Wordings
from kgneo.profile.traits import Trait
from kgneo.rules.ruleset import Entry, Item
from kgneo.store.steps import Step

_NEAR_MISSES = 20
_UNDECIDED = Decided()


class Inference:
    """The rules of one graph at one tau. An entry is the same whichever predicate was asked first."""

    def __init__(
        self, seen: Observations, model: Model, tau: float = TAU, decided: Decided = _UNDECIDED
    ) -> None:
        self.seen, self.model, self._tau = seen, model, tau
        self.traits = Traits(seen, model)
        self.wordings = Wordings(seen, model, self.traits)
        self.groups = Groups(seen, self.wordings, tau, decided)
        self._entries: dict[str, Entry] = {}
        self._groups: dict[str, Entry] = {}

    def entry_of(self, predicate: str) -> Entry:
        """The one that it shares with its other wordings."""
        leader = self.groups.leader(Step(predicate)).predicate
        if leader not in self._entries:
            self._entries[leader] = self._entry(leader)
        return self._entries[leader]

    def relation(self, leader: str) -> Relation:
        steps = (item.step for item in self._wordings_of(leader).same)
        others = (step for step in steps if step and step.predicate != leader)
        return Relation([Step(leader), *others], self.seen, self.model, self.traits)

    def paths(self, relation: Relation) -> Iterator[Candidate]:
        """The candidates for all that a relation climbs, includes and inherits."""
        stated = (self.seen.stated.get(step.predicate) for step in relation.steps)
        if any(each and each.is_by_user and each.trait.name in ("direct", "symmetric") for each in stated):
            return
        upward, turned = inherits(relation), relation.reversed()
        yield from upward
        found = [*self._hierarchy(relation, [each.step for each in upward if each.probability >= POSSIBLE])]
        odds = turned.odds()
        if odds.hierarchy + odds["locates"] + odds["classifies"] >= POSSIBLE / 2:
            found += self._hierarchy(turned, [])
        # Its own edges give the same paths from either end, but law 1 counts an edge from the lower one.
        is_downward = odds.hierarchy > max(relation.odds().hierarchy, POSSIBLE / 2)
        against = (relation if is_downward else turned).steps
        yield from (each for each in found if each.step not in against or each.predicate not in against)

    def _hierarchy(self, relation: Relation, below: list[Step]) -> Iterator[Candidate]:
        """What a relation climbs at its end, and what it includes if it leads up a hierarchy itself."""
        if relation.odds().hierarchy < POSSIBLE:
            yield from climbs(relation)
            return
        shapes = relation.shapes()
        beside = (step for each in shapes for step in likely_steps(relation, each.start, each.start.tallies))
        arriving = (step.reverse() for each in shapes for step in self.seen.steps_at(each.end))
        named = (step for step in arriving if self.traits.by_name(step).hierarchy >= TAU)
        included = inclusions(relation, [*below, *beside, *named])
        climbed = climbs(
            relation, (each.shape for each in included if each.shape and each.probability >= POSSIBLE)
        )
        above = {each.step for each in climbed if each.probability >= POSSIBLE} - {
            each.step for each in included
        }
        yield from (*climbed, *included, *inclusions(relation, above))

    def _outsiders(self, relation: Relation) -> Iterator[Candidate]:
        """The predicates outside a group that may be wordings of a member, or that the screen has refused."""
        own, leader = {step.predicate for step in relation.steps}, relation.steps[0].predicate
        for member in relation.steps:
            name = member.predicate
            steps = [step for step in self.wordings.passed(name) if step.predicate not in own]
            steps = [step for step in steps if not self.groups.is_apart(name, step.predicate)]
            for found in self.wordings.candidates(name, steps):
                candidate = self.groups.by_way_of(name, found)
                yield candidate if member.forward else candidate.reversed()
        for step, row in self.wordings.screened(leader).items():
            if step.predicate not in own and step not in self.wordings.passed(leader):
                support = self.wordings.support(Step(leader), step, is_read=False)
                yield Candidate("same", Step(leader), step, row, support=support)

    def _spread(self, paths: list[Candidate], relation: Relation) -> Iterator[Candidate]:
        """Law 4: what holds for a step holds for its wordings."""
        own, wordings = {step.predicate for step in relation.steps}, self.wordings
        taken = [each for each in paths if each.probability >= self._tau]
        likely = {each.step.predicate: wordings.passed(each.step.predicate, POSSIBLE) for each in taken}
        self.seen.prefetch(step for steps in likely.values() for step in steps)
        for each in taken:
            name, is_forward = each.step[:2]
            if name in own:
                side = relation if each.step in relation.steps else relation.reversed()
                yield from (replace(each, step=step, shape=self.seen.shape(step)) for step in side.steps)
                continue
            settled = {*self.seen.axioms.implying(each.step), *self.groups.decided_wordings(each.step)}
            for implying in sorted(settled):
                yield replace(each, step=implying, shape=self.seen.shape(implying))
            for other in wordings.candidates(
                name, [step for step in likely[name] if step.predicate not in own]
            ):
                if other.holds_everywhere(self._tau) and not self.groups.is_apart(name, other.step.predicate):
                    step = other.step if is_forward else other.step.reverse()
                    spread = each.through(
                        other.overall.verdict.probability, f"it is another wording of {name}"
                    )
                    yield replace(spread, step=step, shape=self.seen.shape(step), pairs=other.pairs)

    def _symmetry(self, relation: Relation) -> Candidate:
        own, verdict = relation.steps[0], relation.odds().verdicts[Trait("symmetric")]
        shape = self.seen.shape(own.reverse())
        pairs = shape.beyond([own]) if shape else None
        return Candidate("same", own, own.reverse(), Row("", {}, verdict), shape=shape, pairs=pairs)

    def _wordings_of(self, leader: str) -> Entry:
        """An entry with nothing but `same`."""
        if leader not in self._groups:
            members = self.groups.members(leader)
            symmetry = self._symmetry(Relation([Step(leader), *members], self.seen, self.model, self.traits))
            taken = [*members.values(), *[symmetry] * (symmetry.probability >= self._tau)]
            self._groups[leader] = Entry(leader, tuple(next(each.items(self._tau)) for each in taken))
        return self._groups[leader]

    def _entry(self, leader: str) -> Entry:
        relation = self.relation(leader)
        best: dict[object, Candidate] = {}
        paths = [*self.paths(relation)]
        candidates = [*self._outsiders(relation), *paths, *self._spread(paths, relation)]
        candidates += (each for each in [self._symmetry(relation)] if each.probability < self._tau)
        for each in sorted(candidates, key=lambda each: (-each.probability, each.step)):
            place = "includes" if each.kind == "same" else each.kind
            best.setdefault((place, each.predicate.forward or each.kind == "same", each.step[0]), each)
        items = [item for each in best.values() for item in self._items(each, relation)]
        taken = [*declared(relation), *(item for item in items if (item.probability or 0) >= self._tau)]
        refused = [item for item in items if (item.probability or 0) < self._tau]
        doubts = [*(item for item in refused if (item.probability or 0) >= POSSIBLE), *presumed(relation)]
        lists = {
            "includes": _distinct(item for item in taken if item.under in ("same", "includes")),
            "climbs": _distinct(item for item in taken if item.under == "climbs"),
            "inherits": _distinct(item for item in taken if item.under == "inherits"),
            "doubts": _distinct(item for item in doubts if not _is_among(item, taken)),
            "near_misses": tuple(item for item in refused if item not in doubts and _is_near(item))[
                :_NEAR_MISSES
            ],
        }
        return replace(self._wordings_of(leader), **lists)  # type: ignore[arg-type]

    def _items(self, candidate: Candidate, relation: Relation) -> Iterator[Item]:
        """As the leader runs."""
        is_at_tail = candidate.kind != "same" and not candidate.predicate.forward
        if candidate.kind == "includes":
            side = relation.reversed() if is_at_tail else relation
            for item in candidate.items(self._tau):
                for each in _at_level(item, candidate, side):
                    yield each.reversed() if is_at_tail else each
        else:
            for item in candidate.items(self._tau):
                yield replace(item, is_at_tail=is_at_tail, is_literal=True)


def _at_level(item: Item, candidate: Candidate, relation: Relation) -> list[Item]:
    """A relation that names a level includes another step only where that ends at the level."""
    if relation.level < TAU or candidate.shape is None:
        return [item]
    return [replace(item, end=name) for name in sorted(relation.end_types & candidate.shape.end.types.keys())]


def _is_among(item: Item, others: Iterable[Item]) -> bool:
    cores = ("same", "includes")
    return any(
        item.has_paths_of(other) and (item.under == other.under or {item.under, other.under} <= {*cores})
        for other in others
    )


def _distinct(items: Iterable[Item]) -> tuple[Item, ...]:
    found = list[Item]()
    for item in items:
        found += [] if _is_among(item, found) else [item]
    return tuple(found)


def _is_near(item: Item) -> bool:
    """Whether a reader might have expected it to count."""
    return item.under == "same" or bool(item.support.pairs) or (item.probability or 0) >= POSSIBLE / 10
