"""The read side of one unchanged state of the graph, with all that has been fetched from it."""

import threading
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from kgneo.arrays import Ints
from kgneo.store.cache import Cache
from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Database, Record
from kgneo.store.entities import Entities, id_range
from kgneo.store.neighbourhoods import Neighbourhoods
from kgneo.store.statements import Cypher, any_of, statement

T = TypeVar("T")

CACHE_BYTES = 256 << 20


class Snapshot:
    """Node ids and cached data hold for as long as the database's bookmark stays the same.

    Neo4j has no snapshot isolation, so this is a claim to check: see `is_current`.
    """

    same_as: frozenset[str] = frozenset()
    """The predicates whose edges make two nodes one entity. The stored graph has none: see `merged`."""

    def __init__(self, database: Database, bookmark: frozenset[str], cache_bytes: int = CACHE_BYTES) -> None:
        self.database = database
        self.bookmark = bookmark
        self.reads = 1
        self.cache = Cache(cache_bytes)
        self.catalogue = Catalogue.read(database)
        self._reads_checked = 0
        parts = (self.read, self.catalogue, self.cache)
        self._serve(Neighbourhoods(*parts), Entities(*parts))

    def _serve(self, neighbourhoods: Neighbourhoods, entities: Entities) -> None:
        self.neighbourhoods = neighbourhoods
        self.entities = entities
        self.expand = self.neighbourhoods.expand
        self.degrees = self.neighbourhoods.degrees
        self.members = self.entities.members
        self.has_types = self.entities.has_types

    def read(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        try:
            return self.database.read(text, **parameters)
        finally:
            self.reads += 1

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """Cache something derived from this state of the graph, within the byte limit."""
        return self.cache.remember(key, build)

    def together(self, fetches: Iterable[Callable[[], T]]) -> list[T]:
        """Several fetches at once, so that the server's work overlaps the client's."""
        with ThreadPoolExecutor(4, thread_name_prefix="kgneo-fetch") as fetchers:
            return [pending.result() for pending in [fetchers.submit(fetch) for fetch in fetches]]

    def is_current(self) -> bool:
        """Whether all that was read came from one state. Free if nothing was read since the last check."""
        reads = self.reads
        if reads != self._reads_checked:
            if self.database.bookmark() != self.bookmark:
                return False
            self._reads_checked = reads
        return True

    @property
    def stored(self) -> "Snapshot":
        """The graph as it is stored, where this is a view of it."""
        return self

    def representatives(self, nodes: Ints) -> Ints:
        """The node that stands for each one's entity. In the stored graph, that is the node itself."""
        return nodes

    def edge_count(self, predicate: str) -> int:
        text = statement("catalogue/count_edges", type=any_of([predicate]))
        return self.remember(text, lambda: int(self.read(text)[0][0]))

    def edge_id_range(self, predicate: str) -> range:
        """A range that holds the id of every relationship of the predicate."""
        text = statement("catalogue/edge_id_range", type=any_of([predicate]))
        return self.remember(text, lambda: id_range(self.read(text)))


class Snapshots:
    """Hands out the same snapshot until the database is written. Thread-safe."""

    def __init__(self, database: Database, cache_bytes: int = CACHE_BYTES) -> None:
        self._database = database
        self._cache_bytes = cache_bytes
        self._lock = threading.Lock()
        self._latest: Snapshot | None = None

    def current(self) -> Snapshot:
        bookmark = self._database.bookmark()
        with self._lock:
            if self._latest is None or self._latest.bookmark != bookmark:
                self._latest = Snapshot(self._database, bookmark, self._cache_bytes)
            return self._latest
