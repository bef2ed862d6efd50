"""The read side of one state of the graph, with all that has been fetched from it."""

import threading
import time
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from kgneo.arrays import Ints
from kgneo.errors import ServerError
from kgneo.store.batches import Batches, Read
from kgneo.store.cache import Cache
from kgneo.store.catalogue import Catalogue, all_names
from kgneo.store.census import SMALL_GRAPH, Census, checksums, count_store
from kgneo.store.database import Database, Record, State
from kgneo.store.entities import CENSUS, Entities, id_range
from kgneo.store.faults import is_refusal
from kgneo.store.neighbourhoods import Neighbourhoods
from kgneo.store.settings import settings_by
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
    inferring: threading.Lock = field(default_factory=threading.Lock)
    """Threads take turns to infer. Side by side they would be no sooner, and each would hold the evidence."""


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
        self.batches = Batches(database, self.cache)
        self._recurring: dict[Hashable, Read] = {**earlier._recurring} if earlier else {}
        self._may_count: bool = earlier._may_count if earlier else True
        if not self.is_small:
            self._recurring.pop("checksums", None)
        self.batches.prefetch(self._recurring.values())
        self.catalogue = Catalogue.of(*self.recurring("names", all_names())[0])
        self.settings = settings_by(partial(self.recurring, "settings"), self.catalogue)
        if earlier and self._is_much_as(earlier):
            self.statistics: Statistics = earlier.statistics
        else:
            self.statistics = Statistics(cache.part(), time.monotonic())
        self._serve(
            Neighbourhoods(self.read, self.catalogue, self.cache),
            Entities(self.read, self.batches, self.catalogue, self.cache),
        )

    def _serve(self, neighbourhoods: Neighbourhoods, entities: Entities) -> None:
        self.neighbourhoods = neighbourhoods
        self.entities = entities
        self.expand = self.neighbourhoods.expand
        self.degrees = self.neighbourhoods.degrees
        self.members = self.entities.members
        self.has_types = self.entities.has_types

    def read(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        return self.database.read(text, **parameters)

    def recurring(self, subject: Hashable, read: Read) -> list[Any]:
        """Fetch what most questions need anew after each write, such as the graph's names and axioms.

        The next snapshot sends the latest read on each subject in its first statement. Where a write has
        changed what has to be asked, that read goes unused, and the new one is sent alone.
        """
        rows = self.batches.fetch(read)
        self.stored._recurring[subject] = read
        return rows

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """Cache something that holds for this state of the graph alone."""
        return self.cache.remember(key, build)

    def keep(self, key: Hashable, build: Callable[[], T]) -> T:
        """Cache a statistic. It must hold no id and no snapshot, because later states may share it."""
        return self.statistics.cache.remember(key, build)

    def keep_summary(self, key: Hashable, build: Callable[[], T]) -> T:
        """Cache a description of the whole graph. It follows any new name, and on a small graph any write."""
        return (self.remember if self.is_small else self.keep)((key, self.catalogue), build)

    @property
    def is_small(self) -> bool:
        return self.state.edges <= SMALL_GRAPH

    @property
    def stored(self) -> "Snapshot":
        """The graph as it is stored, where this is a view of it."""
        return self

    @property
    def census(self) -> Census:
        """It may be of an earlier state, from which no count has moved."""
        return self.stored.keep(CENSUS, self.census_now)

    @property
    def counts(self) -> Census:
        """It has counts by label only if those are of this very state, so that a zero can be relied on."""
        return self.stored._count_store() or self.census

    def census_now(self, *, with_checksums: bool = False) -> Census:
        census = self.stored._count_store() or self.cache.remember(
            "counted one by one", partial(Census.one_by_one, self.database, self.catalogue)
        )
        if self.is_small or with_checksums:
            return census.with_checksums(self.recurring("checksums", checksums()))
        return census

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

    def step_counts(self, label: str) -> Mapping[Step, int]:
        """How many edges leave the nodes of a label along each step that leaves any."""
        if (table := self.counts.steps) is not None:
            return table.get(label, {})

        def one_by_one() -> dict[Step, int]:
            counts = ((step, self.neighbourhoods.count(step, label)) for step in self.catalogue.steps)
            return {step: count for step, count in counts if count}

        return self.keep(("steps of", label), one_by_one)

    def edge_count(self, predicate: str) -> int:
        return self.counts.edges.get(predicate, 0)

    def edge_id_range(self, predicate: str) -> range:
        """A range that holds the id of every relationship of the predicate."""
        text = statement("catalogue/edge_id_range", type=any_of([predicate]))
        return self.remember(text, lambda: id_range(self.read(text)))

    def _count_store(self) -> Census | None:
        """None for a login that may not read it as a whole."""

        def read() -> Census:
            nodes, steps = self.recurring("counts", count_store())[0]
            return Census.of(nodes, steps, self.catalogue)

        try:
            return self.cache.remember(CENSUS, read) if self._may_count else None
        except ServerError as error:
            if not is_refusal(error):
                raise
            self._may_count = False
            return None

    def _is_much_as(self, earlier: "Snapshot") -> bool:
        """Whether the writes since an earlier snapshot have left its statistics as they were."""
        now, before = self.state, earlier.state
        if (
            (now.database, now.restarted) != (before.database, before.restarted)
            or self.catalogue.predicates != earlier.catalogue.predicates
            or self.catalogue.hidden_labels != earlier.catalogue.hidden_labels
            or self.settings != earlier.settings
            or time.monotonic() > earlier.statistics.begun + STATISTICS_SECONDS
        ):
            return False
        census = earlier.statistics.cache.get(CENSUS)
        if not self.is_small and (now.edges, self.catalogue) == (before.edges, earlier.catalogue):
            return True
        return census is not None and not self.census_now().has_moved_from(census)
