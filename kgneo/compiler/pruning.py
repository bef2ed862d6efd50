"""Takes out of a route the steps that the counts by type show to lead nowhere."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from kgneo.compiler.routes import Leg, Loop, Route
from kgneo.store.census import Census
from kgneo.store.statements import Type
from kgneo.store.steps import Step


def pruned(
    route: Route, start: Collection[Type], end: Collection[Type], counts: Census, *, by_steps: bool
) -> Route | None:
    """The route between nodes of some types, or None if it joins none. The counts must be current.

    With `by_steps`, a step also goes where it cannot follow any step before it.
    """
    follows = counts.may_follow if by_steps else lambda *_: True
    for types in (start, end):
        if (found := _onwards(route, partial(counts.may_leave, types), follows)) is None:
            return None
        route = found.reversed()
    return route


def _onwards(
    route: Route, starts: Callable[[Step], bool], follows: Callable[[Step, Step], bool]
) -> Route | None:
    parts: list[Leg | Loop] = []
    before, is_first = set[Step](), True

    def possible(steps: Collection[Step]) -> set[Step]:
        return {
            s
            for s in steps
            if (is_first and starts(s.bare)) or any(follows(last.bare, s.bare) for last in before)
        }

    for part in route.parts:
        if isinstance(part, Leg):
            before, is_first = possible(part.steps), False
            if not before:
                return None
            parts.append(replace(part, steps=frozenset(before)))
            continue
        kept = set[Step]()
        while new := possible(part.steps - kept):
            kept |= new
            before |= new
        if moves := tuple(move for move in part.moves if move[1] in kept):
            parts.append(replace(part, moves=moves))
        elif set(part.starts).isdisjoint(part.ends):
            return None
    return replace(route, parts=tuple(parts))
