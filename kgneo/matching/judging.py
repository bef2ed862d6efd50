"""From one edge of a question to the patterns that count as it: a rule set, with users' overrules on top."""

import heapq
from collections.abc import Iterable
from functools import partial

from kgneo.arrays import ints
from kgneo.inference.graphs import declarations
from kgneo.matching.graph_names import labels_meant
from kgneo.matching.judgements import End, Judgement, Matches, Relation
from kgneo.matching.options import MatchOptions
from kgneo.matching.overrules import Overrule, overruled, stored_overrules
from kgneo.matching.providers import rules_for
from kgneo.rules.definitions import Definition, Definitions
from kgneo.rules.patterns import Pattern, format_pattern, is_closure, is_single_path, shortest, steps_of
from kgneo.rules.ruleset import Climbs, Item
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type
from kgneo.store.steps import Step

NEAR_MISSES = 20


def match(relation: Relation, options: MatchOptions, snapshot: Snapshot) -> Matches:
    """Judge the patterns of a relation. The same graph and options always give the same judgements."""
    predicate = relation.predicate
    if options.rules or options.match == "literal":
        untyped = partial(_match, predicate, End(), End(), options, snapshot.stored)
        return snapshot.remember(("matches", predicate, options), untyped)

    def by_types() -> Matches:
        tail = _end(relation.tail_types, relation.tail_anchor, snapshot)
        head = _end(relation.head_types, relation.head_anchor, snapshot)
        # Anchors of one type share their judgements.
        key = (predicate, tail, head, options)
        declared = declarations(snapshot.stored)
        return snapshot.keep(("matches", key, declared), lambda: _match(*key, snapshot.stored))

    return snapshot.remember(("matches", relation, options), by_types)


def _end(types: frozenset[Type], anchor: int | None, snapshot: Snapshot) -> End:
    if anchor is None or types - {RESOURCE}:
        return End(types - {RESOURCE})
    names = snapshot.catalogue.types
    numbers = snapshot.entities.types(ints([anchor]))[1].tolist()
    own = frozenset(names[number] for number in numbers if number < len(names))
    return End(own - {RESOURCE})


def _match(predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot) -> Matches:
    rules, hops = rules_for(predicate, tail, head, options, snapshot), options.hops
    definitions = Definitions(rules, partial(labels_meant, rules=rules, snapshot=snapshot))
    definition = definitions.of(predicate)
    # Only a file has the entries of all steps.
    spelt = definitions.spelt_out if options.rules else lambda pattern: pattern

    def fits(item: Item) -> bool:
        return not hops or shortest(item.pattern) <= hops

    # Of two overrules that describe one path, the later one holds.
    verdicts, warnings = stored_overrules(predicate, options, snapshot)
    by_users = [
        *verdicts,
        *(Overrule(spelt(each), True, "included") for each in options.included(predicate)),
        *(Overrule(each, False, "excluded") for each in options.excluded(predicate)),
    ]
    overrules = [*(Overrule(item.pattern, False, item.reason) for item in definition.never), *by_users]
    counted = (*definition.facts, *definition.extended)
    accepted, excluded, refused, doubted = overruled(
        [Judgement.of(item) for item in counted if fits(item)],
        [Judgement.of(item) for item in definition.near_misses if fits(item)],
        [
            Judgement.of(item, taken=taken)
            for taken, items in ((True, definition.unsure), (False, definition.doubts))
            for item in filter(fits, items)
        ],
        overrules,
    )
    near_misses = excluded + heapq.nsmallest(NEAR_MISSES - len(excluded), refused, key=_interest)
    best_first = partial(_best_first, literal=(Step(predicate),))
    return Matches(
        best_first(accepted),
        best_first(near_misses),
        rules.tau,
        (*warnings, *(() if options.rules else rules.warnings)),
        uncertain=tuple(doubted),
        wordings=tuple(item.step for item in definition.facts if item.step),
        same=frozenset() if by_users else definition.same,
        climbs=_climbs(definition, [each.pattern for each in by_users if each.taken]),
        key=tuple(map(rules.attribute_names, definition.key)),
        change=rules.change,
    )


def _climbs(definition: Definition, included: Iterable[Pattern]) -> Climbs:
    """Of the steps that a user has included, those that the rules know as possible climbs are climbs."""
    steps = {
        step.bare
        for pattern in included
        if len(pattern) > 1 or is_closure(pattern)
        for step in steps_of(pattern)
    }
    steps |= {step.bare for item in definition.doubts for step in steps_of(item.pattern)}
    sides = zip(definition.climbs, definition.possible_climbs, strict=True)
    return Climbs(*(sure | (possible & steps) for sure, possible in sides))


def _interest(judgement: Judgement) -> tuple[float, int, str]:
    """Short patterns with many hits are the ones that a reader would have expected to count."""
    hits, pairs = judgement.hits or 0, judgement.pairs or 0
    weight = max(judgement.score, hits / (pairs + 2)) * (1 + hits) ** 0.25
    return -weight / len(judgement.pattern), len(judgement.pattern), format_pattern(judgement.pattern)


def _best_first(judgements: Iterable[Judgement], literal: Pattern) -> tuple[Judgement, ...]:
    def rank(judgement: Judgement) -> tuple[float, bool, int, object]:
        pattern = judgement.pattern
        order = (0, pattern) if is_single_path(pattern) else (1, format_pattern(pattern))
        return -judgement.score, pattern != literal, len(pattern), order

    return tuple(sorted(judgements, key=rank))
