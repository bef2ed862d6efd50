"""Rules and patterns in words."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kgneo.rules.patterns import Group, Pattern, format_name, format_pattern
from kgneo.rules.ruleset import ITEM_LISTS, SURE, Entry, Item
from kgneo.store.steps import Step

_VERBS = {
    "same": ("is the same as", "may be the same as"),
    "includes": ("includes", "may include"),
    "climbs": ("climbs", "may climb"),
    "inherits": ("is inherited through", "may be inherited through"),
    "never": ("is never", ""),
}
_TIMES = {"": "{}", "*": "{} any number of times", "+": "{} once or more"}


class Rule(NamedTuple):
    """One item, with the entry and the list in which it stands."""

    predicate: str
    key: str
    item: Item

    @property
    def counts(self) -> bool:
        return self.key not in ("never", "doubts")

    @property
    def role(self) -> str:
        """The list in which it stands or, as a doubt, would stand."""
        return self.item.under if self.key == "doubts" else self.key

    @property
    def is_open(self) -> bool:
        """Whether it is uncertain, and nobody has decided on it."""
        probability = self.item.probability
        return probability != 0 if self.key == "doubts" else self.counts and (probability or 1) < SURE

    @property
    def turned(self) -> Item:
        """Its item, as an inverse wording would have it. No file can hold that for `inherits`."""
        item = self.item if self.role == "climbs" else self.item.reversed()
        return replace(item, is_at_tail=not item.is_at_tail) if self.role in ("climbs", "inherits") else item

    @property
    def sentence(self) -> str:
        """Without a full stop."""
        return self._said(is_sure=self.key != "doubts")

    @property
    def guess(self) -> str:
        """The sentence as a doubt has it."""
        return self._said(is_sure=False)

    def _said(self, *, is_sure: bool) -> str:
        verb, paths = _VERBS[self.role][not is_sure], format_pattern(self.item.pattern)
        if self.key == "doubts" and not self.is_open:
            verb = verb.replace("may", "must not")
        elif self.role == "same" and self.item.pattern == (Step(self.predicate, forward=False),):
            verb, paths = "holds" if is_sure else "may hold", "both ways"
        end = (" at its head" if self.role == "inherits" else " at its tail") * self.item.is_at_tail
        return f"{format_name(self.predicate)} {verb} {paths}{end}{''.join(_limits(self.item))}"


def rules_of(entry: Entry) -> Iterator[Rule]:
    return (Rule(entry.name, key, item) for key in ITEM_LISTS for item in getattr(entry, key))


def with_guess(rule: Rule) -> Item:
    """An open item carries its sentence into the paths that it makes, so that their doubt can name it."""
    return replace(rule.item, guesses=(rule.guess,)) if rule.is_open else rule.item


def in_words(pattern: Pattern) -> str:
    """As in "bornIn, then locatedIn or contains backwards any number of times"."""

    def spoken(part: Step | Group) -> str:
        if isinstance(part, Step):
            return part.predicate if part.forward else f"{part.predicate} backwards"
        options = (in_words(each) if len(each) == 1 else f"({in_words(each)})" for each in part.options)
        return _TIMES[part.repeat].format(" or ".join(dict.fromkeys(options)))

    return ", then ".join(map(spoken, pattern))


def _limits(item: Item) -> Iterator[str]:
    for word, type_, barred in (("from", item.start, item.not_start), ("to", item.end, item.not_end)):
        yield f" {word} {type_}" if type_ else ""
        yield f", but not {word} {' or '.join(barred)}" if barred else ""
    for (key, *_), _, value in item.requires:
        yield f", without {key}" if value is None else f", where {key} is {_spoken(value)}"
    yield ", without its climbs" * (not item.climbs)


def _spoken(value: object) -> str:
    """A text is quoted where it could be taken for a number, a date or a truth value."""
    is_unclear = isinstance(value, str) and (not value[:1].isalpha() or value.lower() in ("true", "false"))
    return f'"{value}"' if is_unclear else str(value)
