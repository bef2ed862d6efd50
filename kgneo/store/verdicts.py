"""What users have decided for everyone: verdicts on patterns, traits of predicates, and thresholds."""

from collections.abc import Sequence
from typing import NamedTuple

from kgneo.store.database import Database
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import statement


class Verdict(NamedTuple):
    predicate: str
    pattern: str
    accepted: bool


class Threshold(NamedTuple):
    tau: float
    model: str | None
    """The embedding model whose similarities it was calibrated on, for the rules that are made of them."""


def read_verdicts(snapshot: Snapshot) -> list[Verdict]:
    if "KgneoVerdict" not in snapshot.catalogue.hidden_labels:
        return []
    return snapshot.remember(
        "verdicts", lambda: [Verdict(*row) for row in snapshot.read(statement("verdicts/read"))]
    )


def write_verdicts(database: Database, predicate: str, patterns: Sequence[str], accepted: bool) -> None:
    database.write(
        statement("verdicts/write"), predicate=predicate, patterns=list(patterns), accepted=accepted
    )


def forget_verdicts(database: Database, predicate: str, patterns: Sequence[str]) -> None:
    database.write(statement("verdicts/forget"), predicate=predicate, patterns=list(patterns))


def read_traits(snapshot: Snapshot) -> dict[str, str]:
    """By predicate, the trait that was set for it."""
    if "KgneoTrait" not in snapshot.catalogue.hidden_labels:
        return {}
    text = statement("verdicts/read_traits")
    return snapshot.remember(text, lambda: {row[0]: row[1] for row in snapshot.read(text)})


def write_trait(database: Database, predicate: str, trait: str) -> None:
    database.write(statement("verdicts/write_trait"), predicate=predicate, trait=trait)


def forget_trait(database: Database, predicate: str) -> None:
    database.write(statement("verdicts/forget_trait"), predicate=predicate)


def read_thresholds(snapshot: Snapshot) -> dict[str, Threshold]:
    """By rule."""
    if "KgneoThreshold" not in snapshot.catalogue.hidden_labels:
        return {}
    text = statement("verdicts/read_thresholds")
    return snapshot.remember(
        text, lambda: {rule: Threshold(tau, model) for rule, tau, model in snapshot.read(text)}
    )


def write_threshold(database: Database, rule: str, threshold: Threshold) -> None:
    database.write(statement("verdicts/write_threshold"), rule=rule, tau=threshold.tau, model=threshold.model)


def forget_threshold(database: Database, rule: str) -> bool:
    """Whether there was one."""
    return bool(database.write(statement("verdicts/forget_threshold"), rule=rule)[0][0])
