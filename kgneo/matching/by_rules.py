"""Judges an edge by a rule set. Nothing is measured, so only edges on counted paths move an answer."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from kgneo.errors import QuestionError
from kgneo.matching.judgements import Judgement, Matches
from kgneo.matching.options import MatchOptions
from kgneo.matching.overrules import Overrule, overruled
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes
from kgneo.profile.traits import POSSIBLE
from kgneo.rules.checking import check_rules
from kgneo.rules.definitions import Definitions, Ruled
from kgneo.rules.patterns import shortest
from kgneo.rules.ruleset import Kind, RuleSet
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import labels_of
from kgneo.store.steps import Step

_MOST_WARNINGS = 5
_LIKELIEST_DOUBT = 0.99


def in_graph_names(rules: RuleSet, snapshot: Snapshot) -> RuleSet:
    """The rules in the graph's own names, with a warning for each name that neither of the two knows."""

    def build() -> RuleSet:
        glossary, unknown = Glossary(snapshot), dict[tuple[Kind, str], int]()

        def rename(kind: Kind, name: str, line: int) -> str:
            with suppress(QuestionError):
                return glossary.resolve(kind, name, suggests=False)
            if name not in rules.defined(kind):
                unknown.setdefault((kind, name), line)
            return name

        own, warnings = rules.renamed(rename), [*rules.warnings]
        check_rules(own)
        for (kind, name), line in sorted(unknown.items(), key=lambda each: each[1])[:_MOST_WARNINGS]:
            try:
                glossary.resolve(kind, name, others=rules.defined(kind))
            except QuestionError as error:
                warnings.append(f"{rules.place(line)}: {error}")
        if len(unknown) > _MOST_WARNINGS:
            warnings.append(
                f"{rules.source} has {len(unknown) - _MOST_WARNINGS:,} more names that the graph lacks"
            )
        return replace(own, warnings=tuple(warnings))

    return snapshot.remember(("rules", rules), build)


def labels_meant(name: str, rules: RuleSet | None, snapshot: Snapshot) -> tuple[str, ...]:
    """The labels that stand for a type: its own, those that a rule includes, and their subclasses."""
    classes, names = Classes.of(snapshot), rules.types_within(name) if rules else {name}
    return tuple(sorted({label for each in names for label in labels_of(classes.meaning(each, snapshot))}))


def match_by_rules(predicate: str, rules: RuleSet, options: MatchOptions, snapshot: Snapshot) -> Matches:
    definitions = Definitions(rules, partial(labels_meant, rules=rules, snapshot=snapshot))
    definition, hops = definitions.of(predicate), options.hops
    counted = (*definition.facts, *definition.climbed)
    accepted = [_judgement(each, 1.0) for each in counted if not hops or shortest(each.pattern) <= hops]
    doubted = [
        _judgement(each, min(each.probability or POSSIBLE, _LIKELIEST_DOUBT)) for each in definition.doubts
    ]
    overrules = [Overrule(each.pattern, False, each.reason) for each in definition.never]
    overrules += (
        Overrule(definitions.spelt_out(each), True, "included") for each in options.included(predicate)
    )
    overrules += (Overrule(each, False, "excluded") for each in options.excluded(predicate))
    accepted, excluded, refused, doubted = overruled(accepted, doubted, doubted, overrules)
    firsts = (each.pattern[0] for each in definition.facts if len(each.pattern) == 1)
    return Matches(
        tuple(accepted),
        (*excluded, *refused),
        tau=1.0,
        uncertain=tuple(doubted),
        wordings=tuple(step for step in firsts if isinstance(step, Step)),
        climbs=definition.climbs,
        key=tuple(map(rules.attribute_names, definition.key)),
    )


def _judgement(ruled: Ruled, score: float) -> Judgement:
    return Judgement(ruled.pattern, score, 0.0, None, None, ruled.reason)
