"""A user's verdicts on patterns, which hold for everyone who asks the graph."""

from collections.abc import Sequence

from kgneo.errors import InputError, suggest
from kgneo.matching.options import MAX_HOPS
from kgneo.matching.patterns import format_pattern, parse_pattern
from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Database
from kgneo.store.migrations import check_version, migrate
from kgneo.store.snapshot import Snapshots
from kgneo.store.steps import Step
from kgneo.store.verdicts import Verdict, forget_verdicts, read_verdicts, write_verdicts


def decide(database: Database, predicate: str, patterns: Sequence[str], *, accepted: bool) -> list[Verdict]:
    """Store a verdict on each pattern, or on none of them if one is wrong."""
    catalogue = Catalogue.read(database)
    predicate = catalogue.resolve("predicate", predicate)
    texts = list(dict.fromkeys(_spelling(text, catalogue) for text in patterns))
    if format_pattern((Step(predicate),)) in texts:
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
        predicate = snapshot.catalogue.resolve("predicate", predicate)
    return [verdict for verdict in stored if verdict.predicate == predicate]


def forget(database: Database, predicate: str, patterns: Sequence[str] = ()) -> list[Verdict]:
    """Delete the verdicts on some patterns, or with none given all of a predicate's. Return them."""
    stored = {verdict.pattern: verdict for verdict in verdicts(database, predicate)}
    texts = [format_pattern(parse_pattern(text)) for text in patterns] or list(stored)
    texts = [text if text in stored else _spelling(text, Catalogue.read(database)) for text in texts]
    for text in texts:
        if text not in stored:
            advice = suggest(text, stored) or "`kgneo patterns list` shows the verdicts"
            raise InputError(f'there is no verdict on {text} for "{predicate}"; {advice}')
    forgotten = [stored[text] for text in dict.fromkeys(texts)]
    if forgotten:
        forget_verdicts(database, forgotten[0].predicate, texts)
    return forgotten


def _spelling(text: str, catalogue: Catalogue) -> str:
    """The one way in which a pattern is stored."""
    pattern = parse_pattern(text)
    if len(pattern) > MAX_HOPS:
        raise InputError(f"the pattern {text!r} has {len(pattern)} steps; a path has at most {MAX_HOPS}")
    return format_pattern(
        tuple(Step(catalogue.resolve("predicate", name), forward) for name, forward in pattern)
    )
