"""What a rule is asked, and what it answers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from kgneo.rules.patterns import Pattern, bare, describes, is_single_path, reverse, shortest, steps_of
from kgneo.rules.ruleset import Change, Climbs, Item, Support
from kgneo.store.statements import Type
from kgneo.store.steps import Step

ROUNDING = 1e-9
"""A score that falls short of a threshold by less than this reaches it."""


@dataclass(frozen=True)
class Relation:
    """One directed edge of a question. A node must have all the types of its end."""

    predicate: str
    tail_types: frozenset[Type] = frozenset()
    head_types: frozenset[Type] = frozenset()
    tail_anchor: int | None = None
    head_anchor: int | None = None

    def reversed(self) -> "Relation":
        return Relation(self.predicate, self.head_types, self.tail_types, self.head_anchor, self.tail_anchor)


@dataclass(frozen=True)
class Judgement:
    """A pattern's score. Of the `pairs` that it joins in the evidence, `hits` bear it out."""

    pattern: Pattern
    score: float
    prior: float
    hits: int | None
    pairs: int | None
    reason: str
    unless: tuple[Pattern, ...] = ()
    """The paths of the pattern that a user has excluded."""
    by_user: bool = False
    taken: bool = True
    """For an uncertain verdict: whether its paths count."""
    guesses: tuple[str, ...] = ()
    """The uncertain rules that it rests on, in sentences."""

    @classmethod
    def of(cls, item: Item, *, taken: bool = True) -> "Judgement":
        """An item without a probability is certain."""
        score, (prior, hits, pairs, *_) = 1.0 if item.probability is None else item.probability, item.support
        return cls(item.pattern, score, prior, hits, pairs, item.reason, taken=taken, guesses=item.guesses)

    @property
    def item(self) -> Item:
        support = Support(self.prior, self.hits, self.pairs)
        return Item(
            self.pattern, is_literal=True, probability=self.score, reason=self.reason, support=support
        )

    def reversed(self) -> "Judgement":
        return replace(self, pattern=reverse(self.pattern), unless=tuple(map(reverse, self.unless)))

    def without_guards(self) -> "Judgement":
        return self if (pattern := bare(self.pattern)) is self.pattern else replace(self, pattern=pattern)

    def covers(self, path: Pattern) -> bool:
        return describes(self.pattern, path) and not any(describes(other, path) for other in self.unless)


@dataclass(frozen=True)
class Matches:
    """The patterns that count as a relation, and the best of those that do not. Both best first."""

    accepted: tuple[Judgement, ...]
    near_misses: tuple[Judgement, ...]
    tau: float
    warnings: tuple[str, ...] = ()
    uncertain: tuple[Judgement, ...] = ()
    """The verdicts that may be wrong. Each pattern has all the paths that stand or fall with its verdict."""
    wordings: tuple[Step, ...] = ()
    """The order in which single steps count for a pair of nodes. Any others follow by name."""
    same: frozenset[str] = frozenset()
    """The wordings of the asked predicate, unless an overrule has set it apart from them."""
    climbs: Climbs = field(default_factory=Climbs)
    key: tuple[tuple[str, ...], ...] = ()
    """The properties that tell two facts about one pair apart, each with all its names."""
    change: Change | None = None

    def judgement_of(self, path: Pattern) -> Judgement:
        """The judgement that accepts a single path. A closure scores it as the weakest of its own steps."""
        if own := self._single_paths.get(path):
            return own
        whole = next(j for j in self.accepted if not is_single_path(j.pattern) and j.covers(path))
        weakest = min(self._step_scores.get(step, whole.score) for step in steps_of(path))
        return replace(whole, pattern=path, score=max(whole.score, weakest), unless=())

    @cached_property
    def _single_paths(self) -> dict[Pattern, Judgement]:
        singles = (j for j in reversed(self.accepted) if is_single_path(j.pattern))
        return {j.pattern: j for j in map(Judgement.without_guards, singles)}

    @cached_property
    def _step_scores(self) -> dict[Step, float]:
        worst_first = sorted(self._single_paths.values(), key=lambda judgement: judgement.score)
        return {step: j.score for j in worst_first if len(j.pattern) <= 2 for step in steps_of(j.pattern)}


@dataclass(frozen=True)
class End:
    """The types at one end of an edge. An anchor that is given none has its own."""

    types: frozenset[Type] = frozenset()


def within_hops(judgements: Iterable[Judgement], predicate: str, hops: int | None) -> list[Judgement]:
    """Those of all patterns but the predicate itself that have a path of at most so many steps."""
    others = (judgement for judgement in judgements if judgement.pattern != (Step(predicate),))
    return [judgement for judgement in others if not hops or shortest(judgement.pattern) <= hops]


def best_by_pattern(judgements: Iterable[Judgement]) -> dict[Pattern, Judgement]:
    """Each pattern's best judgement, and of equals the first. Weak reasons do not add up."""
    best: dict[Pattern, Judgement] = {}
    for judgement in judgements:
        if judgement.pattern not in best or judgement.score > best[judgement.pattern].score:
            best[judgement.pattern] = judgement
    return best
