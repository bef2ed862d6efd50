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
    return sorted(
        Verdict(n["predicate"], n["pattern"], n["accepted"]) for n in snapshot.settings["KgneoVerdict"]
    )


def write_verdicts(database: Database, predicate: str, patterns: Sequence[str], accepted: bool) -> None:
    database.write(
        statement("verdicts/write"), predicate=predicate, patterns=list(patterns), accepted=accepted
    )


def forget_verdicts(database: Database, predicate: str, patterns: Sequence[str]) -> None:
    database.write(statement("verdicts/forget"), predicate=predicate, patterns=list(patterns))


def read_traits(snapshot: Snapshot) -> dict[str, str]:
    """By predicate, the trait that was set for it."""
    return {node["predicate"]: node["kgneo_trait"] for node in snapshot.settings["KgneoTrait"]}


def write_trait(database: Database, predicate: str, trait: str) -> None:
    database.write(statement("verdicts/write_trait"), predicate=predicate, trait=trait)


def forget_trait(database: Database, predicate: str) -> None:
    database.write(statement("verdicts/forget_trait"), predicate=predicate)


def read_thresholds(snapshot: Snapshot) -> dict[str, Threshold]:
    """By rule."""
    nodes = snapshot.settings["KgneoThreshold"]
    return {node["rule"]: Threshold(node["tau"], node.get("model")) for node in nodes}


def write_threshold(database: Database, rule: str, threshold: Threshold) -> None:
    database.write(statement("verdicts/write_threshold"), rule=rule, tau=threshold.tau, model=threshold.model)


def forget_threshold(database: Database, rule: str) -> bool:
    """Whether there was one."""
    return bool(database.write(statement("verdicts/forget_threshold"), rule=rule)[0][0])
