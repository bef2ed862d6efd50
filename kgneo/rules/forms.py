"""The form of a predicate's paths: steps before it, one of its cores, and climbs after it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

from kgneo.rules.patterns import (
    Pattern,
    any_step,
    bare,
    continuations,
    one_of,
    rests_after,
    reverse,
    shortest,
    steps_of,
)
from kgneo.rules.ruleset import Item
from kgneo.store.steps import Step

Paths = Collection[Pattern]

BEFORE, CORE, AFTER = "before", "core", "after"


@dataclass(frozen=True)
class Form:
    """The paths before*/core/after*. All run from the predicate's tail towards its head."""

    before: Paths
    cores: Paths
    after: Paths

    def beyond_cores(self) -> Iterator[Pattern]:
        """Its paths with at least one step after a core, and those with steps only before one."""
        if self.after:
            yield (*one_of(self.before, "*"), *one_of(self.cores), *one_of(self.after, "+"))
        if self.before:
            yield (*one_of(self.before, "+"), *one_of(self.cores))

    def through(self, place: str, paths: Paths) -> Pattern:
        """Its paths that take one of some paths in one place, where those may be new."""
        before, core, after = self._parts
        if place == CORE:
            return (*before, *one_of(paths), *after)
        if place == AFTER:
            return (*before, *core, *_including(paths, self.after))
        return (*_including(paths, self.before), *core, *after)

    @cached_property
    def _parts(self) -> tuple[Pattern, Pattern, Pattern]:
        """The embedding's rules have thousands of cores, and a doubt for each."""
        return one_of(self.before, "*"), one_of(self.cores), one_of(self.after, "*")


def _including(wanted: Paths, others: Paths) -> Pattern:
    """Any sequence of both sets' paths that has one of the first, and never turns back along one of those."""
    back = {reverse(bare(path)) for path in wanted}
    if not (rest := [path for path in others if path not in wanted and bare(path) not in back]):
        return one_of(wanted, "+")
    return (*one_of(rest, "*"), *one_of(wanted), *one_of([*wanted, *rest], "*"))


def beside(wording: Pattern, role: str, item: Item) -> Pattern:
    """The shortest path that an item of `climbs` or `inherits` makes with a wording."""
    if role == "inherits":
        return (*item.pattern, *wording)
    return (*reverse(item.pattern), *wording) if item.is_at_tail else (*wording, *item.pattern)


def with_longer_forms(pattern: Pattern, accepted: Paths) -> Pattern:
    """A pattern with all steps that some accepted patterns let come before it and after it."""
    path = _shortest_path(pattern)
    after = _following(path, accepted)
    before = _following(reverse(path), [*map(reverse, accepted)])
    return (*reverse(any_step(before, "*")), *pattern, *any_step(after, "*"))


def _shortest_path(pattern: Pattern) -> Pattern:
    if not shortest(pattern):
        return ()
    step, rest = min(continuations(pattern), key=lambda each: shortest(each[1]))
    return (step, *_shortest_path(rest))


def _following(path: Pattern, patterns: Paths) -> set[Step]:
    return {
        step.bare for pattern in patterns for rest in rests_after(pattern, path) for step in steps_of(rest)
    }
