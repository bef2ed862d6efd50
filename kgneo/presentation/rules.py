"""Rules in sentences, with where each came from."""

from collections.abc import Iterator, Sequence

from kgneo.presentation.layout import Look, indented, table
from kgneo.rules.patterns import format_name, format_pattern
from kgneo.rules.ruleset import Entry, Item, RuleSet
from kgneo.rules.sentences import rules_of
from kgneo.store.steps import Step


def rule_lines(look: Look, rules: RuleSet, *, with_weights: bool = False) -> Iterator[str]:
    for entry in rules.predicates:
        yield from _entry(look, rules, entry, with_weights)
    for kind, verb, aliases in (
        ("type", "includes", rules.types),
        ("attribute", "is also", rules.attributes),
    ):
        for alias in aliases:
            yield look.styled(f"The {kind} {alias.name} {verb} {', '.join(alias.others)}.", "bold")
            yield look.styled(f"  From {rules.place(alias.line)}.", "dim")


def neighbour_lines(look: Look, predicate: str, others: Sequence[tuple[Step, int]]) -> Iterator[str]:
    """`others` has the steps that join the same types as a predicate, each with its number of edges."""
    yield look.styled(
        f"{'Other' if others else 'No other'} predicates join the same types as {predicate}.", "bold"
    )
    rows = [[format_pattern((step,)), f"{edges:,}"] for step, edges in others]
    yield from indented(table(look, ["predicate", "edges"], rows, [1])) if rows else ()


def _entry(look: Look, rules: RuleSet, entry: Entry, with_weights: bool) -> Iterator[str]:
    name = format_name(entry.name)
    for rule in rules_of(entry):
        ending = " That does not count." if rule.key == "doubts" and rule.is_open else ""
        yield look.styled(f"{rule.sentence}.{ending}", "bold")
        yield from indented(look.styled(line, "dim") for line in _origin(rules, rule.item, with_weights))
    if entry.key:
        yield look.styled(f"Two facts of {name} about one pair differ in {', '.join(entry.key)}.", "bold")


def _origin(rules: RuleSet, item: Item, with_weights: bool) -> Iterator[str]:
    support, is_spelt = item.support, with_weights and bool(item.support.terms)
    likelihood = "" if item.probability is None else f", with a probability of {item.probability:.2f}"
    told = support.veto if is_spelt else item.reason
    reason = f": {told}" if told else ""
    yield f"From {rules.place(item.line)}{likelihood}{reason}."
    terms = sorted(support.terms, key=lambda term: -term[1]) if is_spelt else []
    yield from (f"  {weight:+5.1f}  {feature}" for feature, weight in terms if abs(weight) >= 0.05)
    if support.example:
        yield f"For example, {support.example}."
