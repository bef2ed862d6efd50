"""An edge's accepted patterns as Cypher clauses that lead from one node to another."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from kgneo.execution.translation.entities import Entities
from kgneo.matching import Judgement
from kgneo.matching.patterns import is_closure, is_single_path, steps_of
from kgneo.search.automaton import START, Automaton
from kgneo.search.problem import Meaning
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import literal, plain_name
from kgneo.store.steps import Step


class _Leg(NamedTuple):
    """One of some steps, or any number of them."""

    steps: frozenset[Step]
    repeats: bool = False


class Paths:
    def __init__(self, snapshot: Snapshot, entities: Entities, prefix: str) -> None:
        self._snapshot = snapshot
        self._entities = entities
        self._prefix = prefix

    def alternatives(
        self, meaning: Meaning, from_tail: bool, start: str, end: str, *, binds: bool
    ) -> list[str]:
        """Clauses for each kind of path. Unless they bind `end`, they only check that they lead there."""
        judgements = [j if from_tail else j.reversed() for j in meaning.matches.accepted]
        closures = [judgement for judgement in judgements if is_closure(judgement.pattern)]
        known, shapes, others = (
            self._snapshot.catalogue.predicate_numbers,
            defaultdict(list),
            list[Judgement](),
        )
        for judgement in judgements:
            path = tuple(steps_of(judgement.pattern))
            if not is_single_path(judgement.pattern):
                others += [judgement] if meaning.hops or not is_closure(judgement.pattern) else []
            elif all(s.predicate in known for s in path) and not any(c.covers(path) for c in closures):
                shapes[tuple(step.forward for step in path)].append(path)
        found = [self._listed(start, end, shapes[shape], binds) for shape in sorted(shapes, key=len)]
        for route in _routes(Automaton.of(others, self._snapshot.catalogue, meaning.hops)):
            found += (self._simple(start, end, steps, (), binds) for steps in _by_direction(route))
        if closures and not meaning.hops:
            automaton = Automaton.of(closures, self._snapshot.catalogue)
            if _loops_only_in_place(automaton):
                found += (self._walk(start, end, route, binds) for route in _routes(automaton))
            else:
                found.append(self._search(start, end, automaton, binds))
        return found or [f"MATCH ({start})--({end}) WHERE false"]

    def _listed(self, start: str, end: str, paths: Sequence[tuple[Step, ...]], binds: bool) -> str:
        """For paths whose steps point the same ways."""
        choices = [frozenset(steps) for steps in zip(*paths, strict=True)]
        every_combination = len(paths) == prod(map(len, choices))
        spelt = () if every_combination else sorted([step.predicate for step in path] for path in paths)
        return self._simple(start, end, choices, spelt, binds)

    def _simple(
        self,
        start: str,
        end: str,
        choices: Sequence[frozenset[Step]],
        spelt: Sequence[list[str]],
        binds: bool,
    ) -> str:
        """A path that visits no node twice. If `spelt` lists any, its predicates are one of those lists."""
        edges = [f"{self._prefix}step{number}" if spelt else "" for number in range(1, len(choices) + 1)]
        nodes = [start, *(f"{self._prefix}via{number}" for number in range(1, len(choices))), end]
        if self._entities.are_merged:
            nodes[-1] = end if binds else f"{self._prefix}end"
            legs = zip(nodes, choices, edges, nodes[1:], strict=False)
            path = (
                " ".join(self._entities.step(a, _arrow(steps, edge), b) for a, steps, edge, b in legs)
                + " WITH *"
            )
        else:
            arrows = zip(choices, edges, nodes[1:], strict=True)
            path = f"MATCH ({start})" + "".join(
                f"{_arrow(steps, edge)}({node})" for steps, edge, node in arrows
            )
        tests = [f"{first} <> {second}" for first, second in combinations(nodes, 2)]
        if spelt:
            tests.append(f"[{', '.join(f'type({edge})' for edge in edges)}] IN {literal(spelt)}")
        if nodes[-1] != end:
            tests.append(f"{nodes[-1]} = {end}")
        return f"{path} WHERE {' AND '.join(tests)}"

    def _walk(self, start: str, end: str, route: Sequence[_Leg], binds: bool) -> str:
        """Each leg keeps its distinct ends alone, so that Neo4j searches breadth first and lists no paths."""
        here, clauses = start, []
        for number, (steps, repeats) in enumerate(route, 1):
            there = end if binds and number == len(route) else f"{self._prefix}via{number}"
            steps |= self._entities.steps if repeats else frozenset()
            arrow, test = self._any_arrow(steps, repeats)
            clauses.append(
                self._entities.step(here, arrow, there, test, any_path=repeats and arrow.startswith("("))
            )
            clauses += [] if repeats else [f"WITH * WHERE {here} <> {there}"]
            clauses.append(
                f"WITH DISTINCT {', '.join(dict.fromkeys([start, there, *([] if binds else [end])]))}"
            )
            here = there
        return f"{' '.join(clauses)} WHERE {start} <> {here}" + ("" if binds else f" AND {here} = {end}")

    def _any_arrow(self, steps: frozenset[Step], repeats: bool) -> tuple[str, str]:
        """The pattern between two nodes, and a test that it needs if its steps point both ways."""
        if len({step.forward for step in steps}) == 1:
            return _arrow(steps, suffix="*0.." if repeats else ""), ""
        edge, near = f"{self._prefix}edge", f"{self._prefix}near"
        arrow = f"-[{edge}:{_predicates(steps)}]-"
        test = f"[type({edge}), startNode({edge}) = {{near}}] IN {literal(sorted(map(list, steps)))}"
        return (
            (f"(({near}){arrow}() WHERE {test.replace('{near}', near, 1)})*", "")
            if repeats
            else (arrow, test)
        )

    def _search(self, start: str, end: str, automaton: Automaton, binds: bool) -> str:
        """Cypher cannot repeat a choice of paths, so this spells out a breadth-first search."""
        search, pair, edge, here, there = (
            self._prefix + name for name in ("search", "pair", "edge", "here", "there")
        )
        moves = [
            [state, *step, to]
            for state, leaving in enumerate(automaton.moves)
            for step, to in leaving.items()
        ]
        steps = {step for leaving in automaton.moves for step in leaving}
        step = self._entities.step(here, f"-[{edge}:{_predicates(steps)}]-", there)
        along = self._entities.is_part(f"startNode({edge})", here)
        move = f"{self._prefix}move"
        ring = (
            f"COLLECT {{ UNWIND {search}[1] AS {pair} WITH {pair}, {pair}[0] AS {here} {step} "
            f"UNWIND {literal(moves)} AS {move} "
            f"WITH * WHERE {move}[..3] = [{pair}[1], type({edge}), {along}] "
            f"AND {here} <> {there} AND NOT [{there}, {move}[3]] IN {search}[0] + {search}[1] "
            f"RETURN DISTINCT [{there}, {move}[3]] }}"
        )
        # No shortest walk takes an edge twice in one state, which bounds the rounds.
        rounds = (
            2 * len(automaton.moves) * sum(map(self._snapshot.edge_count, {step.predicate for step in steps}))
            + 1
        )
        reached = (
            f"reduce({search} = [[], [[{start}, {START}]]], {self._prefix}round IN range(0, {rounds}) | "
            f"CASE WHEN {search}[1] = [] THEN {search} ELSE [{search}[0] + {search}[1], {ring}] END)[0]"
        )
        accepting = literal([state for state, accepts in enumerate(automaton.accepting) if accepts])
        found = f"{self._prefix}found"
        last = f"WITH {found}[0] AS {end}" if binds else f"WITH * WHERE {found}[0] = {end}"
        test = f"{found}[1] IN {accepting} AND {found}[0] <> {start}"
        return f"UNWIND {reached} AS {found} WITH * WHERE {test} {last}"


def _predicates(steps: Collection[Step]) -> str:
    return "|".join(map(plain_name, sorted({step.predicate for step in steps})))


def _arrow(steps: Collection[Step], variable: str = "", suffix: str = "") -> str:
    """For steps that point the same way."""
    inside = f"[{variable}:{_predicates(steps)}{suffix}]"
    return f"-{inside}->" if min(steps).forward else f"<-{inside}-"


def _by_direction(route: Sequence[_Leg]) -> Iterator[tuple[frozenset[Step], ...]]:
    sides = (
        [frozenset(s for s in leg.steps if s.forward == forward) for forward in (True, False)]
        for leg in route
    )
    return product(*([side for side in pair if side] for pair in sides))


def _loops_only_in_place(automaton: Automaton) -> bool:
    """Whether no path comes back to a state that it has left."""
    onward = {state: set(leaving.values()) - {state} for state, leaving in enumerate(automaton.moves)}
    while ends := {state for state, successors in onward.items() if not successors & onward.keys()}:
        onward = {state: successors for state, successors in onward.items() if state not in ends}
    return not onward


def _routes(
    automaton: Automaton, state: int = START, before: tuple[_Leg, ...] = ()
) -> Iterator[tuple[_Leg, ...]]:
    """Every way from a state to an accepting one, in an automaton that loops only in place."""
    by_successor = defaultdict(set)
    for step, successor in automaton.moves[state].items():
        by_successor[successor].add(step)
    if state in by_successor:
        before = (*before, _Leg(frozenset(by_successor.pop(state)), repeats=True))
    if before and automaton.accepting[state]:
        yield before
    for successor, steps in by_successor.items():
        yield from _routes(automaton, successor, (*before, _Leg(frozenset(steps))))
