"""Applies a rule set to one predicate: every path that then counts as it, with no name left to look up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from kgneo.errors import InputError
from kgneo.rules.patterns import (
    Group,
    Pattern,
    bare,
    continuations,
    describes,
    is_single_path,
    one_of,
    reverse,
    steps_of,
    substituted,
)
from kgneo.rules.ruleset import Climbs, Entry, Item, RuleSet
from kgneo.store.steps import Guard, Step

MAX_STEPS = 2000
"""How many steps one predicate's paths may have once every name in them is spelt out."""

_EVEN_ODDS = 0.5
_LIKELIEST_DOUBT = 0.99
"""A path with a probability of 1 would be one that counts."""


@dataclass(frozen=True)
class Definition:
    """Each item runs from the asked predicate's tail to its head. Its limits are guards on its steps."""

    facts: tuple[Item, ...]
    """The paths that count without a climb, in the order of law 2. The asked predicate is the first."""
    climbed: tuple[Item, ...]
    never: tuple[Item, ...]
    doubts: tuple[Item, ...]
    near_misses: tuple[Item, ...]
    same: frozenset[str]
    """The predicates that share an entry with the asked one."""
    climbs: Climbs
    key: tuple[str, ...]


class Definitions:
    """`labels` gives the labels that stand for a type."""

    def __init__(self, rules: RuleSet, labels: Callable[[str], tuple[str, ...]]) -> None:
        self._rules, self._labels = rules, labels
        self._known: dict[str, list[Item]] = {}

    def of(self, predicate: str) -> Definition:
        if self._rules.is_spelt_out:
            return self._as_listed(predicate)
        try:
            return self._definition(predicate)
        except RecursionError:
            raise self._too_long(predicate) from None

    def spelt_out(self, pattern: Pattern) -> Pattern:
        """The pattern with each step read by its other wordings."""
        if self._rules.is_spelt_out:
            return pattern
        return substituted(pattern, lambda step: one_of(self._readings(step)))

    def _as_listed(self, predicate: str) -> Definition:
        (entry,) = (entry for entry in self._rules.predicates if entry.name == predicate)
        facts, same = (Item.asked(predicate), *entry.same, *entry.includes), self._same(predicate)
        return Definition(
            facts, (), entry.never, entry.doubts, entry.near_misses, same, entry.upward, entry.key
        )

    def _same(self, predicate: str) -> frozenset[str]:
        items = (item for entry, _ in self._rules.entries_of(predicate) for item in entry.wordings)
        return frozenset(item.step.predicate for item in items if item.step)

    def _definition(self, predicate: str) -> Definition:
        climbed, never, doubts = list[Item](), list[Item](), list[Item]()
        tail, head, key = set[Step](), set[Step](), list[str]()
        for entry, own in self._rules.entries_of(predicate):
            never += (_as_asked(ruled, own) for ruled in self._refused(entry))
            key += entry.key
            upward = one_of((path for item in entry.climbs for path in self._paths(item)), "+")
            for item in entry.doubts:
                onward = tuple(replace(part, repeat="*") for part in upward if isinstance(part, Group))
                probability = min(item.probability or _EVEN_ODDS, _LIKELIEST_DOUBT)
                for each in self._ruled(item, own, "a doubt in the rules"):
                    doubt = replace(each, pattern=(*each.pattern, *onward), probability=probability)
                    doubts.append(_as_asked(doubt, own))
            if upward:
                climbing = one_of(each.pattern for item, each in self._own_facts(entry, own) if item.climbs)
                climbed.append(
                    _as_asked(Item((*climbing, *upward), reason=f"{entry.name} climbs it, by a rule"), own)
                )
                if _is_inverse(own):
                    tail.update(steps_of(bare(reverse(upward))))
                else:
                    head.update(steps_of(bare(upward)))
        return Definition(
            facts=tuple(self._facts(predicate)),
            climbed=tuple(climbed),
            never=tuple(never),
            doubts=tuple(doubts),
            near_misses=tuple(doubts),
            same=self._same(predicate),
            climbs=Climbs(frozenset(tail), frozenset(head)),
            key=tuple(dict.fromkeys(key)),
        )

    def _facts(self, predicate: str) -> list[Item]:
        if predicate not in self._known:
            asked: Pattern = (Step(predicate),)
            found = {asked: Item.asked(predicate)}
            for entry, own in self._rules.entries_of(predicate):
                refused = [ruled.pattern for ruled in self._refused(entry)]
                for _, ruled in self._own_facts(entry, own):
                    if is_single_path(ruled.pattern) and any(describes(p, ruled.pattern) for p in refused):
                        continue
                    if bare((turned := _as_asked(ruled, own)).pattern) != asked:
                        found.setdefault(turned.pattern, turned)
            if sum(1 for pattern in found for _ in steps_of(pattern)) > MAX_STEPS:
                raise self._too_long(predicate)
            self._known[predicate] = [*found.values()]
        return self._known[predicate]

    def _own_facts(self, entry: Entry, own: Item) -> list[tuple[Item, Item]]:
        """As the entry runs, and between the types of `own`, which is the asked predicate's item there."""
        found = []
        for item in entry.wordings:
            pattern = self._between(self._limited(item.pattern, item), own)
            reason = item.reason or f"a wording of {entry.name}, by a rule"
            found.append((item, Item(pattern, reason=reason)))
        for item in entry.includes:
            found += ((item, each) for each in self._ruled(item, own, f"{entry.name} includes it, by a rule"))
        if any(map(Item((Step(entry.name, forward=False),)).has_paths_of, entry.same)):
            found += [(item, replace(each, pattern=reverse(each.pattern))) for item, each in found]
        return found

    def _refused(self, entry: Entry) -> Iterator[Item]:
        """A single step is refused as it is written, so that its other wordings may still count."""
        for item in entry.never:
            pattern = item.pattern if item.step else bare(self._with_wordings(item.pattern))
            yield Item(pattern, reason=item.reason or "refused by a rule")

    def _with_wordings(self, pattern: Pattern) -> Pattern:
        def wordings(step: Step) -> Pattern:
            found: list[Pattern] = [(step,)]
            for entry, own in self._rules.entries_of(step.predicate):
                is_turned = _is_inverse(own) == step.forward
                found += (reverse(item.pattern) if is_turned else item.pattern for item in entry.wordings)
            return one_of(found)

        return substituted(pattern, wordings)

    def _ruled(self, item: Item, own: Item, reason: str) -> Iterator[Item]:
        for pattern in self._paths(item):
            yield Item(self._between(pattern, own), reason=item.reason or reason)

    def _paths(self, item: Item) -> list[Pattern]:
        """An item of one step has a pattern for each of its wordings, so that they keep their order."""
        if not item.step:
            return [self._limited(self.spelt_out(item.pattern), item)]
        readings = self._readings(item.step)
        return [self._limited(each, item) for each in readings if not item.requires or Item(each).step]

    def _readings(self, step: Step) -> list[Pattern]:
        patterns = [ruled.pattern for ruled in self._facts(step.predicate)]
        return patterns if step.forward else [*map(reverse, patterns)]

    def _limited(self, pattern: Pattern, item: Item) -> Pattern:
        names = self._rules.attribute_names
        guard = Guard(requires=tuple(each._replace(keys=names(each.keys[0])) for each in item.requires))
        return self._between(substituted(pattern, lambda step: (step.guarded(guard),)), item)

    def _between(self, pattern: Pattern, item: Item) -> Pattern:
        """The paths that start and end at an item's types."""
        if item.start:
            pattern = _starting_at(pattern, self._labels(item.start))
        if item.end:
            pattern = reverse(_starting_at(reverse(pattern), self._labels(item.end)))
        return pattern

    def _too_long(self, predicate: str) -> InputError:
        line = self._rules.entries_of(predicate)[0][0].line
        return InputError(
            f"{self._rules.place(line)}: {predicate} comes to over {MAX_STEPS:,} steps when the names in its "
            "includes are spelt out, or they nest too deeply; simplify them"
        )


def _starting_at(pattern: Pattern, labels: tuple[str, ...]) -> Pattern:
    return one_of((first.starting_at(labels), *rest) for first, rest in continuations(pattern))


def _is_inverse(wording: Item) -> bool:
    return wording.step is not None and not wording.step.forward


def _as_asked(ruled: Item, own: Item) -> Item:
    return replace(ruled, pattern=reverse(ruled.pattern)) if _is_inverse(own) else ruled
