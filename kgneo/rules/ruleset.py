"""A rule set: what predicates, types and attributes mean. It has names, and knows no database."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from kgneo.rules.patterns import Pattern, renamed, reverse, steps_of
from kgneo.store.kinds import Kind
from kgneo.store.steps import Requirement, Step

SURE = 0.75
"""An item that counts with a lower probability is a doubt too."""

Rename = Callable[[Kind, str, int], str]
"""Gives another name for one that stands on some line."""


class Support(NamedTuple):
    """What speaks for an item: the embedding's score, and the `hits` among the `pairs` that were sampled."""

    prior: float = 0.0
    hits: int | None = None
    pairs: int | None = None
    terms: tuple[tuple[str, float], ...] = ()
    """The named weights that add up to its log-odds."""
    veto: str = ""
    """Why its probability is not what they add up to."""
    brings: float | None = None
    """About how many pairs of nodes it adds."""
    example: str = ""


class Climbs(NamedTuple):
    """The steps by which a fact reaches farther nodes, written from the tail to the head, without guards."""

    tail: frozenset[Step] = frozenset()
    head: frozenset[Step] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.tail or self.head)


class Change(NamedTuple):
    """How some rules differ from those before them. Results tell of it `until` a time."""

    warning: str
    until: float


@dataclass(frozen=True)
class Item:
    """Some paths, and what they must have in order to count."""

    pattern: Pattern
    start: str | None = None
    end: str | None = None
    """The types at which a path starts and ends: `from` and `to` in a file."""
    requires: tuple[Requirement, ...] = ()
    """For an item of one step: the properties that its edge must have or lack."""
    climbs: bool = True
    """For an item of `includes`: whether the entry's climbs and inherits may extend it."""
    not_start: tuple[str, ...] = ()
    not_end: tuple[str, ...] = ()
    """The types at which a path may not start and end: `not_from` and `not_to` in a file."""
    is_literal: bool = False
    """Whether its steps are stored edges, and are not read by their own entries."""
    is_at_tail: bool = False
    """For a climb: whether it leads up from the predicate's tail."""
    under: str = "includes"
    """For a doubt or a near miss: the list in which it would stand."""
    probability: float | None = None
    reason: str = ""
    line: int = field(default=0, compare=False)
    support: Support = field(default_factory=Support)
    guesses: tuple[str, ...] = ()
    """For the paths of a definition: the uncertain rules that they rest on, in sentences."""

    @classmethod
    def asked(cls, predicate: str) -> "Item":
        return cls((Step(predicate),), reason="the asked predicate", support=Support(prior=1.0))

    def has_paths_of(self, other: "Item") -> bool:
        """Whether the two describe the same paths, whatever else is said of them."""
        keys = ("pattern", "start", "end", "not_start", "not_end", "requires", "is_at_tail")
        return all(getattr(self, key) == getattr(other, key) for key in keys)

    def reversed(self) -> "Item":
        """The same paths, walked from the other end."""
        ends: dict[str, Any] = {"start": self.end, "end": self.start}
        return replace(
            self, pattern=reverse(self.pattern), not_start=self.not_end, not_end=self.not_start, **ends
        )

    @property
    def step(self) -> Step | None:
        """Its only step, if it has just one."""
        first, *others = self.pattern
        return first if isinstance(first, Step) and not others else None

    @property
    def is_typed(self) -> bool:
        return bool(self.start or self.end or self.not_start or self.not_end)

    def renamed(self, rename: Rename) -> "Item":
        return replace(
            self,
            pattern=renamed(self.pattern, lambda name: rename("predicate", name, self.line)),
            start=self.start and rename("type", self.start, self.line),
            end=self.end and rename("type", self.end, self.line),
            not_start=tuple(rename("type", name, self.line) for name in self.not_start),
            not_end=tuple(rename("type", name, self.line) for name in self.not_end),
            requires=tuple(
                each._replace(keys=tuple(rename("attribute", key, self.line) for key in each.keys))
                for each in self.requires
            ),
        )


ITEM_LISTS = ("same", "includes", "climbs", "inherits", "never", "doubts")


@dataclass(frozen=True)
class Entry:
    """What one predicate means."""

    name: str
    same: tuple[Item, ...] = ()
    """Its other wordings, each of one step. They share this entry."""
    includes: tuple[Item, ...] = ()
    """Paths that imply it."""
    climbs: tuple[Item, ...] = ()
    """Paths that may follow it any number of times."""
    inherits: tuple[Item, ...] = ()
    """Paths that may come before it any number of times."""
    never: tuple[Item, ...] = ()
    doubts: tuple[Item, ...] = ()
    """Paths on which nobody has decided. They do not count."""
    key: tuple[str, ...] = ()
    """The properties that tell two facts about one pair of nodes apart."""
    line: int = field(default=0, compare=False)
    near_misses: tuple[Item, ...] = ()
    """Paths that scored too low to be doubts. A file has none."""

    @property
    def wordings(self) -> tuple[Item, ...]:
        return (Item((Step(self.name),), line=self.line), *self.same)

    def runs_along(self, predicate: str) -> bool:
        """Whether one of its wordings runs as its name does, and is no inverse."""
        return predicate == self.name or all(
            item.step != Step(predicate, forward=False) for item in self.same
        )

    def renamed(self, rename: Rename) -> "Entry":
        lists: dict[str, Any] = {
            name: tuple(item.renamed(rename) for item in getattr(self, name)) for name in ITEM_LISTS
        }
        key = tuple(rename("attribute", name, self.line) for name in self.key)
        return replace(self, name=rename("predicate", self.name, self.line), key=key, **lists)


@dataclass(frozen=True)
class Alias:
    """A type with those that it includes, or an attribute with its other names."""

    name: str
    others: tuple[str, ...]
    line: int = field(default=0, compare=False)

    def renamed(self, kind: Kind, rename: Rename) -> "Alias":
        name, *others = (rename(kind, each, self.line) for each in (self.name, *self.others))
        return Alias(name, tuple(others), self.line)


@dataclass(frozen=True, repr=False)
class RuleSet:
    predicates: tuple[Entry, ...] = ()
    types: tuple[Alias, ...] = ()
    attributes: tuple[Alias, ...] = ()
    source: str = "the rules"
    """What a message calls them, such as the name of their file."""
    warnings: tuple[str, ...] = ()
    encoder: str | None = None
    """The encoder that read the names, where the rules were inferred with one."""
    tau: float = 1.0
    """The least probability with which a path was taken."""
    change: Change | None = None
    text: str = field(default="", compare=False)
    """The file that they were read from, if any."""

    is_shared = True

    def __repr__(self) -> str:
        return f"RuleSet({self.source!r}, {self._digest})"

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def _digest(self) -> str:
        return fingerprint((self.predicates, self.types, self.attributes))

    def place(self, line: int) -> str:
        return f"{self.source}, line {line}" if line else self.source

    def defined(self, kind: Kind) -> frozenset[str]:
        """The names that have a meaning here, whether or not a graph uses them."""
        return self._defined[kind]

    def entries_of(self, predicate: str) -> list[tuple[Entry, Item]]:
        """Each entry of which a predicate is a wording, with its item there."""
        return self._by_wording.get(predicate, [])

    def types_within(self, name: str) -> set[str]:
        """A type and all that it includes, to any depth."""
        found, pending = {name}, [name]
        while pending:
            new = set(self._included_types.get(pending.pop(), ())) - found
            found |= new
            pending += new
        return found

    def attribute_names(self, name: str) -> tuple[str, ...]:
        """An attribute and then its other names, in the order in which they are read."""
        return tuple(dict.fromkeys([name, *self._same_attributes.get(name, ())]))

    def included_by(self, entry: Entry) -> Iterator[tuple[Item, Entry]]:
        """The entries whose wordings the `includes` of one entry use, each with the item that does."""
        for item in entry.includes:
            for step in () if item.is_literal else steps_of(item.pattern):
                yield from ((item, other) for other, _ in self.entries_of(step.predicate))

    def renamed(self, rename: Rename) -> "RuleSet":
        return replace(
            self,
            predicates=tuple(entry.renamed(rename) for entry in self.predicates),
            types=tuple(alias.renamed("type", rename) for alias in self.types),
            attributes=tuple(alias.renamed("attribute", rename) for alias in self.attributes),
        )

    @cached_property
    def names(self) -> dict[tuple[Kind, str], int]:
        """Each name that it has, with a line on which it stands."""
        found: dict[tuple[Kind, str], int] = {}

        def note(kind: Kind, name: str, line: int) -> str:
            found.setdefault((kind, name), line)
            return name

        self.renamed(note)
        return found

    @cached_property
    def _defined(self) -> Mapping[Kind, frozenset[str]]:
        return {
            "predicate": frozenset(entry.name for entry in self.predicates if entry.same or entry.includes),
            "type": frozenset(alias.name for alias in self.types if alias.others),
            "attribute": frozenset(alias.name for alias in self.attributes if alias.others),
        }

    @cached_property
    def _by_wording(self) -> dict[str, list[tuple[Entry, Item]]]:
        """An item that needs properties is only a part of its predicate, which so keeps its own meaning."""
        found: dict[str, list[tuple[Entry, Item]]] = {}
        for entry in self.predicates:
            seen = set()
            for item in entry.wordings:
                if item.step and not item.requires and item.step.predicate not in seen:
                    found.setdefault(item.step.predicate, []).append((entry, item))
                    seen.update([] if item.is_typed else [item.step.predicate])
        return found

    @cached_property
    def _included_types(self) -> dict[str, tuple[str, ...]]:
        return {alias.name: alias.others for alias in self.types}

    @cached_property
    def _same_attributes(self) -> dict[str, tuple[str, ...]]:
        groups = ((alias.name, *alias.others) for alias in self.attributes)
        return {name: group for group in groups for name in group}


def fingerprint(value: object) -> str:
    """Twelve hexadecimal digits for a value whose `repr` is the same in every process."""
    return hashlib.sha256(repr(value).encode(errors="backslashreplace")).hexdigest()[:12]
