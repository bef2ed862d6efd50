"""Small reads that can travel together, so that a question waits for the server only a few times."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from kgneo.store.cache import Cache
from kgneo.store.database import Database, values_of
from kgneo.store.statements import Cypher

_PARAMETER = re.compile(r"`[^`]*`|'(?:[^'\\]|\\.)*'|\$(\w+)")


@dataclass(frozen=True)
class Read:
    """A statement that returns one column, which lets it stand inside another as `COLLECT { }`."""

    text: Cypher
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> tuple[str, str]:
        return self.text, repr(self.parameters)

    def run(self, database: Database) -> list[Any]:
        return [values_of(record)[0] for record in database.read(self.text, **self.parameters)]


class Batches:
    """Caches each read for one state of the graph, whether it was sent alone or with others."""

    is_shared = True

    def __init__(self, database: Database, cache: Cache) -> None:
        self._database, self._cache = database, cache

    def fetch(self, read: Read) -> list[Any]:
        return self._cache.remember(read.key, lambda: read.run(self._database))

    def prefetch(self, reads: Iterable[Read]) -> None:
        """Send all that are not cached as one statement."""
        lacking = {read.key: read for read in reads if read.key not in self._cache}
        if len(lacking) < 2:
            return
        columns, parameters = [], dict[str, Any]()
        for number, read in enumerate(lacking.values()):
            prefix = f"read{number}_"
            columns.append(f"COLLECT {{\n{_with_prefix(read.text, prefix)}\n}} AS read{number}")
            parameters |= {prefix + name: value for name, value in read.parameters.items()}
        (record,) = self._database.read(Cypher(f"RETURN {', '.join(columns)}"), **parameters)
        for key, values in zip(lacking, values_of(record), strict=True):
            self._cache.note(key, values)


def _with_prefix(text: str, prefix: str) -> str:
    """Rename a statement's parameters. A dollar sign inside quotes is part of a name or a text."""
    return _PARAMETER.sub(lambda found: f"${prefix}{found[1]}" if found[1] else found[0], text)
