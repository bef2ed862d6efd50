"""How well the graph bears out an attribute of a node, or an edge between two."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from kgneo.arrays import ints
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes
from kgneo.profile.words import Words
from kgneo.store.connections import Connections, Holding
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, labels_of
from kgneo.store.steps import Step
from kgneo.words.mentions import Mention

LINKS = 4

_TIME = re.compile(r"(?i)year|date|time|born|founded|established|released")
_UNSEEN = 0.45
"""For a predicate that is named and could be there, although no such edge was seen."""
_UNNAMED = 0.75
_SURE = 0.9
_NAMED_BY_ITS_END = 1.1
"""For a predicate that is called as the type that it leads to. The two together beat either alone."""
_AGAINST_THE_WORDING = 0.88


class Link(NamedTuple):
    fit: float
    score: float
    """How well the words name its end."""
    step: Step
    end: int | str | None


class Fits:
    """A node is given as an entity's id, as a type's name, or as None if it has neither."""

    def __init__(self, snapshot: Snapshot, *, names_a_type: bool) -> None:
        """Where the question `names_a_type`, a node without one has no attributes, which saves scans."""
        self.snapshot, self._untyped = snapshot, () if names_a_type else snapshot.catalogue.attributes
        # The drafts of one question ask the same things many times.
        self.links, self.holdings, self._counts = (
            cache(self._links),
            cache(self._holdings),
            cache(self._counted),
        )

    def _holdings(self, owner: int | str | None) -> Mapping[str, Holding]:
        if owner is None:
            return dict.fromkeys(self._untyped, Holding(0.0, True, False))
        return Connections(self.snapshot).attributes(self._start(owner))

    def attribute(
        self, owner: int | str | None, choices: Mapping[str, float], *, needs: str = ""
    ) -> tuple[float, str] | None:
        """The best of some attributes, with its score. `needs` is "number", "time" or "order"."""
        holdings, found = self.holdings(owner), []
        for key in choices.keys() & holdings.keys():
            share, is_number, is_date = holdings[key]
            if not needs or is_number or (is_date and needs != "number"):
                factor = 0.7 if needs == "time" and not self.is_time(owner, key) else 1.0
                found.append(
                    (choices[key] * factor * (0.85 + 0.15 * math.sqrt(share) if share else 0.5), key)
                )
        # Neo4j remembers a key after its last value is gone, and only a scan tells.
        exists = self.snapshot.entities.has_attribute
        return next(
            (each for each in sorted(found, reverse=True) if owner is not None or exists(each[1])), None
        )

    def is_time(self, owner: int | str | None, key: str) -> bool:
        return self.holdings(owner)[key].is_date or bool(_TIME.search(key))

    def _links(
        self, owner: str | None, other: Mention, predicate: Mention | None, turned: bool
    ) -> list[Link]:
        """The best steps from the owner to what a mention names. `turned` words start from the far end."""
        ends = {None: 1.0} if other is predicate else other.choices
        found = (
            Link(fit, score, step, end)
            for end, score in ends.items()
            for fit, step in (
                self._named(owner, end, predicate.choices, turned)
                if predicate
                else self._unnamed(owner, end, other)
            )
        )
        return sorted(found, key=lambda link: (-link.fit * link.score, link.step))[:LINKS]

    def _unnamed(
        self, owner: str | None, other: int | str | None, mention: Mention
    ) -> Iterator[tuple[float, Step]]:
        """By any predicate. Only an entity that is surely meant is worth looking two edges away for."""
        counts = self._counts(owner, other)
        if not counts and owner and isinstance(other, int) and mention.choices[other] == 1:
            counts = Connections(self.snapshot).first_steps(self._type(owner), other)
        for step, count in counts.items():
            fit = (
                _NAMED_BY_ITS_END
                if step.forward and mention.predicates.get(step.predicate) == 1
                else _UNNAMED
            )
            yield fit * _support(count, counts.total()), step

    def _named(
        self, owner: str | None, other: int | str | None, choices: Mapping[str, float], turned: bool
    ) -> Iterator[tuple[float, Step]]:
        counts = self._counts(owner, other)
        steps = [Step(name, forward) for name in choices for forward in (True, False)]
        used = [step for step in steps if step in self.snapshot.catalogue.steps]
        possible = self.snapshot.steps_leaving([self._type(owner)] if owner else [], used)
        for step in (step for step in steps if step in possible or (step.forward and step not in used)):
            fit = _support(counts[step], counts.total()) if counts[step] else _UNSEEN
            if counts[step] and choices[step.predicate] < _SURE:  # Among loose names, the edges decide.
                fit *= (counts[step] / max(counts[rival] for rival in steps)) ** 0.08
            label = Glossary(self.snapshot).labels("predicate").get(step.predicate, step.predicate)
            is_worded = step.forward == (turned == Words.of_name(label).is_inverted)
            yield choices[step.predicate] * fit * (1 if is_worded else _AGAINST_THE_WORDING), step

    def is_a(self, entity: int, type_: Mention) -> bool:
        return any(self.snapshot.has_types(ints([entity]), [self._type(name)])[0] for name in type_.choices)

    def _counted(self, owner: str | None, other: int | str | None) -> Counter[Step]:
        connections = Connections(self.snapshot)
        if other is not None and (isinstance(other, int) or owner is None):
            found = connections.steps(self._start(other), labels_of(self._type(owner)) if owner else None)
            return Counter({step.reverse(): count for step, count in found.items()})
        labels = labels_of(self._type(other)) if other else None
        return connections.steps(self._type(owner), labels) if owner else Counter()

    def _start(self, node: int | str) -> int | Type:
        return node if isinstance(node, int) else self._type(node)

    def _type(self, name: str) -> Type:
        return Classes.of(self.snapshot).meaning(name, self.snapshot)


def _support(count: int, total: int) -> float:
    """From 0.8 for one edge among many, to about 1 for thousands that are all there are."""
    return 0.8 + 0.08 * count / total + 0.03 * math.log10(count)
