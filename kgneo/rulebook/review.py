"""Finds the doubts of a rule file that are worth a person's yes or no, with what each moves."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from kgneo.binding import bind, parsed, predicates_of
from kgneo.errors import InputError
from kgneo.execution.why.edges import EdgeAlone
from kgneo.explanation import Doubt
from kgneo.graph import Graph, Parameters
from kgneo.matching.graph_names import in_graph_names
from kgneo.options import Options
from kgneo.result import Result
from kgneo.rules.ruleset import RuleSet
from kgneo.rules.sentences import Rule, rules_of
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import quote

_EXAMPLES = 3
_ANY_MOVE = 1e-9
"""A figure that is to be signed has no error bound, within which a doubt could pass."""


class Effect(NamedTuple):
    """What a doubt does to one question."""

    question: str
    result: Result
    doubt: Doubt


@dataclass(frozen=True)
class Case:
    """One doubt of a rule file. It has several rules where those only matter together."""

    rules: tuple[str, ...]
    """In sentences."""
    counts: bool
    """Whether they count for now."""
    reason: str
    examples: tuple[str, ...]
    size: float
    """How many answers of the questions depend on it or, without any, about how many pairs of nodes."""
    effects: tuple[Effect, ...] = field(repr=False)
    _rules: tuple[Rule, ...] = field(repr=False)


class Review:
    """`questions` has the text of each by its name."""

    def __init__(self, graph: Graph, questions: Mapping[str, str] | None, parameters: Parameters) -> None:
        self._graph, self._questions, self._parameters = graph, questions, parameters
        self._doubts: dict[Hashable, tuple[Doubt, ...]] = {}

    def cases(self, rules: RuleSet) -> list[Case]:
        """Those that move most come first."""
        own = self._graph._look(lambda snapshot: in_graph_names(rules, snapshot))
        pairs = zip(_all_rules(own), _all_rules(rules), strict=True)
        by_guess = {rule.guess: written for rule, written in pairs if rule.is_open}
        effects: dict[tuple[str, ...], list[Effect]] = defaultdict(list)
        if self._questions is None:
            effects.update({(guess,): [] for guess in by_guess})
        for effect in self._effects(rules, own):
            effects[tuple(sorted(by_guess.keys() & effect.doubt.rules))].append(effect)
        alone = {guesses[0] for guesses in effects if len(guesses) == 1}
        cases = (
            _case(guesses, [by_guess[guess] for guess in guesses], found)
            for guesses, found in effects.items()
            if len(guesses) == 1 or (guesses and alone.isdisjoint(guesses))
        )
        return sorted(cases, key=lambda case: (-case.size, case.rules))

    def with_examples(self, case: Case, rules: RuleSet) -> Case:
        """With some whole paths from the graph as it is now, where no question has given any."""

        def paths(snapshot: Snapshot) -> tuple[str, ...]:
            text = f"MATCH ()-[:{quote(case._rules[0].predicate)}]->() RETURN count(*)"
            bound = bind(*parsed(text, {}), snapshot, Options(rules=rules))
            (edge,) = bound.edges
            own = [j for j in edge.meaning.matches.uncertain if j.guesses == case.rules]
            alone = EdgeAlone(bound, edge).reading(own)
            found = alone.best_paths(alone.pairs(None, _EXAMPLES)) if own else ()
            return tuple(" ".join(each.path) for each in found)

        try:
            return case if case.effects else replace(case, examples=self._graph._look(paths) or case.examples)
        except InputError:  # The graph may have lost the predicate.
            return case

    def _effects(self, rules: RuleSet, own: RuleSet) -> Iterator[Effect]:
        for name, text in (self._questions or {}).items():
            try:
                result = self._graph.query(
                    text, self._parameters, rules=rules, method="exact", error=_ANY_MOVE
                )
            except InputError as error:
                raise InputError(f"{name}: {error}") from error
            source, _ = parsed(text, self._parameters or {})
            asked = self._graph._look(partial(predicates_of, source, options=Options(rules=rules)))
            key = (text, result.rules, *(entry for each in asked for entry, _ in own.entries_of(each)))
            if key not in self._doubts:
                self._doubts[key] = result.doubts()
            yield from (Effect(name, result, doubt) for doubt in self._doubts[key])


def _all_rules(rules: RuleSet) -> Iterator[Rule]:
    return (rule for entry in rules.predicates for rule in rules_of(entry))


def _case(guesses: tuple[str, ...], rules: list[Rule], effects: list[Effect]) -> Case:
    first = rules[0].item
    examples = [effect.doubt.example for effect in effects] or filter(None, [first.support.example])
    size = sum(effect.doubt.answers for effect in effects) or first.support.brings or 0
    shown = tuple(dict.fromkeys(examples))[:_EXAMPLES]
    return Case(guesses, rules[0].counts, first.reason, shown, size, tuple(effects), tuple(rules))
