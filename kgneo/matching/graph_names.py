"""Ties the names in a rule set to those of a graph."""

from dataclasses import replace

from kgneo.errors import QuestionError
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes
from kgneo.rules.checking import check_rules
from kgneo.rules.ruleset import RuleSet
from kgneo.store.kinds import Kind
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import labels_of

_MOST_WARNINGS = 5


def in_graph_names(rules: RuleSet, snapshot: Snapshot) -> RuleSet:
    """The rules in the graph's own names, with a warning for each name that neither of the two knows."""

    def build() -> RuleSet:
        glossary, unknown = Glossary(snapshot), dict[tuple[Kind, str], int]()
        names, own = snapshot.catalogue.names, dict[tuple[Kind, str], str]()
        stored = {(kind, name) for kind in names for name in names[kind] if kind != "attribute"}
        for (kind, name), line in (each for each in rules.names.items() if each[0] not in stored):
            try:
                own[kind, name] = glossary.resolve(kind, name, suggests=False)
            except QuestionError:
                if name not in rules.defined(kind):
                    unknown[kind, name] = line
        renamed, warnings = rules, [*rules.warnings]
        if any(name != found for (_, name), found in own.items()):
            check_rules(renamed := rules.renamed(lambda kind, name, _: own.get((kind, name), name)))
        for (kind, name), line in sorted(unknown.items(), key=lambda each: each[1])[:_MOST_WARNINGS]:
            try:
                glossary.resolve(kind, name, others=rules.defined(kind))
            except QuestionError as error:
                warnings.append(f"{rules.place(line)}: {error}")
        if len(unknown) > _MOST_WARNINGS:
            warnings.append(
                f"{rules.source} has {len(unknown) - _MOST_WARNINGS:,} more names that the graph lacks"
            )
        return renamed if (*warnings,) == renamed.warnings else replace(renamed, warnings=tuple(warnings))

    return snapshot.remember(("rules", rules), build)


def labels_meant(name: str, rules: RuleSet | None, snapshot: Snapshot) -> tuple[str, ...]:
    """The labels that stand for a type: its own, those that a rule includes, and their subclasses."""
    classes, names = Classes.of(snapshot), rules.types_within(name) if rules else {name}
    return tuple(sorted({label for each in names for label in labels_of(classes.meaning(each, snapshot))}))
