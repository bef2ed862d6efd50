"""A plain question tied to one state of a graph: its anchors found, and each edge's meaning decided."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf

from kgneo.language import Edge, Question
from kgneo.language.expressions import Literal
from kgneo.matching import Judgement, Matches
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.search.automaton import START, Automaton
from kgneo.search.untidy import UntidyValues
from kgneo.store.catalogue import Catalogue
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type
from kgneo.store.steps import Step


@dataclass(frozen=True, eq=False)
class Meaning:
    """The patterns that match one edge, with an automaton from either end that is built on first use."""

    matches: Matches
    catalogue: Catalogue
    hops: int | None
    _automata: dict[tuple[bool, bool], Automaton] = field(default_factory=dict)

    @cached_property
    def single_steps(self) -> frozenset[Step]:
        """The steps from the tail that match on their own."""
        automaton = self.automaton(from_tail=True)
        return frozenset(step for step, state in automaton.moves[START].items() if automaton.accepting[state])

    def automaton(self, from_tail: bool) -> Automaton:
        if (from_tail, False) not in self._automata:
            built = Automaton.of(self._judgements(from_tail), self.catalogue, self.hops)
            self._automata.setdefault((from_tail, False), built)
        return self._automata[from_tail, False]

    def short(self, from_tail: bool) -> Automaton:
        """The same without the long paths of closures, so that all paths can be listed."""
        if not self.automaton(from_tail).cyclic:
            return self.automaton(from_tail)
        if (from_tail, True) not in self._automata:
            built = Automaton.bounded(self._judgements(from_tail), self.catalogue, inf, DEFAULT_HOPS)
            self._automata.setdefault((from_tail, True), built)
        return self._automata[from_tail, True]

    def _judgements(self, from_tail: bool) -> list[Judgement]:
        return [judgement if from_tail else judgement.reversed() for judgement in self.matches.accepted]


@dataclass(frozen=True)
class BoundQuestion:
    question: Question
    snapshot: Snapshot
    types: Mapping[str, frozenset[Type]]
    """By variable, the types that its node must have, each with the labels that stand for it."""
    anchors: Mapping[str, int]
    meanings: Mapping[Edge, Meaning]
    inferable: frozenset[str] = frozenset()
    """The variables for which an entity with no type may stand, by the type that its predicates suggest."""
    warnings: tuple[str, ...] = ()
    untidy: UntidyValues = field(default_factory=UntidyValues, compare=False)

    @property
    def naming_variables(self) -> frozenset[str]:
        """Those that the groups' keys read, but for the anchors."""
        return frozenset().union(*(key.variables for key in self.question.keys)) - self.anchors.keys()

    @property
    def answer_variables(self) -> frozenset[str]:
        """Those that bindings must keep to become answers."""
        return self.naming_variables | {self.question.target}

    def automaton(self, edge: Edge, start: str) -> Automaton:
        return self.meanings[edge].automaton(from_tail=start == edge.tail)

    def stated_codes(self, edge: Edge, start: str) -> list[int]:
        """The codes of the steps from one end that state an edge literally."""
        catalogue = self.snapshot.catalogue
        directions = [start == edge.tail] if edge.directed else [True, False]
        steps = (Step(edge.predicate, forward) for forward in directions)
        return [catalogue.code(step) for step in steps if step in catalogue.steps]

    def reading(self, edge: Edge, judgements: Iterable[Judgement]) -> "BoundQuestion":
        """The same question, with one edge matched by other patterns."""
        meaning = self.meanings[edge]
        matches = replace(meaning.matches, accepted=tuple(judgements))
        meanings = {**self.meanings, edge: Meaning(matches, meaning.catalogue, meaning.hops)}
        return replace(self, meanings=meanings, untidy=UntidyValues())

    def spoken(self, variable: str) -> str:
        """A node as a person would point to it."""
        node = self.question.nodes[variable]
        if node.is_anchor:
            return ", ".join(
                str(value.value) for value in node.properties.values() if isinstance(value, Literal)
            )
        return f"every {' '.join(node.types) or 'node'}"
