"""A set of patterns as one deterministic automaton, so that a search follows all of them at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from kgneo.arrays import Ints, Mask, distinct, ints, locate
from kgneo.errors import InputError
from kgneo.matching.judgements import Judgement
from kgneo.matching.options import MAX_PATTERNS
from kgneo.rules.patterns import Pattern, continuations, is_closure, is_single_path, longest, shortest
from kgneo.store.catalogue import Catalogue
from kgneo.store.steps import Step

START = 0
DEAD = -1

_MOST_CYCLIC_STATES = 1000


@dataclass(frozen=True, eq=False)
class Automaton:
    """Unless it is `cyclic`, a state also tells how many steps were taken."""

    width: int
    """The number of step codes. A transition's key is state * width + code."""
    keys: Ints
    successors: Ints
    accepting: Mask
    continues: Mask
    moves: "Moves"
    depth: float
    """The most steps of an accepted path."""
    parts: tuple["Automaton", ...] = ()
    """Where one search cannot find all of its paths, the automata for the two that can."""

    @classmethod
    def of(
        cls, judgements: Sequence[Judgement], catalogue: Catalogue, hops: int | None = None
    ) -> "Automaton":
        """A closure is matched by any walk, and a bounded pattern only by a path that visits no node twice.

        The two differ only from three steps on, and not where a closure describes the same path.
        """
        whole = cls.bounded(judgements, catalogue, hops or inf, hops or inf)
        if not whole.cyclic:
            return whole
        closures = [judgement for judgement in judgements if is_closure(judgement.pattern)]
        walked, simple = list(closures), list[Judgement]()
        for judgement in (j for j in judgements if not is_closure(j.pattern)):
            pattern = judgement.pattern
            is_alike = longest(pattern) < 3 or (
                is_single_path(pattern) and any(j.covers(pattern) for j in closures)
            )
            (walked if is_alike else simple).append(judgement)
        if not simple:
            return whole
        return replace(
            whole, parts=tuple(cls.bounded(part, catalogue, inf, inf) for part in (simple, walked))
        )

    @classmethod
    def bounded(
        cls, judgements: Sequence[Judgement], catalogue: Catalogue, hops: float, closure_hops: float
    ) -> "Automaton":
        """For the patterns' paths of up to `hops` steps, and for a closure's of up to `closure_hops`."""
        groups = defaultdict(set)
        for judgement in judgements:
            groups[judgement.unless, closure_hops if is_closure(judgement.pattern) else hops].add(
                judgement.pattern
            )
        layered = closure_hops < inf or not any(is_closure(judgement.pattern) for judgement in judgements)
        start = tuple(
            _Rests(frozenset(rests), frozenset(unless), most) for (unless, most), rests in groups.items()
        )
        moves, accepting = _minimal(*_explored(start, catalogue, layered), layered)
        width = catalogue.step_count
        transitions = sorted(
            (state * width + catalogue.code(step), successor)
            for state, leaving in enumerate(moves)
            for step, successor in leaving.items()
        )
        return cls(
            width=width,
            keys=ints([key for key, _ in transitions]),
            successors=ints([successor for _, successor in transitions]),
            accepting=np.array(accepting, dtype=bool),
            continues=np.array([bool(leaving) for leaving in moves], dtype=bool),
            moves=moves,
            depth=_depth(moves) if layered else inf,
        )

    @property
    def cyclic(self) -> bool:
        return self.depth == inf

    def leaving(self, states: Ints, *, inner: bool = False) -> frozenset[Step]:
        """The steps that leave some of the states. With `inner`, only those after which a path can go on."""
        moves = (move for state in distinct(states).tolist() for move in self.moves[state].items())
        return frozenset(step for step, successor in moves if not inner or self.moves[successor])

    def advance(self, states: Ints, codes: Ints) -> Ints:
        """The state after each step, or DEAD."""
        places, found = locate(self.keys, states * self.width + codes)
        return (
            np.where(found, self.successors[places], DEAD) if len(self.keys) else np.full(len(states), DEAD)
        )

    def accepts(self, states: Ints) -> Mask:
        return np.asarray((states != DEAD) & self.accepting[states])

    def last_steps(self) -> tuple[Ints, Ints]:
        """The states, sorted, and the step codes of the transitions that complete a pattern."""
        states, codes = np.divmod(self.keys[self.accepts(self.successors)], max(1, self.width))
        return states, codes


class _Rests(NamedTuple):
    """What a path may still go on with: a path of `wanted`, not of `unless`, and of at most `hops` steps."""

    wanted: frozenset[Pattern]
    unless: frozenset[Pattern]
    hops: float

    @property
    def accepts(self) -> bool:
        return 0 in map(shortest, self.wanted) and 0 not in map(shortest, self.unless)

    def successors(self) -> Iterator[tuple[Step, "_Rests"]]:
        unless = _by_first_step(self.unless)
        for step, rests in _by_first_step(self.wanted).items() if self.hops else ():
            yield step, _Rests(rests, unless.get(step.bare, frozenset()), self.hops - 1)


Moves = list[dict[Step, int]]
"""For each state, the state that each step leads to."""


@lru_cache(maxsize=256)
def _by_first_step(patterns: frozenset[Pattern]) -> dict[Step, frozenset[Pattern]]:
    rests = defaultdict(set)
    for pattern in patterns:
        for step, rest in continuations(pattern):
            rests[step].add(rest)
    return {step: frozenset(own) for step, own in rests.items()}


def _explored(start: tuple[_Rests, ...], catalogue: Catalogue, layered: bool) -> tuple[Moves, list[bool]]:
    """The subset construction, breadth first. Steps that the graph does not have lead nowhere."""
    states = [(0, frozenset(start))]
    numbers, moves = {states[0]: START}, []
    for length, state in states:
        following = defaultdict(set)
        for step, rests in (pair for open_ in state for pair in open_.successors()):
            if step.predicate in catalogue.predicate_numbers:
                following[step].add(rests)
        leaving = {}
        for step in sorted(following):
            successor = ((length + 1) * layered, frozenset(following[step]))
            leaving[step] = numbers.setdefault(successor, len(states))
            if leaving[step] == len(states):
                states.append(successor)
        moves.append(leaving)
        if len(states) > (MAX_PATTERNS if layered else _MOST_CYCLIC_STATES):
            raise InputError(
                "the patterns are too intricate to follow together; simplify them, or lower hops"
            )
    return moves, [any(rests.accepts for rests in state) for _, state in states]


def _minimal(moves: Moves, accepting: list[bool], layered: bool) -> tuple[Moves, list[bool]]:
    """Drop the transitions after which nothing is accepted, and merge the states with the same future."""
    alive, before = [*accepting], list[bool]()
    while alive != before:
        before = [*alive]
        for state in reversed(range(len(moves))):
            alive[state] = alive[state] or any(alive[successor] for successor in moves[state].values())
    moves = [{step: to for step, to in leaving.items() if alive[to]} for leaving in moves]
    if layered:
        return moves, accepting
    # Moore's algorithm. Classes are numbered as they first appear, so the start keeps its number.
    classes, count = [*map(int, accepting)], 0
    while True:
        futures = [
            (own, *((s, classes[to]) for s, to in leaving.items()))
            for own, leaving in zip(classes, moves, strict=True)
        ]
        numbers = {future: number for number, future in enumerate(dict.fromkeys(futures))}
        classes = [numbers[future] for future in futures]
        if len(numbers) == count:
            break
        count = len(numbers)
    firsts = [classes.index(number) for number in range(count)]
    return [{s: classes[to] for s, to in moves[first].items()} for first in firsts], [
        accepting[f] for f in firsts
    ]


def _depth(moves: Moves) -> int:
    depth, states = 0, {START}
    while states := {successor for state in states for successor in moves[state].values()}:
        depth += 1
    return depth
