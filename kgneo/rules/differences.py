"""How two rule sets differ in what they mean. Scores, reasons, comments and layout make no difference."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from kgneo.rules.patterns import format_name, format_pattern, steps_of
from kgneo.rules.ruleset import Entry, Item, RuleSet
from kgneo.rules.sentences import Rule, rules_of
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Difference:
    """A rule that only one of two rule sets has."""

    added: bool
    """Whether that is the newer one."""
    rule: str
    """In a sentence."""
    is_doubt: bool = False
    pairs: float | None = None
    """About how many pairs of nodes it brings, where inference has estimated that."""
    example: str = ""

    def __str__(self) -> str:
        pairs = "" if self.pairs is None else f" (about {self.pairs:,.0f} pair{'s' * (self.pairs != 1)})"
        return f"{'+' if self.added else '-'} {self.rule}{pairs}"


def differences(old: RuleSet, new: RuleSet) -> list[Difference]:
    """Those that bring most pairs come first, and the doubts last."""
    names = sorted({entry.name for rules in (old, new) for entry in rules.predicates})
    before, after = (dict(_meaning(rules, names)) for rules in (old, new))
    found = [replace(each, added=False) for key, each in before.items() if key not in after]
    found += (each for key, each in after.items() if key not in before)
    return sorted(found, key=lambda each: (each.is_doubt, -(each.pairs or 0), each.rule, each.added))


def oriented(entry: Entry, predicate: str) -> Iterator[Rule]:
    """An entry's rules as one of its wordings runs. They are the same whichever wording names the entry."""
    is_forward = entry.runs_along(predicate)
    for rule in (Rule(entry.name, "same", entry.wordings[0]), *rules_of(entry)):
        item = rule.item if is_forward else rule.turned
        if (rule.key, item.pattern) != ("same", (Step(predicate),)) or item.is_typed or item.requires:
            yield Rule(predicate, rule.key, item)


def _meaning(rules: RuleSet, predicates: list[str]) -> Iterator[tuple[str, Difference]]:
    for name in predicates:
        for entry, _ in rules.entries_of(name):
            for rule in oriented(entry, name):
                text, support = rule.sentence + _reading(rule, rules), rule.item.support
                yield text, Difference(True, text, rule.key == "doubts", support.brings, support.example)
            yield from _plain(entry.key, f"Two facts of {format_name(name)} about one pair differ in ")
    for alias in rules.types:
        yield from _plain(alias.others, f"The type {alias.name} includes ")
    for alias in rules.attributes:
        yield from _plain((", then ".join(alias.others),), f"The attribute {alias.name} is also ")


def _reading(rule: Rule, rules: RuleSet) -> str:
    """`literal` matters only where a step has rules of its own."""
    is_read = rule.key != "same" and not rule.item.is_literal and _has_entry(rule.item, rules)
    return ", with the rules of its steps" * is_read


def _has_entry(item: Item, rules: RuleSet) -> bool:
    return any(rules.entries_of(step.predicate) for step in steps_of(item.pattern))


def reorderings(old: RuleSet, new: RuleSet) -> Iterator[Difference]:
    """Law 2 prefers the earlier wording, so the order of those that both have is a rule too."""
    before, after = (
        {
            entry.name: [format_pattern(item.pattern) for item in (*entry.same, *entry.includes)]
            for entry in rules.predicates
        }
        for rules in (old, new)
    )
    for name in sorted(before.keys() & after.keys()):
        orders = [
            [each for each in one[name] if each in other[name]]
            for one, other in ((before, after), (after, before))
        ]
        for order, added in zip(orders, (False, True), strict=True):
            if [*dict.fromkeys(orders[0])] != [*dict.fromkeys(orders[1])]:
                yield Difference(added, f"{format_name(name)} prefers {', then '.join(order)}")


def _plain(values: tuple[str, ...], start: str) -> Iterator[tuple[str, Difference]]:
    texts = (start + value for value in values)
    return ((text, Difference(True, text)) for text in texts)
