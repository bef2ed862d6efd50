"""The evidence rule: judge a pattern by how well the graph itself bears it out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from kgneo.matching.judgements import End, Judgement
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
        self._add_synonyms(scores, similarity)
        scores.add_parts(evidence_for(self.snapshot, self.base).onward.tolist())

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
        tallies = Tallies(evidence_for(self.snapshot, step), self.near, self.far)
        scores = Scores(self.snapshot.catalogue.code(step), tallies, self.hops)
        scores.add_counts()
        # At an end that any node may take, nothing would keep an author's country from being an author.
        scores.add_priors(similarity, continuations=not self.far.is_open)
        if not self.far.is_open and any(len(codes) > 1 and scores.base in codes for codes in tallies.seen):
            scores.add_containment(containment_of(self.snapshot))
        return scores

    def _add_synonyms(self, scores: Scores, similarity: Mapping[int, float]) -> None:
        """Consult the evidence of the predicates that may say the same where the asked one is absent."""
        catalogue = self.snapshot.catalogue
        strangers = self._strangers(scores)
        for code in strangers:
            scores.offer((code,), Score(similarity.get(code, 0.0), Ground.PRIOR, Tally()))
        alike = sorted(
            (code for code in strangers if scores.value((code,)) >= SOUND), key=lambda c: -similarity[c]
        )
        for code in alike[:_SYNONYMS]:
            theirs = self._scores(catalogue.step(code), similarity)
            met = theirs.tallies[scores.base,]
            scores.of[code,] = Score(synonym_prior(similarity[code], met), Ground.PRIOR, met)
            if scores.value((code,)) >= SOUND:
                for codes, score in theirs.of.items():
                    if codes[0] == code and len(codes) > 1:
                        scores.offer(codes, replace(score, value=min(score.value, scores.value((code,)))))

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
