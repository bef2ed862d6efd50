"""Which steps leave the nodes of a type."""

from collections.abc import Collection, Iterable

from kgneo.errors import ServerError
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import statement
from kgneo.store.steps import Step


def steps_leaving(snapshot: Snapshot, types: Collection[str], steps: Iterable[Step]) -> set[Step]:
    """Those of the steps that leave some node of each type. No other can leave a node with all the types."""
    table = snapshot.remember("steps by label", lambda: _steps_by_label(snapshot))

    def leaves(step: Step, label: str) -> bool:
        return (
            snapshot.neighbourhoods.count(step, label) > 0 if table is None else step in table.get(label, ())
        )

    return {step for step in steps if all(leaves(step, label) for label in types)}


def _steps_by_label(snapshot: Snapshot) -> dict[str, frozenset[Step]] | None:
    """The whole table at once, or None where that takes an administrator's rights."""
    try:
        records = snapshot.read(statement("evidence/steps_by_label"))
    except ServerError as error:
        if "Neo.ClientError.Procedure" in str(error) or "does not permit" in str(error):
            return None
        raise
    return {label: frozenset(Step(*step) for step in steps) for label, steps in records}
