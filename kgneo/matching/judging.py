"""From one edge of a question to the patterns that count as it."""

import heapq
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from kgneo.arrays import ints
from kgneo.errors import InputError
from kgneo.matching import by_embedding, by_meaning
from kgneo.matching.by_rules import match_by_rules
from kgneo.matching.climbs import climbs_among
from kgneo.matching.closures import closures, uncertain
from kgneo.matching.ends import limited
from kgneo.matching.judgements import ROUNDING, End, Judgement, Matches, Relation
from kgneo.matching.options import DEFAULT_HOPS, MatchOptions
from kgneo.matching.overrules import overruled, overrules_of
from kgneo.matching.scoring import PRIOR_MISSES, TAU
from kgneo.profile.names import Names
from kgneo.profile.ontology import Properties
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import POSSIBLE
from kgneo.rules.definitions import Climbs
from kgneo.rules.patterns import Pattern, format_pattern, is_single_path, shortest
from kgneo.store.catalogue import RESOURCE
from kgneo.store.similarities import Similarities, read_similarities
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type
from kgneo.store.steps import Step
from kgneo.store.verdicts import read_thresholds

NEAR_MISSES = 20

SURE = 0.9
"""A verdict of the rule `evidence` is uncertain from POSSIBLE up to this score, on either side of tau."""

_ANY_ENDS = (End(), End())


def match(relation: Relation, options: MatchOptions, snapshot: Snapshot) -> Matches:
    """Judge the patterns of a relation. The same graph and options always give the same judgements."""

    if options.rules:
        by_rules = partial(match_by_rules, relation.predicate, options.rules, options, snapshot.stored)
        return snapshot.remember(("matches", relation.predicate, options), by_rules)

    def by_types() -> Matches:
        ends = (relation.tail_types, relation.tail_anchor), (relation.head_types, relation.head_anchor)
        tail, head = (End() if options.match == "literal" else _end(*end, snapshot) for end in ends)
        # Anchors of one type share their judgements.
        key = (relation.predicate, tail, head, options)
        declared = _declarations(snapshot.stored) if options.match != "literal" else None
        return snapshot.keep(("matches", key, declared), lambda: _match(*key, snapshot.stored))

    return snapshot.remember(("matches", relation, options), by_types)


def _declarations(snapshot: Snapshot) -> Hashable:
    """What the graph says about its predicates. Judgements rest on it, and no count tells of a change."""
    return Properties.of(snapshot).key, frozenset(Names.of(snapshot, "predicate").labels.items())


def _end(types: frozenset[Type], anchor: int | None, snapshot: Snapshot) -> End:
    if anchor is None or types - {RESOURCE}:
        return End(types - {RESOURCE})
    names = snapshot.catalogue.types
    numbers = snapshot.entities.types(ints([anchor]))[1].tolist()
    own = frozenset(names[number] for number in numbers if number < len(names))
    return End(own - {RESOURCE}, exact=True)


def _match(predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot) -> Matches:
    step, by_evidence = Step(predicate), options.match == "evidence"
    tau, judgements = _judge(predicate, *(_ANY_ENDS if by_evidence else (tail, head)), options, snapshot)
    accepted = [Judgement((step,), 1.0, 1.0, None, None, "the asked predicate")]
    accepted += (judgement for judgement in judgements if judgement.score >= tau - ROUNDING)
    refused = [judgement for judgement in judgements if judgement.score < tau - ROUNDING]
    overrules, warnings = overrules_of(predicate, options, snapshot)
    doubted, climbs = list[Judgement](), Climbs()
    if by_evidence:
        profile = Profile.of(snapshot, options.assumed)
        _, on_own_types = _judge(predicate, tail, head, options, snapshot)
        refused, unsure = _second_opinion(accepted, on_own_types, tau)
        doubted += uncertain(step, accepted, unsure, tau - ROUNDING)
        included = [overrule.pattern for overrule in overrules if overrule.taken]
        climbs = climbs_among(profile, step, (j.pattern for j in (*accepted, *unsure)), included)
        accepted = limited(profile, step, [*accepted, *closures(step, accepted)], head)

    accepted, excluded, refused, doubted = overruled(accepted, refused, doubted, overrules)
    near_misses = excluded + heapq.nsmallest(NEAR_MISSES - len(excluded), refused, key=_interest)
    best_first = partial(_best_first, literal=(step,))
    return Matches(
        best_first(accepted), best_first(near_misses), tau, warnings, tuple(doubted), climbs=climbs
    )


def _second_opinion(
    accepted: Sequence[Judgement], on_own_types: Sequence[Judgement], tau: float
) -> tuple[list[Judgement], list[Judgement]]:
    """The refused patterns and the unsure verdicts, by the evidence on the question's own types.

    By law 3, a label that a question has or lacks decides nothing. Where it would have, that is a doubt.
    """
    taken, refused, unsure = {judgement.pattern: judgement for judgement in accepted}, [], []
    for own in on_own_types:
        is_borne_out = own.score >= tau - ROUNDING
        if (general := taken.get(own.pattern)) is None:
            reason = f"{own.reason}, but only on these types"
            refused.append(
                replace(own, score=POSSIBLE if tau > POSSIBLE else 0.0, reason=reason)
                if is_borne_out
                else own
            )
            unsure += [refused[-1]] if is_borne_out or own.score >= POSSIBLE - ROUNDING else []
        elif not is_borne_out and own.pairs:
            unsure.append(replace(general, reason=f"{general.reason}, but not on these types"))
        elif general.score < max(SURE, tau):
            unsure.append(general)
    return refused, unsure


def _judge(
    predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot
) -> tuple[float, list[Judgement]]:
    """The threshold, and the judgements of all patterns but the predicate itself."""
    tau, judgements = _scored(predicate, tail, head, options, snapshot)
    own, hops = (Step(predicate),), options.hops
    return tau, [j for j in judgements if j.pattern != own and not (hops and shortest(j.pattern) > hops)]


def _scored(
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
        judge = partial(
            by_meaning.judge, Profile.of(snapshot, options.assumed), predicate, tail, head, similarities
        )
        return tau, snapshot.remember(("judged", predicate, tail, head, options.assume), judge)
    if similarities is None:
        raise InputError(
            f"the rule {options.match} needs an embedding, and none is stored; run `kgneo refresh`"
        )
    similarity = by_embedding.step_similarities(similarities, snapshot, directed=options.match == "embedding")
    return tau, by_embedding.judge(similarity, tail, head, options.hops or DEFAULT_HOPS, tau, snapshot)


def own_tau(rule: str, similarities: Similarities | None) -> float:
    """A rule's threshold before any calibration. Cosines run higher in some models than in others."""
    if rule == "embedding" and similarities:
        return similarities.tau
    return TAU if rule == "evidence" else by_embedding.PAPER_TAU


def similarities_of(snapshot: Snapshot, predicate: str) -> Similarities | None:
    if not _has_embedding(snapshot):
        return None
    return snapshot.keep(("prior", predicate), lambda: read_similarities(snapshot.database, predicate))


def _has_embedding(snapshot: Snapshot) -> bool:
    return "KgneoEmbedding" in snapshot.catalogue.hidden_labels


def _interest(judgement: Judgement) -> tuple[float, int, str]:
    """Short patterns with many hits are the ones that a reader would have expected to count."""
    hits, pairs = judgement.hits or 0, judgement.pairs or 0
    weight = max(judgement.score, hits / (pairs + PRIOR_MISSES)) * (1 + hits) ** 0.25
    return -weight / len(judgement.pattern), len(judgement.pattern), format_pattern(judgement.pattern)


def _best_first(judgements: Iterable[Judgement], literal: Pattern) -> tuple[Judgement, ...]:
    def rank(judgement: Judgement) -> tuple[float, bool, int, object]:
        pattern = judgement.pattern
        order = (0, pattern) if is_single_path(pattern) else (1, format_pattern(pattern))
        return -judgement.score, pattern != literal, len(pattern), order

    return tuple(sorted(judgements, key=rank))
