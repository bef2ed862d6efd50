"""From one edge of a question to the patterns that count as it."""

import heapq
from collections.abc import Iterable
from dataclasses import replace

from kgneo.arrays import ints
from kgneo.errors import InputError
from kgneo.matching import by_embedding, by_evidence
from kgneo.matching.judgements import End, Judgement, Matches, Relation
from kgneo.matching.options import MatchOptions
from kgneo.matching.patterns import Pattern, parse_pattern
from kgneo.matching.scoring import DOUBT
from kgneo.store.catalogue import RESOURCE
from kgneo.store.similarities import Similarities, read_similarities
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step
from kgneo.store.verdicts import read_thresholds, read_verdicts

NEAR_MISSES = 20

_ROUNDING = 1e-9


def match(relation: Relation, options: MatchOptions, snapshot: Snapshot) -> Matches:
    """Judge the patterns of a relation. The same graph and options always give the same judgements."""

    def by_types() -> Matches:
        # Anchors of one type share their judgements.
        key = (relation.predicate, *_ends(relation, options, snapshot), options)
        return snapshot.remember(("matches", key), lambda: _match(*key, snapshot))

    return snapshot.remember(("matches", relation, options), by_types)


def _ends(relation: Relation, options: MatchOptions, snapshot: Snapshot) -> tuple[End, End]:
    if options.match == "literal":
        return End(), End()
    ends = [End(relation.tail_types - {RESOURCE}), End(relation.head_types - {RESOURCE})]
    if relation.anchor is not None and ends[relation.anchor_is_head].is_open:
        names = snapshot.catalogue.types
        numbers = snapshot.entities.types(ints([relation.anchor]))[1].tolist()
        types = frozenset(names[number] for number in numbers if number < len(names))
        ends[relation.anchor_is_head] = End(types - {RESOURCE}, exact=True)
    return ends[0], ends[1]


def _match(predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot) -> Matches:
    tau, judgements = _judge(predicate, tail, head, options, snapshot)
    judged = {judgement.pattern: judgement for judgement in judgements}
    literal = (Step(predicate),)
    judged[literal] = Judgement(literal, 1.0, 1.0, None, None, "the asked predicate")

    overrules, warnings = _overrules(predicate, options, snapshot)
    refused = []
    for pattern, (taken, reason) in overrules.items():
        judgement = replace(judged.pop(pattern, Judgement(pattern, 0.0, 0.0, None, None, "")), reason=reason)
        if taken:
            judged[pattern] = replace(judgement, score=1.0)
        else:
            refused.append(judgement)

    accepted = [judgement for judgement in judged.values() if judgement.score >= tau - _ROUNDING]
    others = (judgement for judgement in judged.values() if judgement.score < tau - _ROUNDING)
    near_misses = refused + heapq.nsmallest(NEAR_MISSES - len(refused), others, key=_interest)
    return Matches(_best_first(accepted, literal), _best_first(near_misses, literal), tau, warnings)


def _judge(
    predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot
) -> tuple[float, list[Judgement]]:
    if options.match == "literal":
        return options.tau or 1.0, []
    similarities = similarities_of(snapshot, predicate)
    tau = options.tau or own_tau(options.match, similarities)
    calibrated = read_thresholds(snapshot).get(options.match)
    if calibrated and not options.tau and calibrated.model in (None, similarities and similarities.model):
        tau = calibrated.tau
    if options.match == "evidence":
        key = (predicate, tail, head, options.hops)
        return tau, snapshot.remember(
            ("judged", key), lambda: by_evidence.judge(*key, similarities, snapshot)
        )
    if similarities is None:
        raise InputError(
            f"the rule {options.match} needs an embedding, and none is stored; run `kgneo refresh`"
        )
    similarity = by_embedding.step_similarities(similarities, snapshot, directed=options.match == "embedding")
    return tau, by_embedding.judge(similarity, tail, head, options.hops, tau, snapshot)


def own_tau(rule: str, similarities: Similarities | None) -> float:
    """A rule's threshold before any calibration. Cosines run higher in some models than in others."""
    if rule == "embedding" and similarities:
        return similarities.tau
    return by_evidence.TAU if rule == "evidence" else by_embedding.PAPER_TAU


def similarities_of(snapshot: Snapshot, predicate: str) -> Similarities | None:
    if "KgneoEmbedding" not in snapshot.catalogue.hidden_labels:
        return None
    return snapshot.remember(("prior", predicate), lambda: read_similarities(snapshot.database, predicate))


def _overrules(
    predicate: str, options: MatchOptions, snapshot: Snapshot
) -> tuple[dict[Pattern, tuple[bool, str]], tuple[str, ...]]:
    """Whether each overruled pattern is taken, and why. The question's own options beat stored verdicts."""
    overrules, warnings = {}, []
    for verdict in read_verdicts(snapshot) if options.match != "literal" else ():
        if verdict.predicate == predicate and len(pattern := parse_pattern(verdict.pattern)) <= options.hops:
            if all(step.predicate in snapshot.catalogue.predicate_numbers for step in pattern):
                reason = f"{'accepted' if verdict.accepted else 'rejected'} by a stored verdict"
                overrules[pattern] = (verdict.accepted, reason)
            elif verdict.accepted:
                warnings.append(
                    f"the accepted pattern {verdict.pattern} has a predicate that the graph no longer has; "
                    "`kgneo patterns forget` removes it"
                )
    overrules |= dict.fromkeys(options.included(predicate), (True, "included"))
    overrules |= dict.fromkeys(options.excluded(predicate), (False, "excluded"))
    return overrules, tuple(warnings)


def _interest(judgement: Judgement) -> tuple[float, int, Pattern]:
    """Short patterns with many hits are the ones that a reader would have expected to count."""
    hits, pairs = judgement.hits or 0, judgement.pairs or 0
    weight = max(judgement.score, hits / (pairs + DOUBT)) * (1 + hits) ** 0.25
    return -weight / len(judgement.pattern), len(judgement.pattern), judgement.pattern


def _best_first(judgements: Iterable[Judgement], literal: Pattern) -> tuple[Judgement, ...]:
    return tuple(
        sorted(judgements, key=lambda j: (-j.score, j.pattern != literal, len(j.pattern), j.pattern))
    )
