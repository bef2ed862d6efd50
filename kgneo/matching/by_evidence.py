"""Judges patterns by how well the graph itself bears them out, and by the embedding where it is silent."""

from collections.abc import Iterator
from dataclasses import replace
from math import prod

from kgneo.matching.judgements import End, Judgement
from kgneo.matching.scoring import (
    MISS_WEIGHT,
    PRIOR_MISSES,
    TAU,
    agreement,
    agreement_if_incomplete,
    by_prior,
    contradicts,
)
from kgneo.matching.stored import evidence_for
from kgneo.matching.tallies import ENOUGH_MISSES, ENOUGH_PAIRS, Path, Tallies, Tally
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import POSSIBLE, PRESUMED, SOME, STATED
from kgneo.rules.patterns import Pattern, reverse, steps_of
from kgneo.store.similarities import Similarities
from kgneo.store.steps import Step

_BY_EMBEDDING = "judged by the embedding"

_SYNONYMS = 5
"""Each synonym whose own evidence is consulted costs as much as the asked predicate."""


class Findings:
    """The evidence on `base`, which leads from the `near` end of an edge to the `far` one.

    `similarities` are those of the asked predicate, and `along` tells whether `base` runs as that does.
    Patterns come and go in the asked predicate's direction.
    """

    def __init__(
        self,
        profile: Profile,
        base: Step,
        near: End,
        far: End,
        similarities: Similarities | None,
        along: bool,
    ) -> None:
        self._profile, self._snapshot = profile, profile.snapshot
        self._base, self._near, self._far, self.along = base, near, far, along
        self._evidence = evidence_for(self._snapshot, base)
        self._tallies = Tallies(self._evidence, near, far, self._snapshot.catalogue)
        sides = ((True, similarities.forward), (False, similarities.inverse)) if similarities else ()
        self._similarity = {
            Step(name, forward == along): value for forward, values in sides for name, value in values.items()
        }

    @property
    def fans_out(self) -> bool:
        return self._evidence.fans_out

    def steps_up(self) -> dict[Step, float]:
        """The steps that often lead up from the objects of `base`, each with its score as a continuation."""
        tallies, found = self._tallies, dict[Step, float]()
        for path in sorted((path for path in tallies.seen if path[0] == self._base), key=len)[1:]:
            score = self._scored(path, self._best(path))[0] if len(path) == 2 else 0.0
            is_common = tallies.size(path) >= SOME * tallies.size(path[:-1])
            if score >= TAU or (is_common and (len(path) == 2 or path[-2] in found)):
                found.setdefault(path[-1], score)
        return found

    def judgements(self) -> Iterator[Judgement]:
        """Every pattern that has anything in its favour."""
        for path in self._tallies.seen:
            if path != (self._base,) and (self._tallies[path].hits or (len(path) == 1 and self._prior(path))):
                tally = self._best(path)
                yield self._judgement(path, *self._scored(path, tally), tally)
        yield from self._similar_continuations(self._base, self._tallies)
        yield from self._strangers()

    def checked(self, judgement: Judgement) -> Judgement:
        """A judgement from the profile, with the pattern's counts. They overrule all but what is stated."""
        path = tuple(steps_of(judgement.pattern if self.along else reverse(judgement.pattern)))
        tally = self._tallies[path]
        if judgement.pairs is not None or not tally.pairs or len(path) != len(judgement.pattern):
            return judgement
        counted = self._judgement(path, judgement.score, judgement.reason, tally)
        if POSSIBLE < judgement.score < STATED and self._is_contradicted(path):
            return replace(
                counted, score=POSSIBLE, reason=f"{judgement.reason}, but the graph contradicts it"
            )
        return counted

    def barred(self, judgement: Judgement) -> tuple[str, ...]:
        """The labels on which enough pairs fail to bear a pattern out.

        For a synonym, those are its subjects'. For a step after the predicate, they are its ends'.
        """
        pattern = judgement.pattern
        path, against, others = tuple(steps_of(pattern)), set[str](), set[str]()
        is_step_up = len(pattern) == 2 and path[0] == self._base
        if path not in self._tallies.seen or not (is_step_up or len(path) == 1):
            return ()
        holds_overall = judgement.reason == _BY_EMBEDDING or self._scored(path, self._tallies[path])[0] >= TAU
        for kind, tally in self._tallies.by_types(path, at_far_end=is_step_up).items():
            holds = self._scored(path, tally)[0] >= TAU if _decides(tally, is_step_up) else holds_overall
            (others if holds else against).update(kind)
        return tuple(sorted(against - others))

    def _best(self, path: Path) -> Tally:
        """The counts on all types, or for a step after the predicate, on a type that bears it out."""
        tallies = [self._tallies[path]]
        if len(path) == 2 and path[0] == self._base and self._far == End():
            by_types = self._tallies.by_types(path, at_far_end=True)
            tallies += (
                tally for kind, tally in by_types.items() if kind and _decides(tally, is_step_up=True)
            )
        return max(tallies, key=lambda tally: self._scored(path, tally)[0] >= TAU)

    def _is_contradicted(self, path: Path) -> bool:
        """A step up is also the way to longer paths, so its misses at one type of end are not enough."""
        tallies, base = self._tallies, (self._base,)
        is_step_up = len(path) > 1 and path[0] == self._base
        return contradicts(tallies[path], tallies[base]) and (
            not is_step_up or contradicts(tallies.overall(path), tallies.overall(base))
        )

    def _scored(self, path: Path, tally: Tally) -> tuple[float, str]:
        """The best score that the counts give a pattern, and its reason."""
        continues = path[0] == self._base
        if len(path) > 1 and not continues:
            # A path that ends beside the stated object, and not at it, is a correlate however near it comes.
            tally = tally._replace(misses=tally.misses + tally.open, open=0)
            score = agreement(tally, len(path), MISS_WEIGHT * len(path))
            return score, _reason(score, tally)
        weighing = (len(path) - 1, 1) if continues else (1, MISS_WEIGHT)
        choices = [(score := agreement(tally, *weighing), _reason(score, tally))]
        if agreement(tally._replace(chance=0), *weighing) >= TAU:
            choices.append((POSSIBLE, "agrees with the predicate, but so would almost any path"))
        if not continues:
            if agreement_if_incomplete(tally) >= TAU:
                reason = "agrees with the predicate only in part, as a second, incomplete source would"
                is_related = self._is_related(path[0])
                choices.append(
                    (PRESUMED, f"{reason}, and has a related name") if is_related else (POSSIBLE, reason)
                )
            against = MISS_WEIGHT * (tally.misses + tally.open) + tally.silent
            choices.append((by_prior(self._prior(path), tally.hits, against), _BY_EMBEDDING))
        return max(choices, key=lambda choice: choice[0])

    def _similar_continuations(self, first: Step, tallies: Tallies) -> Iterator[Judgement]:
        """The steps that often follow the predicate or a synonym, by Eq. 2."""
        for path in tallies.seen if self._similarity else ():
            if len(path) == 2 and path[0] == first and tallies.size(path) >= SOME * tallies.size(path[:1]):
                tally = tallies[path]
                score = by_prior(self._prior(path), tally.hits, tally.misses + tally.open)
                yield self._judgement((self._base, path[1]), score, _BY_EMBEDDING, tally)

    def _strangers(self) -> Iterator[Judgement]:
        """Steps that leave the near end's types but no sampled subject, as another source's would."""
        snapshot, evidence = self._snapshot, self._evidence
        unseen = (step for step in snapshot.catalogue.steps if (step,) not in self._tallies.seen)
        steps = {step for step in unseen if step.predicate != self._base.predicate}
        kinds = [self._near.types] if self._near.types else {evidence.kinds[k] for k in set(evidence.near)}
        steps = {step for kind in kinds for step in snapshot.steps_leaving(kind, steps)}
        steps = {s.reverse() for s in snapshot.steps_leaving(self._far.types, map(Step.reverse, steps))}
        for rank, step in enumerate(sorted(steps, key=lambda step: (-self._prior((step,)), step))):
            score, met = self._prior((step,)), Tally()
            if score >= TAU and rank < _SYNONYMS:
                # A rare predicate can escape the sample of a common one, but not the other way round.
                theirs = Tallies(evidence_for(snapshot, step), self._near, self._far, snapshot.catalogue)
                met = theirs[self._base,]
                score = by_prior(score, met.hits, MISS_WEIGHT * (met.misses + met.open) + met.silent)
                yield from self._similar_continuations(step, theirs) if score >= TAU else ()
            if self._similarity:
                yield self._judgement((step,), score, _BY_EMBEDDING, met)
            else:
                reason = "never meets the predicate, and there is no embedding"
                yield self._judgement((step,), POSSIBLE * self._is_related(step), reason, met)

    def _is_related(self, step: Step) -> bool:
        ours, theirs = (self._profile.words(one.predicate) for one in (self._base, step))
        return step.predicate != self._base.predicate and ours.is_related(theirs)

    def _prior(self, path: Path) -> float:
        """Eq. 2: the geometric mean of the steps' similarities to the asked predicate."""
        return float(prod(self._similarity.get(step, 0.0) for step in path) ** (1 / len(path)))

    def _judgement(self, path: Path, score: float, reason: str, tally: Tally) -> Judgement:
        pattern: Pattern = path if self.along else reverse(path)
        hits, pairs = (int(tally.hits), int(tally.pairs)) if tally.pairs else (None, None)
        return Judgement(pattern, score, self._prior(path), hits, pairs, reason)


def _decides(tally: Tally, is_step_up: bool) -> bool:
    """Whether one type has enough pairs to judge a pattern by these alone."""
    pairs = max(tally.hits + tally.misses, tally.silent if is_step_up else 0)
    return tally.misses >= ENOUGH_MISSES or pairs >= ENOUGH_PAIRS


def _reason(score: float, tally: Tally) -> str:
    misses = tally.pairs - tally.hits
    if score >= TAU:
        return "agrees with the predicate"
    if misses >= PRIOR_MISSES:
        return (
            "often disagrees with the predicate" if score < POSSIBLE else "mostly agrees with the predicate"
        )
    if tally.chance > tally.hits / 2:
        return "agrees with the predicate little more than chance would"
    return f"seen on only {tally.witnesses:.0f} {'entity' if tally.witnesses == 1 else 'entities'}"
