"""A user's verdicts on patterns and traits of predicates, which hold for everyone who asks the graph."""

from collections.abc import Sequence

from kgneo.errors import InputError, suggest
from kgneo.matching.options import check_length
from kgneo.profile.glossary import Glossary
from kgneo.profile.traits import parse_trait
from kgneo.rules.patterns import describes, format_pattern, parse_pattern, renamed
from kgneo.store.database import Database
from kgneo.store.migrations import check_version, migrate
from kgneo.store.snapshots import Snapshots
from kgneo.store.steps import Step
from kgneo.store.verdicts import (
    Verdict,
    forget_trait,
    forget_verdicts,
    read_traits,
    read_verdicts,
    write_trait,
    write_verdicts,
)


def decide(database: Database, predicate: str, patterns: Sequence[str], *, accepted: bool) -> list[Verdict]:
    """Store a verdict on each pattern, or on none of them if one is wrong."""
    glossary = _glossary(database)
    predicate = glossary.resolve("predicate", predicate)
    literal = (Step(predicate),)
    texts = list(dict.fromkeys(_spelling(text, glossary) for text in patterns))
    if any(path == literal if accepted else describes(path, literal) for path in map(parse_pattern, texts)):
        raise InputError(f'"{predicate}" always stands for itself; --exclude leaves it out of one question')
    migrate(database)
    write_verdicts(database, predicate, texts, accepted)
    return [Verdict(predicate, text, accepted) for text in texts]


def verdicts(database: Database, predicate: str | None = None) -> list[Verdict]:
    """The stored verdicts: all, or those for one predicate, which the graph need not have any more."""
    check_version(database)
    snapshot = Snapshots(database).current()
    stored = read_verdicts(snapshot)
    if predicate is None:
        return stored
    judged = {verdict.predicate for verdict in stored}
    if predicate not in judged:
        predicate = Glossary(snapshot).resolve("predicate", predicate)
    return [verdict for verdict in stored if verdict.predicate == predicate]


def forget(database: Database, predicate: str, patterns: Sequence[str] = ()) -> list[Verdict]:
    """Delete the verdicts on some patterns, or with none given all of a predicate's. Return them."""
    stored = {verdict.pattern: verdict for verdict in verdicts(database, predicate)}
    texts = [format_pattern(parse_pattern(text)) for text in patterns] or list(stored)
    texts = [text if text in stored else _spelling(text, _glossary(database)) for text in texts]
    for text in texts:
        if text not in stored:
            advice = suggest(text, stored) or "`kgneo patterns list` shows the verdicts"
            raise InputError(f'there is no verdict on {text} for "{predicate}"; {advice}')
    forgotten = [stored[text] for text in dict.fromkeys(texts)]
    if forgotten:
        forget_verdicts(database, forgotten[0].predicate, texts)
    return forgotten


def set_trait(database: Database, predicate: str, text: str) -> tuple[str, str]:
    """Store a predicate's trait. Return both as they are stored."""
    predicate, trait = _glossary(database).resolve("predicate", predicate), str(parse_trait(text))
    migrate(database)
    write_trait(database, predicate, trait)
    return predicate, trait


def unset_trait(database: Database, predicate: str) -> bool:
    """Return whether the predicate, which the graph need not have any more, had a trait set."""
    check_version(database)
    glossary = _glossary(database)
    stored = read_traits(glossary.snapshot)
    predicate = predicate if predicate in stored else glossary.resolve("predicate", predicate)
    if predicate in stored:
        forget_trait(database, predicate)
    return predicate in stored


def _glossary(database: Database) -> Glossary:
    return Glossary(Snapshots(database).current())


def _spelling(text: str, glossary: Glossary) -> str:
    """The one way in which a pattern is stored."""
    check_length(pattern := parse_pattern(text))
    return format_pattern(renamed(pattern, lambda name: glossary.resolve("predicate", name)))
