"""Whether a new version is due. Deciding only reads."""

from dataclasses import asdict, dataclass
from typing import Literal

from kgneo.embedding.drift import Sketches, drift
from kgneo.embedding.options import RefreshOptions
from kgneo.embedding.vectors import Imported
from kgneo.store.database import Database
from kgneo.store.versions import Version, read_by_predicate

Action = Literal["trained", "imported", "kept"]


@dataclass(frozen=True)
class Plan:
    action: Action
    reason: str
    warning: str | None = None


def plan_version(
    database: Database,
    stored: Version | None,
    sketches: Sketches,
    options: RefreshOptions,
    imported: Imported | None,
) -> Plan:
    if imported:
        return _plan_import(database, stored, sketches, imported, options.force)
    model, training = options.settle(stored)
    if stored is None:
        return Plan("trained", "there was no embedding")
    if options.force:
        return Plan("trained", "forced")
    if (options.model or options.given_training) and not _is_of(stored, model.name, asdict(training)):
        return Plan("trained", "the settings changed")
    moved = drift(read_by_predicate(database, stored.number, "sketch"), sketches)
    reason = f"the graph drifted by {moved:.1%}" if moved else "the graph's edges are unchanged"
    if moved <= options.drift:
        return Plan("kept", reason)
    if stored.training is None:
        return Plan(
            "kept", reason, "the graph has drifted from the imported vectors; --force trains new ones"
        )
    return Plan("trained", reason)


def _plan_import(
    database: Database, stored: Version | None, sketches: Sketches, imported: Imported, force: bool
) -> Plan:
    vectors, warning = imported.for_predicates(sketches), None
    if missing := [name for name in sketches if name not in vectors]:
        warning = (
            f"{imported.source} has no vector for {len(missing):,} of the graph's predicates, "
            f'such as "{missing[0]}"; they will resemble no other'
        )
    comparable = stored and not force and _is_of(stored, imported.model.name, None)
    if stored and comparable and read_by_predicate(database, stored.number, "vector") == vectors:
        return Plan("kept", "it has these vectors already", warning)
    return Plan("imported", f"from {imported.source}", warning)


def _is_of(stored: Version, model: str, training: object) -> bool:
    return (stored.model, stored.training) == (model, training)
