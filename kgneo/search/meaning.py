"""The patterns that stand for one edge, ready to be followed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf

from kgneo.matching import Judgement, Matches
from kgneo.matching.options import DEFAULT_HOPS
from kgneo.rules.patterns import is_guarded
from kgneo.search.automaton import START, Automaton
from kgneo.store.catalogue import Catalogue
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
        if self.has_guards:
            automaton = Automaton.bounded(self.matches.accepted, self.catalogue, 1, 1)
        return frozenset(step for step, state in automaton.moves[START].items() if automaton.accepting[state])

    @cached_property
    def has_guards(self) -> bool:
        """If so, the automata accept more paths than count, because they test no type and no property."""
        return any(is_guarded(judgement.pattern) for judgement in self.matches.accepted)

    def wordings(self, predicate: str) -> list[Step]:
        """The single steps in the order of law 2: the asked predicate, the rules' order, and then by name."""
        ordered = dict.fromkeys([Step(predicate), *self.matches.wordings, *sorted(self.single_steps)])
        return [step for step in ordered if step in self.single_steps]

    def takes(self, step: Step) -> bool:
        """Whether a single step is accepted, even if the graph has no such edge."""
        return any(judgement.covers((step,)) for judgement in self.matches.accepted)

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

    def accepting(self, judgements: Iterable[Judgement]) -> "Meaning":
        """The same edge, matched by other patterns."""
        return Meaning(replace(self.matches, accepted=tuple(judgements)), self.catalogue, self.hops)

    def _judgements(self, from_tail: bool) -> list[Judgement]:
        accepted = map(Judgement.without_guards, self.matches.accepted)
        return [judgement if from_tail else judgement.reversed() for judgement in accepted]
