"""kgneo's own records that bear on every question. One statement reads them all, after each write."""

from collections.abc import Callable, Mapping
from typing import Any

from kgneo.store.batches import Read
from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Database
from kgneo.store.statements import any_of, statement

Settings = Mapping[str, list[dict[str, Any]]]
"""By label, the properties of each node."""

_LABELS = (
    "KgneoEmbedding",
    "KgneoFile",
    "KgneoMigration",
    "KgneoRules",
    "KgneoStatistics",
    "KgneoThreshold",
    "KgneoTracked",
    "KgneoTrait",
    "KgneoUnit",
    "KgneoVerdict",
    "_GraphConfig",
    "_NsPrefDef",
)


def read_settings(database: Database, catalogue: Catalogue) -> Settings:
    return settings_by(lambda read: read.run(database), catalogue)


def settings_by(fetch: Callable[[Read], list[Any]], catalogue: Catalogue) -> Settings:
    present = [label for label in _LABELS if label in catalogue.hidden_labels]
    rows = fetch(Read(statement("catalogue/settings", labels=any_of(present)))) if present else ()
    # A node that is deleted under the statement comes without its properties.
    return {label: [] for label in _LABELS} | {label: [*filter(None, nodes)] for label, nodes in rows}
