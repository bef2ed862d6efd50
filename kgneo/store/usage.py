"""Which steps leave the nodes of a type."""

from collections.abc import Collection, Iterable

from kgneo.errors import ServerError
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, labels_of, statement
from kgneo.store.steps import Step


def steps_leaving(snapshot: Snapshot, types: Collection[Type], steps: Iterable[Step]) -> set[Step]:
    """Those of the steps that leave some node of each type. No other can leave a node with all the types."""
    table = _table(snapshot)

    def leaves(step: Step, label: str) -> bool:
        return (
            snapshot.neighbourhoods.count(step, label) > 0 if table is None else step in table.get(label, ())
        )

    choices = [labels_of(type_) for type_ in types]
    return {step for step in steps if all(any(leaves(step, label) for label in labels) for labels in choices)}


def edge_counts(snapshot: Snapshot) -> dict[str, int]:
    """How many edges each predicate has, where the count store tells that at once. Otherwise empty."""
    table = _table(snapshot) or {}
    return {step.predicate: edges for step, edges in table.get(None, {}).items()}


def share_leaving(snapshot: Snapshot, labels: Collection[str], step: Step) -> float:
    """An upper bound on the share of a step's edges that leave a node with one of the labels."""
    if (table := _table(snapshot)) is None:
        return 1.0
    edges = table.get(None, {}).get(Step(step.predicate), 0)
    return sum(table.get(label, {}).get(step, 0) for label in labels) / max(edges, 1)


def _table(snapshot: Snapshot) -> dict[str | None, dict[Step, int]] | None:
    return snapshot.remember("steps by label", lambda: _steps_by_label(snapshot))


def _steps_by_label(snapshot: Snapshot) -> dict[str | None, dict[Step, int]] | None:
    """The whole table at once, or None where that takes an administrator's rights."""
    try:
        records = snapshot.read(statement("evidence/steps_by_label"))
    except ServerError as error:
        if "Neo.ClientError.Procedure" in str(error) or "does not permit" in str(error):
            return None
        raise
    return {label: {Step(name, forward): edges for name, forward, edges in steps} for label, steps in records}
