"""Writes what a person has decided into the text of a rule file."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from kgneo.errors import InputError
from kgneo.rules.editing import Draft, Written, spelt
from kgneo.rules.forms import beside
from kgneo.rules.patterns import Pattern, format_pattern, one_of, reverse, steps_of
from kgneo.rules.ruleset import Entry, Item, RuleSet
from kgneo.rules.sentences import Rule, rules_of
from kgneo.rules.writing import fields_of, mark
from kgneo.store.steps import Step

_CORES = ("same", "includes")
_OF_PATHS = ("path", "at", "from", "to", "not_from", "not_to")


class Decisions:
    """`remarks`, such as `by` and `date`, go on each item that is decided."""

    def __init__(self, rules: RuleSet, remarks: Mapping[str, Any]) -> None:
        self._rules, self._remarks, self._draft = rules, remarks, Draft(rules.text)
        self._entries = {entry.name: entry for entry in rules.predicates}
        self._written: dict[Rule, Written] = {}
        self._gone: set[Rule] = set()

    @property
    def text(self) -> str:
        return self._draft.text

    def accept(self, rule: Rule) -> None:
        if rule in self._gone:
            return
        table = {key: value for key, value in self._table(rule).items() if key != "under"} | {**self._remarks}
        if rule.counts:
            self._draft.replace(rule.predicate, rule.key, self._as_written(rule), table)
            return
        self._draft.add(rule.predicate, rule.role, table, self._remove(rule))
        if other := self._entry_beside(rule):
            self._merge(other, rule)

    def refuse(self, rule: Rule) -> None:
        """`never` removes a path whichever rule makes it. So if another could, this becomes a doubt of 0."""
        if rule in self._gone:
            return
        table, item, entry = self._table(rule), rule.item, self._entries[rule.predicate]
        others = (each for each in rules_of(entry) if each != rule and each.key != "never")
        comment = self._remove(rule)
        if item.is_typed or item.requires or any(_predicates(each) & _predicates(rule) for each in others):
            table.pop("climb", None)
            table |= {"under": rule.role, "probability": 0, **self._remarks}
            self._draft.add(entry.name, "doubts", table, comment)
        else:
            path = item.pattern if rule.role in _CORES else beside((Step(entry.name),), rule.role, item)
            own = {"path": format_pattern(path)} | ({"literal": True} if len(path) > 1 else {})
            kept = ("note",) if "example" in table else ("note", "reason")
            remarks = {key: table[key] for key in kept if key in table} | {**self._remarks}
            self._draft.add(entry.name, "never", own | remarks, comment)
        if other := self._entry_beside(rule):
            for mirror in (each for each in rules_of(other) if each.is_open and _is_mirror(each, rule)):
                self.refuse(mirror)
        elif rule.key == "same" and not item.is_typed and not item.requires:
            self._split_off(rule)

    def overrule(self, predicate: str, pattern: Pattern, *, counts: bool) -> None:
        """What `--include` or `--exclude` does for a predicate."""
        entry = next((entry for entry, _ in self._rules.entries_of(predicate)), Entry(predicate))
        item = Item(pattern if entry.runs_along(predicate) else reverse(pattern))
        if not counts and item.step and item.step.predicate in (predicate, entry.name):
            # A wording that joins the predicate to its entry has to stay there.
            item = Item(one_of([item.pattern], "+"))
        for rule in rules_of(entry):
            if rule.role in (*_CORES, "never") and rule.item.has_paths_of(item):
                if counts and rule.counts:
                    return self.accept(rule)
                self._draft.comment(entry.name, self._remove(rule))
        own = {"climb": False} if counts else {}
        table = {"path": format_pattern(item.pattern), "literal": True, **own, **self._remarks}
        return self._draft.add(entry.name, "includes" if counts else "never", table)

    def _entry_beside(self, rule: Rule) -> Entry | None:
        """For a wording on all types: the other entry that has its predicate."""
        item = rule.item
        step = item.step if rule.role == "same" and not item.is_typed and not item.requires else None
        found = self._rules.entries_of(step.predicate) if step else ()
        return next(
            (entry for entry, own in found if entry.name != rule.predicate and not own.is_typed), None
        )

    def _split_off(self, link: Rule) -> None:
        """A predicate that stops being a wording gets an entry of its own, with all that it climbed."""
        entry, step = self._entries[link.predicate], link.item.step
        assert step is not None
        for rule in rules_of(entry) if step.predicate != entry.name else ():
            if (
                rule.role not in ("same", "never")
                and rule not in self._gone
                and not _is_core_among(rule, [step.predicate])
            ):
                self._copy(rule, _moved(rule, step.predicate, is_along=step.forward))

    def _merge(self, other: Entry, link: Rule) -> None:
        """Wordings share one entry (law 4), so that of a new wording moves into the one that it joins."""
        entry, step = self._entries[link.predicate], link.item.step
        assert step is not None
        is_along = other.runs_along(step.predicate) == step.forward
        _check_merging(entry, other, is_along=is_along)
        for own, theirs in ((entry, other), (other, entry)):
            for rule in rules_of(own):  # What each said of the other's wordings is settled now.
                if rule.key != "same" and rule not in self._gone and _is_core_among(rule, _wordings(theirs)):
                    self._drop(rule, entry)
        if step.predicate != other.name:
            name = format_pattern((Step(other.name, is_along),))
            self._draft.add(entry.name, "same", {"path": name, **self._remarks})
        for rule in [each for each in rules_of(other) if each not in self._gone]:
            moved = _moved(rule, entry.name, is_along=is_along)
            known = (*(each for each in rules_of(entry) if each not in self._gone), link._replace(key="same"))
            twins = [each for each in known if _are_alike(each, moved)]
            if any(each.counts or not moved.counts for each in twins):
                self._drop(rule, entry)
                continue
            for doubt in twins:
                self._drop(doubt, entry)
            self._copy(rule, moved, self._remove(rule))
        self._draft.remove_entry(other.name)

    def _copy(self, rule: Rule, moved: Rule, comment: str = "") -> None:
        """What inference wrote stays marked as its own."""
        paths = {key: value for key, value in fields_of(moved.item, moved.key).items() if key in _OF_PATHS}
        table = paths | {key: value for key, value in self._table(rule).items() if key not in _OF_PATHS}
        own = mark(moved.key, spelt(table)) if _is_inferred(table) else ""
        self._draft.add(moved.predicate, moved.key, table, comment or own)

    def _drop(self, rule: Rule, heir: Entry) -> None:
        """What a person said about a rule that is no longer needed stays, as a comment."""
        table, comment = self._table(rule), self._remove(rule)
        has_remarks = not _is_inferred(table) and not {"by", "note", "reason", "date"}.isdisjoint(table)
        self._draft.comment(heir.name, f"{spelt(table) if has_remarks else ''} {comment}".strip())

    def _remove(self, rule: Rule) -> str:
        self._gone.add(rule)
        return self._draft.remove(rule.predicate, rule.key, self._as_written(rule))

    def _table(self, rule: Rule) -> dict[str, Any]:
        return {"path": item} if isinstance(item := self._as_written(rule), str) else {**item}

    def _as_written(self, rule: Rule) -> Written:
        """An entry's items are all read before the first edit, which may move them."""
        if rule not in self._written:
            rules = [*rules_of(self._entries[rule.predicate])]
            for key in {each.key for each in rules}:
                own = (each for each in rules if each.key == key)
                self._written.update(zip(own, self._draft.items(rule.predicate, key), strict=False))
        return self._written[rule]


def _moved(rule: Rule, predicate: str, *, is_along: bool) -> Rule:
    """A rule as it stands in the entry of one of its wordings."""
    if rule.role == "inherits" and not is_along:
        raise InputError(f"{rule.predicate} inherits and {predicate} is its inverse, so edit the two by hand")
    if rule.role == "same" and rule.item.pattern == (Step(rule.predicate, forward=False),):
        return Rule(predicate, rule.key, replace(rule.item, pattern=(Step(predicate, forward=False),)))
    return Rule(predicate, rule.key, rule.item if is_along else rule.turned)


def _check_merging(entry: Entry, other: Entry, *, is_along: bool) -> None:
    """Two entries are merged only if neither has refused what the other takes."""
    if other.key:
        raise InputError(f"{other.name} has a key, so merge it with {entry.name} by hand")
    for own, theirs in ((entry, other), (other, entry)):
        for rule in (each for each in rules_of(own) if not each.counts and not each.is_open):
            moved = _moved(rule, theirs.name, is_along=is_along)
            taken = (each for each in rules_of(theirs) if each.counts)
            is_taken = any(
                _are_alike(each, moved) or (rule.key == "never" and _predicates(each) & _predicates(rule))
                for each in taken
            )
            if is_taken or _is_core_among(rule, _wordings(theirs)):
                raise InputError(f"{rule.sentence}, so merge it with {theirs.name} by hand")


def _is_inferred(table: Mapping[str, Any]) -> bool:
    return "example" in table and {"by", "note", "date"}.isdisjoint(table)


def _predicates(rule: Rule) -> set[str]:
    return {step.predicate for step in steps_of(rule.item.pattern)}


def _wordings(entry: Entry) -> set[str]:
    return {item.step.predicate for item in entry.wordings if item.step}


def _are_alike(one: Rule, other: Rule) -> bool:
    roles = {one.role, other.role}
    return (len(roles) == 1 or roles == {*_CORES}) and one.item.has_paths_of(other.item)


def _is_core_among(rule: Rule, predicates: Collection[str]) -> bool:
    """Whether it takes, doubts or refuses one step of some predicates."""
    step = rule.item.step
    return rule.role in (*_CORES, "never") and step is not None and step.predicate in predicates


def _is_mirror(one: Rule, other: Rule) -> bool:
    """Whether each has the other's predicate as a wording."""
    step = other.item.step
    return (
        one.role == "same" and step is not None and one.item.pattern == (Step(other.predicate, step.forward),)
    )
