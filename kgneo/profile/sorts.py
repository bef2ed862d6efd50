"""What sort of thing the nodes at one end of a predicate are: places, kinds, organisations or people."""

from collections import defaultdict

from kgneo.profile.names import Names
from kgneo.profile.traits import FAMILIES, MOST
from kgneo.profile.words import Words
from kgneo.store.shapes import Side
from kgneo.store.snapshot import Snapshot
from kgneo.store.steps import Step


class Sorts:
    """A type's name or label tells its sort. A node that something lies in is a place, whatever its type."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        labels = Names.of(snapshot, "type").labels
        self._types: defaultdict[str | None, set[str]] = defaultdict(set)
        for name in snapshot.catalogue.types:
            noun = (Words.of_text(labels[name]) if name in labels else Words.of_name(name)).head
            self._types["people" if noun.found("people") else noun.family].add(name)

    def family_at(self, side: Side) -> str | None:
        """The family of hierarchies that most nodes at this end belong in."""
        if side.holding > MOST:
            return "places"
        return next((family for family in FAMILIES if self._share(side, family) > MOST), None)

    def people_at(self, side: Side) -> float:
        return self._share(side, "people")

    def joins_places(self, predicate: str) -> bool:
        """Whether most of a predicate's edges may lead from a place to a place, by the count store."""
        ends = (Step(predicate), Step(predicate, forward=False))
        places, census = self._types["places"], self._snapshot.census
        return bool(places) and all(census.share_leaving(places, end) > MOST for end in ends)

    def _share(self, side: Side, sort: str) -> float:
        return sum(share for types, share in side.kinds if not self._types[sort].isdisjoint(types))
