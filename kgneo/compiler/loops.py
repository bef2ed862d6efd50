"""Closures as Cypher that visits each node once, where Neo4j would otherwise list every trail."""

from collections import defaultdict
from collections.abc import Sequence

from kgneo.compiler.arrows import arrow
from kgneo.compiler.routes import Loop, Move
from kgneo.compiler.writer import Writer
from kgneo.store.closures import breadth_first, by_level
from kgneo.store.statements import literal
from kgneo.store.steps import Step


class Loops:
    def __init__(self, writer: Writer) -> None:
        self._snapshot, self._name = writer.bound.snapshot, writer.name
        self._arrows, self._same_as = writer.arrows, writer.same_as

    def clauses(self, loop: Loop, start: str, end: str, distance: str = "", *, is_pruned: bool) -> str:
        """Clauses that bind `end` to all that the loop reaches, and `distance` to its fewest steps there.

        A DISTINCT has to follow them. Neo4j searches `*0..` breadth first if only distinct ends or their
        least lengths are wanted, but not inside CASE, a comprehension or the like. `is_pruned` says that it
        will.
        """
        most, rest = self._split({*loop.steps})
        if self._same_as.merges or loop.has_states or not is_pruned or not most or (rest and distance):
            return self._searched(loop, start, end, distance)
        repeated = arrow(most, length="*0..")
        if distance:
            path = self._name("path")
            found = (
                f"MATCH {path} = ({start}){repeated}({end}) RETURN {end}, min(length({path})) AS {distance}"
            )
            return f"CALL ({start}) {{ {found} }}"
        if not rest:
            return f"MATCH ({start}){repeated}({end})"
        # One pattern cannot mix directions or test a guard. So such steps start from all that it reaches.
        near, node, seed = self._name("near"), self._name("node"), self._name("seed")
        nearby = f"COLLECT {{ MATCH ({start}){repeated}({node}) RETURN DISTINCT {node} }}"
        onward = " + ".join(self._successors([(0, step, 0) for step in sorted(rest)], near))
        seeds = f"COLLECT {{ UNWIND {onward} AS {seed} RETURN DISTINCT {seed} }}"
        reached = breadth_first(seeds, lambda items: self._successors(loop.moves, items), self._name)
        return f"WITH *, {nearby} AS {near} UNWIND {near} + {reached} AS {end}"

    def _searched(self, loop: Loop, start: str, end: str, distance: str) -> str:
        """A search as one expression, over nodes or over pairs of a node and a state."""

        def successors(items: str) -> list[str]:
            return self._successors(loop.moves, items, has_states=loop.has_states)

        item = self._name("pair") if loop.has_states else end
        seeds = ", ".join(f"[{start}, {state}]" for state in loop.starts) if loop.has_states else start
        if distance:
            levels = self._name("levels")
            clauses = (
                f"WITH *, {by_level(f'[{seeds}]', successors, self._name)} AS {levels} "
                f"UNWIND range(0, size({levels}) - 1) AS {distance} UNWIND {levels}[{distance}] AS {item}"
            )
        else:
            clauses = f"UNWIND {breadth_first(f'[{seeds}]', successors, self._name)} AS {item}"
        if loop.has_states:
            clauses += f" WITH *, {item}[0] AS {end} WHERE {item}[1] IN {literal(loop.ends)}"
        return clauses

    def _split(self, steps: set[Step]) -> tuple[set[Step], set[Step]]:
        """The steps that one pattern can repeat, with most of the edges, and the rest."""
        free = {step for step in steps if not step.guard}
        if not all(step.reverse() in free for step in free):
            sides = ({step for step in free if step.forward == forward} for forward in (True, False))
            free = max(
                filter(None, sides),
                key=lambda side: sum(self._snapshot.edge_count(s.predicate) for s in side),
            )
        return free, steps - free

    def _successors(self, moves: Sequence[Move], items: str, *, has_states: bool = False) -> list[str]:
        """Lists of what some moves lead to from a list of nodes, or of pairs of a node and a state."""
        sides = defaultdict(list)
        for move in moves:
            sides[not move[1].forward, move[1].guard if has_states else ()].append(move)
        return [self._next(items, sides[side], has_states=has_states) for side in sorted(sides)]

    def _next(self, items: str, moves: Sequence[Move], *, has_states: bool) -> str:
        """For moves of one direction, which with states also have one guard."""
        here, there, steps = self._name("here"), self._name("there"), {step for _, step, _ in moves}
        if not has_states:
            found = self._same_as.step(here, self._arrows(steps), there)
            return f"COLLECT {{ UNWIND {items} AS {here} {found} RETURN {there} }}"
        pair, edge, move = self._name("pair"), self._name("edge"), self._name("move")
        table = literal([[state, step.predicate, to] for state, step, to in moves])
        return (
            f"COLLECT {{ UNWIND {items} AS {pair} WITH {pair}, {pair}[0] AS {here} "
            f"{self._same_as.step(here, self._arrows(steps, edge), there)} WHERE {here} <> {there} "
            f"UNWIND [{move} IN {table} WHERE {move}[..2] = [{pair}[1], type({edge})]] AS {move} "
            f"RETURN [{there}, {move}[2]] }}"
        )
