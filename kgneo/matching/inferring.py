"""A predicate's inferred rules, with the doubts that only its question raises."""

from collections.abc import Iterator
from dataclasses import replace

from kgneo.inference.candidates import POSSIBLE
from kgneo.inference.graphs import entry_of, names_of
from kgneo.inference.vetoes import DOUBTFUL, PRESUMED
from kgneo.matching.changes import latest_change
from kgneo.matching.judgements import End
from kgneo.matching.options import MatchOptions
from kgneo.matching.thresholds import tau_of, tau_warnings
from kgneo.rules.patterns import continuations
from kgneo.rules.ruleset import Entry, Item, RuleSet
from kgneo.store.snapshot import Snapshot


def inferred_rules(
    predicate: str, tail: End, head: End, options: MatchOptions, snapshot: Snapshot
) -> RuleSet:
    """By law 3, what counts never depends on the question. The types at its ends only add doubts."""
    tau = tau_of(options, None, snapshot)
    if (entry := entry_of(snapshot, predicate, options.assumed, tau)) is None:
        return RuleSet(tau=tau)
    change = latest_change(predicate, entry, options, snapshot)
    is_forward = entry.runs_along(predicate)
    ends = ((tail, is_forward), (head, not is_forward))
    guesses = [each for end, way in ends for each in _guesses(entry, end, snapshot, is_forward=way)]
    inherits = (
        entry.inherits if (tail if is_forward else head).types else tuple(map(_unasked, entry.inherits))
    )
    entry = replace(entry, inherits=inherits, doubts=(*entry.doubts, *guesses))
    warnings = (*names_of(snapshot).warnings, *tau_warnings(options, snapshot))
    return RuleSet((entry,), source="the inferred rules", warnings=warnings, tau=tau, change=change)


def _unasked(item: Item) -> Item:
    """Who gives no type may mean only the nodes that have the predicate themselves."""
    reason = "the question gives its subject no type, so all that inherit the predicate count"
    return replace(item, probability=min(item.probability or 1, PRESUMED), reason=reason)


def _guesses(entry: Entry, end: End, snapshot: Snapshot, *, is_forward: bool) -> Iterator[Item]:
    """Where no path that counts meets an end's type: what the question may mean instead.

    The end is the entry's tail if it `is_forward`, and else its head.
    """
    if not end.types:
        return
    steps = [item.step if is_forward else item.step.reverse() for item in entry.wordings if item.step]
    leaving = snapshot.steps_leaving(end.types, snapshot.catalogue.steps)
    items = [*entry.includes, *entry.inherits] if is_forward else [*map(Item.reversed, entry.includes)]
    items += (item.reversed() for item in entry.climbs if item.is_at_tail == is_forward)
    firsts = {*steps, *(step for item in items for step, _ in continuations(item.pattern))}
    if not firsts.isdisjoint(leaving):
        return
    census, own = snapshot.census, {step.predicate for step in steps}
    lacks = f"{entry.name} never meets this type"
    for step in sorted(step for step in leaving if step.predicate not in own):
        guess = Item((step if is_forward else step.reverse(),), is_literal=True, probability=DOUBTFUL)
        if any(census.may_follow(step, each) for each in steps):
            reason = f"{lacks}, but {step.predicate} may join it to one that it meets"
            yield replace(guess, under="inherits" if is_forward else "climbs", reason=reason)
        if any(census.may_follow(step, each.reverse()) for each in steps):
            yield replace(
                guess, probability=POSSIBLE, reason=f"{lacks}, but {step.predicate} leads to such nodes too"
            )
