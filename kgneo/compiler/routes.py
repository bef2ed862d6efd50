"""An edge's accepted patterns of several steps, as routes that Cypher can spell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf, prod

from kgneo.matching import Judgement
from kgneo.matching.patterns import is_closure, is_single_path, longest, steps_of
from kgneo.search.automaton import START, Automaton
from kgneo.search.meaning import Meaning
from kgneo.store.steps import Step

Move = tuple[int, Step, int]
"""A state, a step, and the state that it leads to."""


@dataclass(frozen=True)
class Leg:
    """One of some steps."""

    steps: frozenset[Step]
    stands: bool = False
    """Whether its edge is the one that stands for the predicate."""

    def reversed(self) -> "Leg":
        return replace(self, steps=frozenset(step.reverse() for step in self.steps))


@dataclass(frozen=True)
class Loop:
    """Any number of moves, from one of some states to one of some others."""

    moves: tuple[Move, ...]
    starts: tuple[int, ...] = (0,)
    ends: tuple[int, ...] = (0,)

    @property
    def steps(self) -> frozenset[Step]:
        return frozenset(step for _, step, _ in self.moves)

    def reversed(self) -> "Loop":
        return Loop(
            tuple((to, step.reverse(), state) for state, step, to in self.moves), self.ends, self.starts
        )


@dataclass(frozen=True)
class Route:
    parts: tuple[Leg | Loop, ...]
    is_walk: bool
    """A walk may visit a node twice. Any other route has only legs, whose steps each point one way."""
    spellings: tuple[tuple[str, ...], ...] = ()
    """If not every combination of the legs' steps is accepted, the predicates of those that are."""

    def reversed(self) -> "Route":
        parts = tuple(part.reversed() for part in reversed(self.parts))
        return Route(parts, self.is_walk, tuple(spelling[::-1] for spelling in self.spellings))


def routes(meaning: Meaning, predicate: str) -> list[Route]:
    """From the tail to the head. Together with the single steps, they join the pairs that the patterns do."""
    accepted, catalogue = meaning.matches.accepted, meaning.catalogue
    closures = [] if meaning.hops else [judgement for judgement in accepted if is_closure(judgement.pattern)]
    # Up to two steps, a walk is a simple path, so those patterns can share the closures' routes.
    walked = [j for j in accepted if closures and (is_closure(j.pattern) or longest(j.pattern) < 3)]
    paths, others = defaultdict(list), list[Judgement]()
    for judgement in (judgement for judgement in accepted if judgement not in walked):
        path = tuple(steps_of(judgement.pattern))
        if not is_single_path(judgement.pattern):
            others.append(judgement)
        elif len(path) > 1 and catalogue.steps.issuperset(path) and not any(c.covers(path) for c in closures):
            standing = _standing([Leg(frozenset([step])) for step in path], meaning, predicate)
            paths[standing, *(step.forward for step in path)].append(path)
    found = [_listed(paths[shape], shape[0]) for shape in sorted(paths)]
    for parts in _ways(Automaton.of(others, catalogue, meaning.hops)):
        for legs in product(*(by_direction(part) for part in parts if isinstance(part, Leg))):
            found.append(Route(_marked(legs, meaning, predicate), is_walk=False))
    for parts in _walks(Automaton.bounded(walked, catalogue, inf, inf)):
        found.append(Route(_marked(parts, meaning, predicate), is_walk=True))
    return [route for route in found if len(route.parts) > 1]


def by_direction(leg: Leg) -> list[Leg]:
    sides = (frozenset(step for step in leg.steps if step.forward == forward) for forward in (True, False))
    return [replace(leg, steps=side) for side in sides if side]


def _standing(parts: Sequence[Leg | Loop], meaning: Meaning, predicate: str) -> int:
    """The first leg that takes the predicate itself, else one of its synonyms, else the first of all."""
    legs = {number: part.steps for number, part in enumerate(parts) if isinstance(part, Leg)}
    return min(
        legs, key=lambda n: (Step(predicate) not in legs[n], legs[n].isdisjoint(meaning.single_steps), n)
    )


def _marked(parts: Sequence[Leg | Loop], meaning: Meaning, predicate: str) -> tuple[Leg | Loop, ...]:
    standing = _standing(parts, meaning, predicate)
    return tuple(Leg(p.steps, n == standing) if isinstance(p, Leg) else p for n, p in enumerate(parts))


def _listed(paths: Sequence[tuple[Step, ...]], standing: int) -> Route:
    """For paths whose steps point the same ways."""
    legs = tuple(Leg(frozenset(steps), n == standing) for n, steps in enumerate(zip(*paths, strict=True)))
    takes_all = len(set(paths)) == prod(len(leg.steps) for leg in legs)
    spellings = sorted(tuple(step.predicate for step in path) for path in paths)
    return Route(legs, is_walk=False, spellings=() if takes_all else tuple(spellings))


def _walks(automaton: Automaton) -> Iterator[tuple[Leg | Loop, ...]]:
    """Each has a leg to stand for the predicate. Cypher can repeat a choice of steps, but not of paths."""
    moves = tuple(
        (state, step, to) for state, leaving in enumerate(automaton.moves) for step, to in leaving.items()
    )
    ends = tuple(state for state, accepts in enumerate(automaton.accepting) if accepts)
    if _loops_only_in_place(automaton):
        for parts in _ways(automaton):
            first = parts[0]
            if isinstance(first, Loop) and len(parts) == 1:
                yield Leg(frozenset(step for _, step, _ in first.moves)), first
            else:
                yield parts
    else:
        for state, steps in _by_successor(automaton, START).items():
            yield Leg(steps), Loop(moves, (state,), ends)


def _loops_only_in_place(automaton: Automaton) -> bool:
    """Whether no path comes back to a state that it has left."""
    onward = {state: set(leaving.values()) - {state} for state, leaving in enumerate(automaton.moves)}
    while ends := {state for state, successors in onward.items() if not successors & onward.keys()}:
        onward = {state: successors for state, successors in onward.items() if state not in ends}
    return not onward


def _by_successor(automaton: Automaton, state: int) -> dict[int, frozenset[Step]]:
    leaving = automaton.moves[state]
    return {
        to: frozenset(step for step in leaving if leaving[step] == to)
        for to in dict.fromkeys(leaving.values())
    }


def _ways(
    automaton: Automaton, state: int = START, before: tuple[Leg | Loop, ...] = ()
) -> Iterator[tuple[Leg | Loop, ...]]:
    """Every way from a state to an accepting one, in an automaton that loops only in place."""
    onward = _by_successor(automaton, state)
    if state in onward:
        before = (*before, Loop(tuple((0, step, 0) for step in sorted(onward.pop(state)))))
    if before and automaton.accepting[state]:
        yield before
    for successor, steps in onward.items():
        yield from _ways(automaton, successor, (*before, Leg(steps)))
