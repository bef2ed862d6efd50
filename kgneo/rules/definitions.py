"""Applies a rule set to one predicate: every path that then counts as it, with no name left to look up."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from kgneo.errors import InputError
from kgneo.rules.forms import AFTER, BEFORE, CORE, Form
from kgneo.rules.patterns import (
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
from kgneo.rules.ruleset import ITEM_LISTS, SURE, Climbs, Entry, Item, RuleSet
from kgneo.rules.sentences import Rule, rules_of, with_guess
from kgneo.store.steps import Guard, Step

MAX_STEPS = 2000
"""How many steps one predicate's paths may have once every name in them is spelt out."""

_UNSTATED = 0.5
"""The probability of a doubt that states none."""


@dataclass
class Definition:
    """Each item runs from the asked predicate's tail to its head. Its limits are guards on its steps."""

    facts: list[Item]
    """The paths that count without a climb, in the order of law 2. The asked predicate is the first."""
    same: frozenset[str]
    """The predicates that share an entry with the asked one."""
    extended: list[Item] = field(default_factory=list)
    """The paths that climb or inherit."""
    never: list[Item] = field(default_factory=list)
    unsure: list[Item] = field(default_factory=list)
    doubts: list[Item] = field(default_factory=list)
    """The paths that stand or fall with each uncertain item. Those of `unsure` count, and these do not."""
    near_misses: list[Item] = field(default_factory=list)
    climbs: Climbs = field(default_factory=Climbs)
    possible_climbs: Climbs = field(default_factory=Climbs)
    """The steps that would be climbs if a user included them."""
    key: list[str] = field(default_factory=list)


class _Part(NamedTuple):
    """An item with its paths as the entry runs, and their place in its form."""

    item: Item
    place: str
    paths: Sequence[Pattern]


class Definitions:
    """`labels` gives the labels that stand for a type."""

    def __init__(self, rules: RuleSet, labels: Callable[[str], tuple[str, ...]]) -> None:
        self._rules, self._labels = rules, labels
        self._known: dict[str, list[Item]] = {}

    def of(self, predicate: str) -> Definition:
        try:
            entries = [*self._entries(predicate)]
            same = (item.step.predicate for entry, _ in entries for item in entry.wordings if item.step)
            definition = Definition(self._facts(predicate), frozenset(same))
            for entry, own in entries:
                self._extend(definition, entry, own)
            return definition
        except RecursionError:
            raise self._too_long(predicate) from None

    def spelt_out(self, pattern: Pattern) -> Pattern:
        """The pattern with each step read by its other wordings."""
        return substituted(pattern, lambda step: one_of(self._readings(step)))

    def _entries(self, predicate: str) -> Iterator[tuple[Entry, Item]]:
        """With the guesses of their items, and without the doubts that were refused."""
        for entry, own in self._rules.entries_of(predicate):
            kept = [rule for rule in rules_of(entry) if rule.key != "doubts" or rule.is_open]
            lists: dict[str, Any] = {
                key: tuple(with_guess(rule) for rule in kept if rule.key == key) for key in ITEM_LISTS
            }
            yield replace(entry, **lists), with_guess(Rule(entry.name, "same", own))

    def _extend(self, definition: Definition, entry: Entry, own: Item) -> None:
        """Add what one entry says beside its facts. `own` is the asked predicate's item there."""

        def asked(item: Item, pattern: Pattern) -> Item:
            return _as_asked(replace(item, pattern=pattern), own)

        def short(part: _Part) -> Item:
            """The item's own paths beside the asked predicate, without their other wordings."""
            path, core = self._limited(part.item.pattern, part.item), self._limited(own.pattern, own)
            path = reverse(path) if part.item.is_at_tail else path
            return asked(part.item, {CORE: path, AFTER: (*core, *path), BEFORE: (*path, *core)}[part.place])

        definition.never += (_as_asked(ruled, own) for ruled in self._refused(entry))
        definition.key += (name for name in entry.key if name not in definition.key)
        cores = [
            _Part(ruled, CORE, [ruled.pattern]) for item, ruled in self._own_facts(entry, own) if item.climbs
        ]
        steps = [
            self._part(replace(item, under=name), own)
            for name in ("climbs", "inherits")
            for item in getattr(entry, name)
        ]
        form = Form(
            *(
                [p for each in (*cores, *steps) if each.place == at for p in each.paths]
                for at in (BEFORE, CORE, AFTER)
            )
        )
        scores = [each.item.probability for each in (*cores, *steps) if each.item.probability is not None]
        reason = (
            "follows from shorter patterns, to any depth" if scores else f"{entry.name} climbs it, by a rule"
        )
        whole = Item((), probability=min(scores, default=None), reason=reason)
        definition.extended += (short(part) for part in steps if part.item.probability is not None)
        definition.extended += (asked(whole, pattern) for pattern in form.beyond_cores())

        doubts = [self._part(item, own) for item in entry.doubts]
        missed = [*doubts, *(self._part(item, own) for item in entry.near_misses)]
        unsure = [part for part in (*cores, *steps) if (part.item.probability or 1) < SURE]
        for found, parts in ((definition.unsure, unsure), (definition.doubts, doubts)):
            found += (
                asked(part.item, form.through(part.place, part.paths)) for part in _with_together(parts)
            )
        definition.near_misses += map(short, missed)
        definition.climbs = _with_climbs(definition.climbs, steps, own)
        definition.possible_climbs = _with_climbs(definition.possible_climbs, missed, own)

    def _part(self, item: Item, own: Item) -> _Part:
        paths = self._paths(item)
        if item.under == "climbs" and item.is_at_tail:
            return _Part(item, BEFORE, [*map(reverse, paths)])
        if item.under in ("climbs", "inherits"):
            return _Part(item, AFTER if item.under == "climbs" else BEFORE, paths)
        return _Part(item, CORE, [self._between(path, own) for path in paths])

    def _facts(self, predicate: str) -> list[Item]:
        if predicate not in self._known:
            asked: Pattern = (Step(predicate),)
            found, steps = {asked: Item.asked(predicate)}, 0
            for entry, own in self._entries(predicate):
                refused = [ruled.pattern for ruled in self._refused(entry)]
                for item, ruled in self._own_facts(entry, own):
                    if is_single_path(ruled.pattern) and any(describes(p, ruled.pattern) for p in refused):
                        continue
                    if bare((turned := _as_asked(ruled, own)).pattern) != asked:
                        found.setdefault(turned.pattern, turned)
                        steps += 0 if item.is_literal else sum(1 for _ in steps_of(turned.pattern))
            if steps > MAX_STEPS:
                raise self._too_long(predicate)
            self._known[predicate] = [*found.values()]
        return self._known[predicate]

    def _own_facts(self, entry: Entry, own: Item) -> list[tuple[Item, Item]]:
        """As the entry runs, and between the types of `own`, which is the asked predicate's item there.

        Another wording is no likelier than the asked one's own place in the entry.
        """
        found, turned = [], Item((Step(entry.name, forward=False),))
        for item in entry.wordings:
            pattern = self._between(self._limited(item.pattern, item), own)
            weaker = Item(pattern) if item.pattern == own.pattern else _weaker(own, item)
            found.append((item, _ruled(weaker, pattern, f"a wording of {entry.name}, by a rule")))
        for item in entry.includes:
            reason = f"{entry.name} includes it, by a rule"
            found += ((item, _ruled(item, self._between(path, own), reason)) for path in self._paths(item))
        for symmetry in filter(turned.has_paths_of, entry.same):
            found += [
                (item, _ruled(_weaker(symmetry, each), reverse(each.pattern), each.reason))
                for item, each in found
                if item is not symmetry
            ]
        return found

    def _refused(self, entry: Entry) -> Iterator[Item]:
        """A single step is refused as it is written, so that its other wordings may still count."""
        for item in entry.never:
            pattern = (
                item.pattern if item.step or item.is_literal else bare(self._with_wordings(item.pattern))
            )
            yield Item(pattern, reason=item.reason or "refused by a rule")

    def _with_wordings(self, pattern: Pattern) -> Pattern:
        def wordings(step: Step) -> Pattern:
            found: list[Pattern] = [(step,)]
            for entry, own in self._rules.entries_of(step.predicate):
                is_turned = _is_inverse(own) == step.forward
                found += (reverse(item.pattern) if is_turned else item.pattern for item in entry.wordings)
            return one_of(found)

        return substituted(pattern, wordings)

    def _paths(self, item: Item) -> list[Pattern]:
        """An item of one step has a pattern for each of its wordings, so that they keep their order."""
        if item.is_literal:
            return [self._limited(item.pattern, item)]
        if not item.step:
            return [self._limited(self.spelt_out(item.pattern), item)]
        readings = self._readings(item.step)
        return [self._limited(each, item) for each in readings if not item.requires or Item(each).step]

    def _readings(self, step: Step) -> list[Pattern]:
        patterns = [ruled.pattern for ruled in self._facts(step.predicate)]
        return patterns if step.forward else [*map(reverse, patterns)]

    def _limited(self, pattern: Pattern, item: Item) -> Pattern:
        if item.requires:
            names = self._rules.attribute_names
            guard = Guard(requires=tuple(each._replace(keys=names(each.keys[0])) for each in item.requires))
            pattern = substituted(pattern, lambda step: (step.guarded(guard),))
        return self._between(pattern, item)

    def _between(self, pattern: Pattern, item: Item) -> Pattern:
        """The paths that start and end at an item's types."""
        if item.start or item.not_start:
            pattern = self._starting_at(pattern, item.start, item.not_start)
        if item.end or item.not_end:
            pattern = reverse(self._starting_at(reverse(pattern), item.end, item.not_end))
        return pattern

    def _starting_at(self, pattern: Pattern, type_: str | None, barred: Iterable[str]) -> Pattern:
        lacks = tuple(sorted({label for name in barred for label in self._labels(name)}))

        def limited(step: Step) -> Step:
            step = step.reverse().not_ending_at(lacks).reverse()
            return step.starting_at(self._labels(type_)) if type_ else step

        return one_of((limited(first), *rest) for first, rest in continuations(pattern))

    def _too_long(self, predicate: str) -> InputError:
        line = self._rules.entries_of(predicate)[0][0].line
        return InputError(
            f"{self._rules.place(line)}: {predicate} comes to over {MAX_STEPS:,} steps when the names in its "
            "includes are spelt out, or they nest too deeply; simplify them"
        )


def _ruled(item: Item, pattern: Pattern, reason: str) -> Item:
    """A path with what speaks for the item that it comes from."""
    reason, support = item.reason or reason, item.support
    return Item(pattern, probability=item.probability, reason=reason, support=support, guesses=item.guesses)


def _weaker(one: Item, other: Item) -> Item:
    return one if (one.probability or 1) <= (other.probability or 1) and one.probability else other


def _with_together(parts: Iterable[_Part]) -> Iterator[_Part]:
    """Each uncertain verdict, and then all on one side of the core as one, since two may make one hierarchy.

    Cores are never put together, so that no doubt offers an opposite with a synonym. Those that share a
    verdict are one wording and its own others.
    """
    verdicts: dict[object, _Part] = {}
    for item, place, paths in parts:
        item = replace(
            item, probability=item.probability or _UNSTATED, reason=item.reason or "a doubt in the rules"
        )
        key = (
            (place, item.probability, item.reason, item.support.example)
            if place == CORE and item.support.example
            else item
        )
        known = verdicts.get(key, _Part(item, place, []))
        verdicts[key] = _joined(known, [known, _Part(item, place, paths)])
    yield from verdicts.values()
    for place in (BEFORE, AFTER):
        if len(side := [part for part in verdicts.values() if part.place == place]) > 1:
            farthest = max(side, key=lambda part: abs((part.item.probability or 0) - _UNSTATED))
            yield _joined(farthest, side)


def _joined(first: _Part, parts: Sequence[_Part]) -> _Part:
    guesses = dict.fromkeys(guess for part in parts for guess in part.item.guesses)
    paths = [path for part in parts for path in part.paths]
    return _Part(replace(first.item, guesses=tuple(guesses)), first.place, paths)


def _with_climbs(climbs: Climbs, parts: Iterable[_Part], own: Item) -> Climbs:
    tail, head = {*climbs.tail}, {*climbs.head}
    for item, place, paths in parts:
        if item.under == "climbs":
            steps = [step.bare for path in paths for step in steps_of(path)]
            is_at_head = (place == AFTER) != _is_inverse(own)
            (head if is_at_head else tail).update(map(Step.reverse, steps) if _is_inverse(own) else steps)
    return Climbs(frozenset(tail), frozenset(head))


def _is_inverse(wording: Item) -> bool:
    return wording.step is not None and not wording.step.forward


def _as_asked(ruled: Item, own: Item) -> Item:
    return replace(ruled, pattern=reverse(ruled.pattern)) if _is_inverse(own) else ruled
