"""Law 4 under inference: predicates that stand for each other are wordings, and share all their patterns."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from kgneo.matching.closures import extension_of
from kgneo.matching.ends import level_of
from kgneo.matching.judgements import Judgement
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import FAMILIES, STATED
from kgneo.rules.patterns import Pattern, any_step
from kgneo.store.steps import Step


class Wordings:
    """The other wordings of a predicate. `taken` gives the patterns that any predicate takes on its own."""

    def __init__(self, profile: Profile, predicate: str, taken: Callable[[str], list[Judgement]]) -> None:
        self._profile, self._own, self._taken = profile, Step(predicate), taken
        found, names = [self._own], {predicate}
        for wording in found:
            for other in self._mutual(wording.predicate):
                if other.predicate not in names:
                    names.add(other.predicate)
                    found.append(other if wording.forward else other.reverse())
        self.steps = sorted(found[1:])
        """Each as it runs from the predicate's tail to its head."""
        self.has_inverse = any(not step.forward for step in self.steps)

    def own(self) -> list[Judgement]:
        """The patterns that the predicate takes on its own. A wording counts on every type."""
        taken = self._taken(self._own.predicate)
        return [replace(each, barred=()) if each.item.step in self.steps else each for each in taken]

    def borrowed(self) -> dict[Pattern, Judgement]:
        """The patterns that the predicate takes only because of another wording.

        A bar is for one end of a pattern and cannot be turned round, so an inverse lends none that has one.
        """
        own = self.own()
        theirs = [
            self._lent(each if step.forward else each.reversed(), step)
            for step in self.steps
            for each in self._taken(step.predicate)
            if step.forward or not each.barred
        ]
        extended = [new for each in (*own, *theirs) for new in self._extending_own(each)]
        # The bar on a climb stays only with the predicate's own extension, so that no other overrides it.
        theirs = [
            replace(each, barred=()) if len(each.pattern) > 1 or each.item.step in self.steps else each
            for each in theirs
        ]
        known, found = {(self._own,), *(each.pattern for each in own)}, dict[Pattern, Judgement]()
        for each in sorted([*extended, *theirs], key=lambda each: (not each.barred, -each.score)):
            if each.pattern not in known:
                found.setdefault(each.pattern, each)
        return found

    def _mutual(self, predicate: str) -> Iterator[Step]:
        for other in self._single_steps(predicate):
            is_eligible = other.predicate != predicate and self._may_share(predicate, other.predicate)
            if is_eligible and Step(predicate, other.forward) in self._single_steps(other.predicate):
                yield other

    def _single_steps(self, predicate: str) -> list[Step]:
        """Those that stand for a predicate on every type."""
        steps = (each.item.step for each in self._taken(predicate) if not each.barred)
        return sorted(filter(None, steps))

    def _may_share(self, first: str, second: str) -> bool:
        """The steps of a hierarchy stand for each other without meaning the same, as `city` and `state` do.

        A predicate that a user has called direct must not get another's climbs.
        """
        claims = [claim for claim in map(self._profile.claim, (first, second)) if claim]
        return (
            sum(claim.trait.name in FAMILIES for claim in claims) < 2
            and not any(claim.trait.name == "direct" and claim.belief.score == STATED for claim in claims)
            and level_of(self._profile, Step(first)) == level_of(self._profile, Step(second))
        )

    def _extending_own(self, judgement: Judgement) -> Iterator[Judgement]:
        """A step that may come before or after one wording may do so with the predicate itself."""
        for wording in self.steps:
            if extension := extension_of(wording, judgement.pattern):
                comes_after, steps = extension[0], any_step(extension[1])
                pattern = (self._own, *steps) if comes_after else (*steps, self._own)
                yield replace(self._lent(judgement, wording), pattern=pattern)

    def _lent(self, judgement: Judgement, wording: Step) -> Judgement:
        reason = f"holds for {self._profile.spoken(wording.predicate)}, which is another wording"
        return Judgement(judgement.pattern, judgement.score, 0.0, None, None, reason, barred=judgement.barred)
