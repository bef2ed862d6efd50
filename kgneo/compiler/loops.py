"""Closures as Cypher that visits each node once, where Neo4j would otherwise list every trail."""

from collections.abc import Collection, Sequence

from kgneo.compiler.routes import Loop, Move
from kgneo.store.closures import breadth_first
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import NewNames, literal, plain_name
from kgneo.store.steps import Step


def arrow(steps: Collection[Step], variable: str = "", length: str = "") -> str:
    """For steps that point the same way, or that take each of their predicates both ways."""
    inside = f"[{variable}:{'|'.join(map(plain_name, sorted({step.predicate for step in steps})))}{length}]"
    directions = {step.forward for step in steps}
    return f"-{inside}-" if len(directions) > 1 else f"-{inside}->" if True in directions else f"<-{inside}-"


class Loops:
    def __init__(self, snapshot: Snapshot, name: NewNames) -> None:
        self._snapshot, self._name = snapshot, name

    def clauses(self, loop: Loop, start: str, end: str, *, is_pruned: bool) -> str:
        """Clauses that bind `end` to all that the loop reaches. A DISTINCT has to follow them.

        Neo4j searches `*0..` breadth first if only distinct ends are wanted, but not inside CASE, a
        comprehension or the like. `is_pruned` says that it will.
        """
        if any(state for move in loop.moves for state in (move[0], move[2], *loop.starts, *loop.ends)):
            pair, starts = self._name("pair"), ", ".join(f"[{start}, {state}]" for state in loop.starts)
            found = self._reached(f"[{starts}]", loop.moves, has_states=True)
            return (
                f"UNWIND {found} AS {pair} WITH *, {pair}[0] AS {end} WHERE {pair}[1] IN {literal(loop.ends)}"
            )
        if not is_pruned:
            return f"UNWIND {self._reached(f'[{start}]', loop.moves)} AS {end}"
        most, rest = self._split({*loop.steps})
        if not rest:
            return f"MATCH ({start}){arrow(most, length='*0..')}({end})"
        # One pattern cannot mix directions. So the rarer steps are taken from all that the others reach.
        near, node, seed = self._name("near"), self._name("node"), self._name("seed")
        nearby = f"COLLECT {{ MATCH ({start}){arrow(most, length='*0..')}({node}) RETURN DISTINCT {node} }}"
        onward = f"MATCH ({node}){arrow(rest)}({seed}) RETURN DISTINCT {seed}"
        seeds = f"COLLECT {{ UNWIND {near} AS {node} {onward} }}"
        return f"WITH *, {nearby} AS {near} UNWIND {near} + {self._reached(seeds, loop.moves)} AS {end}"

    def _split(self, steps: set[Step]) -> tuple[set[Step], set[Step]]:
        """The steps that one pattern can repeat, with most of the edges, and the rest."""
        if all(step.reverse() in steps for step in steps):
            return steps, set()
        sides = [{step for step in steps if step.forward == forward} for forward in (True, False)]
        if all(sides):
            sides.sort(key=lambda side: -sum(self._snapshot.edge_count(step.predicate) for step in side))
        return (sides[0], sides[1]) if sides[0] else (sides[1], sides[0])

    def _reached(self, seeds: str, moves: Sequence[Move], *, has_states: bool = False) -> str:
        def successors(items: str) -> list[str]:
            sides = ([move for move in moves if move[1].forward == forward] for forward in (True, False))
            return [self._next(items, side, has_states=has_states) for side in sides if side]

        return breadth_first(seeds, successors, self._name)

    def _next(self, items: str, moves: Sequence[Move], *, has_states: bool) -> str:
        """What moves of one direction lead to from a list of nodes, or of pairs of a node and a state."""
        here, there, steps = self._name("here"), self._name("there"), {step for _, step, _ in moves}
        if not has_states:
            return (
                f"COLLECT {{ UNWIND {items} AS {here} MATCH ({here}){arrow(steps)}({there}) RETURN {there} }}"
            )
        pair, edge, move = self._name("pair"), self._name("edge"), self._name("move")
        table = literal([[state, step.predicate, to] for state, step, to in moves])
        return (
            f"COLLECT {{ UNWIND {items} AS {pair} WITH {pair}, {pair}[0] AS {here} "
            f"MATCH ({here}){arrow(steps, edge)}({there}) WHERE {here} <> {there} "
            f"UNWIND [{move} IN {table} WHERE {move}[..2] = [{pair}[1], type({edge})]] AS {move} "
            f"RETURN [{there}, {move}[2]] }}"
        )
