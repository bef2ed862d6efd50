"""The read side of one state of the graph, with all that has been fetched from it."""

import time
from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from kgneo.arrays import Ints
from kgneo.store.cache import Cache
from kgneo.store.catalogue import Catalogue
from kgneo.store.census import SMALL_GRAPH, Census
from kgneo.store.database import Database, Record, State
from kgneo.store.entities import CENSUS, Entities, id_range
from kgneo.store.neighbourhoods import Neighbourhoods
from kgneo.store.settings import read_settings
from kgneo.store.statements import Cypher, Type, any_of, labels_of, statement
from kgneo.store.steps import Step

T = TypeVar("T")

STATISTICS_SECONDS = 60.0
"""How long statistics pass from state to state, unchecked for writes that change no count of edges."""


@dataclass(frozen=True)
class Statistics:
    """What goes by names alone, and so can outlive a write."""

    cache: Cache
    begun: float


class Snapshot:
    """Node ids and cached data hold while the database stays in `state`.

    Neo4j has no snapshot isolation, so a read may see a later write, just as one long statement may.
    The next question then finds another state, and takes a new snapshot.
    """

    is_shared = True
    same_as: frozenset[str] = frozenset()
    """The predicates whose edges make two nodes one entity. The stored graph has none: see `merged`."""

    def __init__(self, database: Database, state: State, cache: Cache, earlier: "Snapshot | None") -> None:
        self.database, self.state, self.cache = database, state, cache.part()
        self.catalogue = Catalogue.read(database)
        self.settings = read_settings(database, self.catalogue)
        if earlier and self._is_much_as(earlier):
            self.statistics: Statistics = earlier.statistics
        else:
            self.statistics = Statistics(cache.part(), time.monotonic())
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
        return self.database.read(text, **parameters)

    def remember(self, key: Hashable, build: Callable[[], T], *, grows: bool = False) -> T:
        """Cache something that holds for this state of the graph alone."""
        return self.cache.remember(key, build, grows=grows)

    def keep(self, key: Hashable, build: Callable[[], T], *, grows: bool = False) -> T:
        """Cache a statistic. It must hold no id and no snapshot, because later states may share it."""
        return self.statistics.cache.remember(key, build, grows=grows)

    @property
    def stored(self) -> "Snapshot":
        """The graph as it is stored, where this is a view of it."""
        return self

    @property
    def census(self) -> Census:
        """It may be of an earlier state, from which no count has moved."""
        return self.stored.keep(CENSUS, self.census_now)

    def census_now(self) -> Census:
        def read() -> Census:
            census = Census.read(self.database, self.catalogue)
            return census.with_checksums(self.database) if self.state.edges <= SMALL_GRAPH else census

        return self.cache.remember(CENSUS, read)

    def representatives(self, nodes: Ints) -> Ints:
        """The node that stands for each one's entity. In the stored graph, that is the node itself."""
        return nodes

    def steps_leaving(self, types: Collection[Type], steps: Iterable[Step]) -> set[Step]:
        """Those of the steps that leave some node of each type. No other leaves a node with all the types."""
        table, found = self.census.steps, {*steps}
        for labels in map(labels_of, types):
            if table is None:
                found = {s for s in found if any(self.neighbourhoods.count(s, label) for label in labels)}
            else:
                found = {step for label in labels for step in table.get(label, {}).keys() & found}
        return found

    def edge_count(self, predicate: str) -> int:
        if census := self.cache.get(CENSUS):
            return int(census.edges.get(predicate, 0))
        text = statement("catalogue/count_edges", type=any_of([predicate]))
        return self.remember(text, lambda: int(self.read(text)[0][0]))

    def edge_id_range(self, predicate: str) -> range:
        """A range that holds the id of every relationship of the predicate."""
        text = statement("catalogue/edge_id_range", type=any_of([predicate]))
        return self.remember(text, lambda: id_range(self.read(text)))

    def _is_much_as(self, earlier: "Snapshot") -> bool:
        """Whether the writes since an earlier snapshot have left its statistics as they were."""
        now, before = self.state, earlier.state
        if (
            now.edges <= SMALL_GRAPH
            or (now.database, now.restarted) != (before.database, before.restarted)
            or (self.catalogue, self.settings) != (earlier.catalogue, earlier.settings)
            or time.monotonic() > earlier.statistics.begun + STATISTICS_SECONDS
        ):
            return False
        if now.edges == before.edges:
            return True
        census = earlier.statistics.cache.get(CENSUS)
        return census is not None and not self.census_now().has_moved_from(census)
