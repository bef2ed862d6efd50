"""Infers a predicate's rules from the graph's axioms, names, shapes and evidence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from kgneo.matching import by_meaning
from kgneo.matching.changes import in_words, latest_change
from kgneo.matching.climbs import climbs_among
from kgneo.matching.closures import closures, uncertain
from kgneo.matching.ends import level_of, limited
from kgneo.matching.judgements import ROUNDING, End, Judgement, within_hops
from kgneo.matching.options import MatchOptions
from kgneo.matching.overrules import stored_overrules
from kgneo.matching.thresholds import similarities_of, tau_of
from kgneo.matching.wordings import Wordings
from kgneo.profile.predicates import Profile
from kgneo.profile.traits import POSSIBLE
from kgneo.rules.ruleset import Entry, Item, RuleSet
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

SURE = 0.9
"""A verdict is uncertain from POSSIBLE up to this score, on either side of tau."""


def inferred_rules(
    predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot
) -> RuleSet:
    """By law 3, what counts is judged on all types. The ends decide only the doubts and the near misses."""
    profile, step = Profile.of(snapshot, options.assumed), Step(predicate)
    tau = tau_of(options, similarities_of(snapshot, predicate), snapshot)

    def judged(name: str, tail: End, head: End) -> list[Judgement]:
        judge = partial(by_meaning.judge, profile, name, tail, head, similarities_of(snapshot, name))
        return within_hops(
            snapshot.remember(("judged", name, tail, head, options.assume), judge), name, options.hops
        )

    def taken(name: str) -> list[Judgement]:
        return [each for each in judged(name, End(), End()) if each.score >= tau - ROUNDING]

    wordings = Wordings(profile, predicate, taken)
    borrowed = wordings.borrowed()
    accepted = [Judgement.of(Item.asked(predicate)), *wordings.own(), *borrowed.values()]
    on_own_types = {each.pattern: each for each in judged(predicate, tail, head)} | borrowed
    refused, unsure = _second_opinion(accepted, on_own_types.values(), tau)

    verdicts, _ = stored_overrules(predicate, options, snapshot)
    included = [*(each.pattern for each in verdicts if each.taken), *options.included(predicate)]
    patterns = [each.pattern for each in (*accepted, *unsure)]
    counted = limited(profile, step, [*accepted, *closures(step, accepted)], head)
    items = sorted((each.item for each in counted[1:]), key=lambda item: (not item.step, item.step))
    entry = Entry(
        predicate,
        same=tuple(item for item in items if item.step and item.step.bare in wordings.steps),
        includes=tuple(item for item in items if not item.step or item.step.bare not in wordings.steps),
        doubts=tuple(each.item for each in uncertain(step, accepted, unsure, tau - ROUNDING)),
        near_misses=tuple(each.item for each in refused),
        upward=climbs_among(profile, step, patterns, included, has_inverse=wordings.has_inverse),
    )
    climbs = climbs_among(
        profile, step, [each.pattern for each in accepted], (), has_inverse=wordings.has_inverse
    )
    change = latest_change(
        predicate, in_words(accepted, climbs, level_of(profile, step) or ()), options, snapshot
    )
    return RuleSet((entry,), source="the inferred rules", is_spelt_out=True, tau=tau, change=change)


def _second_opinion(
    accepted: Sequence[Judgement], on_own_types: Iterable[Judgement], tau: float
) -> tuple[list[Judgement], list[Judgement]]:
    """The refused patterns and the unsure verdicts, by the evidence on the question's own types.

    A label that a question has or lacks decides nothing. Where it would have, that is a doubt.
    """
    taken, refused, unsure = {judgement.pattern: judgement for judgement in accepted}, [], []
    for own in on_own_types:
        general, is_borne_out = taken.get(own.pattern), own.score >= tau - ROUNDING
        if general is None and is_borne_out:
            score = POSSIBLE if tau > POSSIBLE else 0.0
            refused.append(replace(own, score=score, reason=f"{own.reason}, but only on these types"))
            unsure.append(refused[-1])
        elif general is None:
            refused.append(own)
            unsure += [own] if own.score >= POSSIBLE - ROUNDING else []
        elif not is_borne_out and own.pairs:
            unsure.append(replace(general, reason=f"{general.reason}, but not on these types"))
        elif general.score < max(SURE, tau):
            unsure.append(general)
    return refused, unsure
