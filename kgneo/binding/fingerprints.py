"""Law 5: a short fingerprint of the rules by which a statement was read, and how those have changed."""

import time
from functools import partial

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.rules.patterns import format_pattern, steps_of
from kgneo.rules.ruleset import fingerprint
from kgneo.store.statements import labels_of
from kgneo.store.steps import Step


def fingerprint_of(bound: BoundStatement) -> str:
    """It rests on which paths and names count, and not on scores, reasons or entries that went unused."""
    readings = (reading for some in bound.readings.values() for reading in some)
    predicates = {
        bound.snapshot.keep(("fingerprint", each.meaning), partial(_of_reading, each)) for each in readings
    }
    types = {tuple(labels) for labels in map(labels_of, bound.labels.values()) if len(labels) > 1}
    words = {*bound.statement.words(bound.statement.query.span), *bound.keys.values()}
    attributes = {names for names in map(bound.matching.attribute_names, words) if len(names) > 1}
    return fingerprint([sorted(some) for some in (predicates, types, attributes, bound.snapshot.same_as)])


def changes_of(bound: BoundStatement) -> list[str]:
    changes = (reading.meaning.matches.change for some in bound.readings.values() for reading in some)
    return [change.warning for change in changes if change and time.time() < change.until]


def _of_reading(reading: Reading) -> str:
    meaning, matches = reading.meaning, reading.meaning.matches
    paths, used = [], set[Step]()
    for judgement in matches.accepted:
        steps = [*steps_of(judgement.pattern)]
        guards = [(number, step.guard) for number, step in enumerate(steps) if step.guard]
        paths.append(repr((*map(format_pattern, (judgement.pattern, *judgement.unless)), guards)))
        used.update(step.bare for step in steps)
    climbs = [sorted(steps & used) for steps in matches.climbs]
    return fingerprint((sorted(paths), matches.wordings, climbs, matches.key, meaning.hops))
