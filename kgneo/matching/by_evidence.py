"""The evidence rule: judge a pattern by how well the graph itself bears it out."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from kgneo.matching.evidence import NO_STEP
from kgneo.matching.judgements import End, Judgement
from kgneo.matching.outcomes import HIT
from kgneo.matching.patterns import Pattern, format_pattern, reverse
from kgneo.matching.scoring import DOUBT, SOUND, Ground, Score, Scores, prior, synonym_prior
from kgneo.matching.stored import containment_of, evidence_for
from kgneo.matching.tallies import Codes, Tallies, Tally
from kgneo.store.similarities import Similarities
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.usage import steps_leaving

TAU = 0.8

_SYNONYMS = 5
"""Each synonym whose own evidence is consulted costs as much as the asked predicate."""


def judge(
    predicate: str, tail: End, head: End, hops: int, similarities: Similarities | None, snapshot: Snapshot
) -> list[Judgement]:
    """Every pattern that has anything in its favour, in no order."""
    views = [_View(snapshot, Step(predicate), tail, head, hops)]
    if evidence_for(snapshot, Step(predicate)).fans_out:
        views.append(_View(snapshot, Step(predicate, forward=False), head, tail, hops))
    best: dict[Pattern, Judgement] = {}
    for view in views:
        for judgement in view.judgements(similarities):
            if judgement.pattern not in best or judgement.score > best[judgement.pattern].score:
                best[judgement.pattern] = judgement
    return list(best.values())


@dataclass(frozen=True)
class _View:
    """An edge as seen from one end: `base` leads from the `near` end to the `far` one."""

    snapshot: Snapshot
    base: Step
    near: End
    far: End
    hops: int

    def judgements(self, similarities: Similarities | None) -> Iterator[Judgement]:
        catalogue = self.snapshot.catalogue
        similarity = self._similarity(similarities)
        scores = self._scores(self.base, similarity)
        self._add_strangers(scores, similarity)
        if container := self._commonest_container(scores):
            theirs = self._scores(container, {})
            theirs.add_parts(self._follower(container))
            scores.borrow(theirs)
        scores.add_parts(self._follower(self.base))

        starts = steps_leaving(self.snapshot, self.near.types, {catalogue.step(c[0]) for c in scores.of})
        usable = {scores.base, *map(catalogue.code, starts)}
        for codes, score in scores.of.items():
            if codes[0] in usable:
                tally = score.tally
                hits, pairs = (tally.hits, tally.pairs) if tally.pairs else (None, None)
                reason = self._reason(codes, score, scores.base, bool(similarity))
                yield Judgement(
                    self._pattern(codes), score.value, prior(codes, similarity), hits, pairs, reason
                )

    def _scores(self, step: Step, similarity: Mapping[int, float]) -> Scores:
        evidence, inside = evidence_for(self.snapshot, step), self._inside(step)
        tallies = Tallies(evidence, self.near, self.far, inside)
        scores = Scores(self.snapshot.catalogue.code(step), tallies, self.hops, evidence.onward.tolist())
        scores.add_counts()
        # At an end that any node may take, nothing would keep an author's country from being an author.
        scores.add_priors(similarity, continuations=not self.far.is_open)
        if not self.far.is_open:
            scores.add_containment(inside)
        return scores

    def _inside(self, step: Step) -> dict[int, Tally]:
        """The steps that mean containment. They are not looked for unless a path bears the predicate out."""
        evidence, code = evidence_for(self.snapshot, step), self.snapshot.catalogue.code(step)
        longer = (evidence.patterns[:, 1] != NO_STEP) & (evidence.patterns == code).any(axis=1)
        if not evidence.counts[longer, HIT].any():
            return {}
        found = containment_of(self.snapshot)
        counts = zip(found.steps.tolist(), found.hits.tolist(), found.pairs.tolist(), strict=True)
        return {code: Tally(hits, pairs - hits, witnesses=hits) for code, hits, pairs in counts}

    def _follower(self, step: Step) -> Callable[[int, int], bool]:
        """Tells whether a second step leaves any type of node that a first one was seen to reach."""
        evidence, catalogue = evidence_for(self.snapshot, step), self.snapshot.catalogue
        last_steps = evidence.last_steps

        @cache
        def can_follow(first: int, second: int) -> bool:
            kinds = [evidence.kinds[kind] for kind in set(evidence.far[last_steps == first].tolist())]
            return not kinds or any(steps_leaving(self.snapshot, k, [catalogue.step(second)]) for k in kinds)

        return can_follow

    def _commonest_container(self, scores: Scores) -> Step | None:
        """If the predicate is a word for "in": the other such word that most often reaches the far end."""
        inside = self._inside(self.base)
        if scores.base not in inside:
            return None
        words = [(code,) for code in inside if code != scores.base and scores.value((code,)) >= SOUND]
        best = max(
            (w for w in words if w in scores.tallies.reaching), key=lambda w: scores.tallies[w], default=None
        )
        return self.snapshot.catalogue.step(best[0]) if best else None

    def _add_strangers(self, scores: Scores, similarity: Mapping[int, float]) -> None:
        """A predicate that never meets the asked one, as in merged sources, has only the embedding for it."""
        strangers = sorted(self._strangers(scores), key=lambda code: -similarity.get(code, 0.0))
        for place, code in enumerate(strangers):
            belief, met = similarity.get(code, 0.0), Tally()
            if belief >= SOUND and place < _SYNONYMS:
                # A rare predicate can escape the sample of a common one, but not the other way round.
                theirs = self._scores(self.snapshot.catalogue.step(code), similarity)
                met = theirs.tallies[scores.base,]
                scores.offer((code,), Score(synonym_prior(belief, met), Ground.PRIOR, met))
                scores.borrow(theirs)
            else:
                scores.offer((code,), Score(belief, Ground.PRIOR, met))

    def _strangers(self, scores: Scores) -> list[int]:
        """The steps that leave the near end's types, but no sampled entity with the asked predicate."""
        catalogue, evidence = self.snapshot.catalogue, evidence_for(self.snapshot, self.base)
        steps = [catalogue.step(c) for c in range(catalogue.step_count) if (c,) not in scores.tallies]
        kinds = (
            [self.near.types]
            if self.near.types
            else {evidence.kinds[kind] for kind in evidence.near.tolist()}
        )
        found = {step for kind in kinds for step in steps_leaving(self.snapshot, kind, steps)}
        return sorted(catalogue.code(step) for step in found if step.predicate != self.base.predicate)

    def _similarity(self, similarities: Similarities | None) -> dict[int, float]:
        if similarities is None:
            return {}
        catalogue = self.snapshot.catalogue
        return {
            catalogue.code(Step(name, along == self.base.forward)): value
            for along, values in ((True, similarities.forward), (False, similarities.inverse))
            for name, value in values.items()
            if name in catalogue.predicate_numbers
        }

    def _pattern(self, codes: Codes) -> Pattern:
        pattern = tuple(map(self.snapshot.catalogue.step, codes))
        return pattern if self.base.forward else reverse(pattern)

    def _reason(self, codes: Codes, score: Score, base: int, embedded: bool) -> str:
        tally = score.tally
        if score.ground is Ground.PARTS:
            return "follows from " + " and ".join(format_pattern(self._pattern(part)) for part in score.parts)
        if score.ground is Ground.SYNONYM:
            return (
                f"stands for {format_pattern(self._pattern(score.parts[0]))}, which stands for the predicate"
            )
        if score.ground is Ground.CONTAINMENT:
            return f"{self.snapshot.catalogue.step(codes[-1]).predicate} means containment all over the graph"
        if score.ground is Ground.PRIOR:
            if tally.pairs > tally.hits or (tally.silent and len(codes) == 1):
                return "similar in the embedding, but not always in the graph"
            return (
                "judged by the embedding"
                if embedded
                else "never meets the predicate, and there is no embedding"
            )
        if score.value >= TAU:
            return "agrees with the predicate"
        if tally.hits < TAU * tally.pairs:
            return "often disagrees with the predicate"
        if codes[0] != base and tally.pairs - tally.hits >= DOUBT:
            return "goes with the predicate, but too loosely to stand for it"
        return f"seen on only {tally.witnesses} {'entity' if tally.witnesses == 1 else 'entities'}"
