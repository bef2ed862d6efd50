"""Law 5 under inference: notices when a predicate's rules differ from those that this user last had."""

import json
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import NamedTuple

from kgneo.matching.options import MatchOptions
from kgneo.rules.differences import oriented
from kgneo.rules.patterns import format_name, format_pattern, steps_of
from kgneo.rules.ruleset import Change, Entry, Item
from kgneo.rules.sentences import Rule
from kgneo.store import user_folder
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step

TOLD_SECONDS = 3600
"""A change is told for so long, so that it shows on each figure of a report and not only on the first."""

_MOST_NAMED = 5


InWords = dict[str, list[str]]
"""Each rule in words, with the predicates that it needs."""


class _Record(NamedTuple):
    rules: InWords
    change: str
    noticed: float


def _in_words(predicate: str, entry: Entry) -> InWords:
    """All that a figure rests on, as the predicate runs. It is the same whichever wording names the entry."""
    rules = [Rule(predicate, "same", Item((Step(predicate),)))]
    rules += (rule for rule in oriented(entry, predicate) if rule.counts)
    return {_named(rule): sorted({step.predicate for step in steps_of(rule.item.pattern)}) for rule in rules}


def _named(rule: Rule) -> str:
    item = rule.item
    role = {"climbs": " as a climb" + " at its tail" * item.is_at_tail, "inherits": " as a chain"}
    limits = {"from": [item.start], "to": [item.end], "not from": item.not_start, "not to": item.not_end}
    types = "".join(f" {word} {name}" for word, names in limits.items() for name in names if name)
    return format_pattern(item.pattern) + role.get(rule.key, "") + types


def latest_change(predicate: str, entry: Entry, options: MatchOptions, snapshot: Snapshot) -> Change | None:
    """Record the rules that were just inferred, and return how they last changed, if they ever did.

    A question with its own tau or traits has no record, since a service's clients could make any number.
    """
    if options.tau or options.assume:
        return None
    path = user_folder.rules_file(snapshot, predicate)
    record, rules = None, _in_words(predicate, entry)
    with suppress(OSError, ValueError, TypeError):
        record = _Record(*json.loads(path.read_bytes()))
    if record is None or record.rules != rules:
        record = record or _Record(rules, "", 0.0)
        change = _told(record.rules, rules, snapshot.catalogue.predicates)
        record = _Record(rules, change, time.time()) if change else record._replace(rules=rules)
        user_folder.write(path, json.dumps(record).encode())
    if not record.change:
        return None
    warning = (
        f"the inferred meaning of {format_name(predicate)} has changed since you last asked: "
        f"it {record.change}; a rule file keeps it fixed"
    )
    return Change(warning, record.noticed + TOLD_SECONDS)


def _told(before: InWords, now: Collection[str], predicates: Iterable[str]) -> str:
    """A rule that went with the last edge of one of its predicates is not told, since it moves nothing."""
    known = {*predicates}
    added = [rule for rule in now if rule not in before]
    dropped = [rule for rule, needs in before.items() if rule not in now and known.issuperset(needs)]
    parts = {"now counts": added, "no longer counts": dropped}
    return " and ".join(f"{verb} {_listed(rules)}" for verb, rules in parts.items() if rules)


def _listed(rules: Collection[str]) -> str:
    named = ", ".join(sorted(rules, key=lambda rule: (len(rule), rule))[:_MOST_NAMED])
    return named if len(rules) <= _MOST_NAMED else f"{named} and {len(rules) - _MOST_NAMED:,} more"
