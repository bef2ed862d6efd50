"""Each candidate rule has a row of features for all its types, and one for each common type."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from kgneo.inference.evidence import Shape
from kgneo.inference.model import Features, Model, Verdict
from kgneo.rules.patterns import format_pattern
from kgneo.rules.ruleset import Item, Support
from kgneo.store.steps import Step

TAU = 0.5
"""A candidate is taken if it is more likely than not, unless a user has chosen otherwise."""
POSSIBLE = 0.2
"""A less likely candidate is no doubt, and no search for further ones goes on from it."""

ENOUGH = 8
"""A type with so many sampled edges is judged on its own."""
_APART = 0.4
"""A type's own verdict stands if its probability is so far from that on all types. Less may be noise."""


class Row(NamedTuple):
    model: str
    features: Features
    verdict: Verdict
    type: str | None = None

    @classmethod
    def judged(cls, model: Model, name: str, features: Features, type_: str | None = None) -> "Row":
        return cls(name, features, model.verdict(name, features), type_)

    @classmethod
    def certain(cls, reason: str, probability: float = 1.0, type_: str | None = None) -> "Row":
        return cls("", {}, Verdict.certain(reason, probability), type_)

    def at_most(self, probability: float, reason: str) -> "Row":
        if self.verdict.probability <= probability:
            return self
        return self._replace(verdict=self.verdict._replace(probability=probability, overrule=reason))


@dataclass(frozen=True)
class Candidate:
    """That a step stands in one list of a predicate's entry."""

    kind: str
    """The list: same, includes, climbs or inherits."""
    predicate: Step
    step: Step
    overall: Row
    by_type: tuple[Row, ...] = ()
    """By the type at which the step starts or, if it `is_turned`, ends."""
    is_turned: bool = False
    shape: Shape | None = None
    """The step's, from which an example is taken."""
    support: Support = Support()  # noqa: RUF009 (it is a tuple)
    pairs: float | None = None
    """About how many pairs of nodes it brings."""
    apart: float = _APART

    @property
    def exceptions(self) -> list[Row]:
        overall = self.overall.verdict.probability
        return [row for row in self.by_type if abs(row.verdict.probability - overall) >= self.apart]

    @property
    def probability(self) -> float:
        """On the types that bear it out best."""
        return max(row.verdict.probability for row in (self.overall, *self.exceptions))

    def holds_everywhere(self, tau: float) -> bool:
        return all(row.verdict.probability >= tau for row in (self.overall, *self.exceptions))

    def through(self, probability: float, reason: str) -> "Candidate":
        """The same, where it holds only if something else does, which has a probability of its own."""
        overall, *by_type = (
            row.at_most(probability * row.verdict.probability, reason)
            for row in (self.overall, *self.by_type)
        )
        return replace(self, overall=overall, by_type=tuple(by_type), apart=probability * self.apart)

    def reversed(self) -> "Candidate":
        """The same, for the predicate read from its other end."""
        return replace(
            self,
            predicate=self.predicate.reverse(),
            step=self.step.reverse(),
            is_turned=not self.is_turned,
            shape=self.shape and self.shape.reversed(),
        )

    def items(self, tau: float) -> Iterator[Item]:
        """One for all types, and one for each type on which the verdict at tau is the other one."""
        is_taken = self.overall.verdict.probability >= tau
        apart = [row for row in self.exceptions if (row.verdict.probability >= tau) != is_taken]
        types = tuple(row.type for row in apart if row.type)
        item = self._item(self.overall)
        yield replace(item, not_end=types) if self.is_turned else replace(item, not_start=types)
        for row in apart:
            item = self._item(row)
            yield replace(item, end=row.type) if self.is_turned else replace(item, start=row.type)

    def _item(self, row: Row) -> Item:
        example, pairs = "", self.pairs
        if self.shape:
            uses = [use for use in self.shape.uses if row.type in (None, use[self.is_turned == self.step[1]])]
            tail, head = max(uses or self.shape.uses, key=lambda use: use.size).example
            example = f"{tail} -{format_pattern((Step(self.step.predicate),))}-> {head}"
            pairs = pairs and pairs * sum(use.size for use in uses) / self.shape.size
        return Item(
            (self.step,),
            is_literal=self.kind != "same",
            under=self.kind,
            probability=row.verdict.probability,
            reason=row.verdict.reason,
            support=self.support._replace(
                terms=row.verdict.terms, veto=row.verdict.overrule, brings=pairs, example=example
            ),
        )
