"""Which rules make one path count."""

from collections.abc import Collection
from typing import Any

from kgneo.rules.definitions import Definitions
from kgneo.rules.patterns import Pattern, describes, steps_of
from kgneo.rules.ruleset import ITEM_LISTS, Entry, RuleSet
from kgneo.rules.sentences import Rule, rules_of


def rules_behind(path: Pattern, predicate: str, rules: RuleSet) -> list[Rule]:
    """Some that suffice, and any that differ from those only in their limits to types and properties."""
    names = {predicate, *(step.predicate for step in steps_of(path))}
    possible = [
        rule
        for entry in _entries_used(predicate, rules)
        for rule in rules_of(entry)
        if rule.counts and (not rule.item.is_literal or names.issuperset(_predicates(rule)))
    ]
    if not _suffice(kept := [*possible], path, predicate):
        return []
    for rule in kept[::-1]:
        if _suffice(others := [each for each in kept if each is not rule], path, predicate):
            kept = others
    shapes = {(*rule[:2], rule.item.pattern) for rule in kept}
    return [rule for rule in possible if (*rule[:2], rule.item.pattern) in shapes]


def _entries_used(predicate: str, rules: RuleSet) -> list[Entry]:
    found, names = dict[str, Entry](), [predicate]
    for name in names:
        for entry in (entry for entry, _ in rules.entries_of(name) if entry.name not in found):
            found[entry.name] = entry
            read = (rule for rule in rules_of(entry) if rule.counts and not rule.item.is_literal)
            names += (each for rule in read for each in _predicates(rule))
    return [*found.values()]


def _predicates(rule: Rule) -> list[str]:
    return [step.predicate for step in steps_of(rule.item.pattern)]


def _suffice(rules: Collection[Rule], path: Pattern, predicate: str) -> bool:
    def entry(name: str) -> Entry:
        lists: dict[str, Any] = {
            key: tuple(rule.item for rule in rules if rule[:2] == (name, key)) for key in ITEM_LISTS
        }
        return Entry(name, **lists)

    own = RuleSet(tuple(map(entry, dict.fromkeys(rule.predicate for rule in rules))))
    definition = Definitions(own, lambda type_: (type_,)).of(predicate)
    return any(describes(item.pattern, path) for item in (*definition.facts, *definition.extended))
