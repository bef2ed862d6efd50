"""A breadth-first search as one Cypher expression. It visits each item once, and so ends on cycles."""

from collections.abc import Callable

# `reduce` cannot stop early. So it runs in stages of 8, 64, 512... rounds, and skips the needless stages.
_STAGES = 9


def breadth_first(seeds: str, successors: Callable[[str], list[str]], name: Callable[[str], str]) -> str:
    """A list of the distinct seeds and all that they lead to. `successors` gives lists for a list."""
    return f"{_search(seeds, successors, name)}[0]"


def by_level(seeds: str, successors: Callable[[str], list[str]], name: Callable[[str], str]) -> str:
    """The same items in a list for each number of steps, from none on."""
    search, at = name("search"), name("at")
    level = f"{search}[0][{search}[1][{at}]..{search}[1][{at} + 1]]"
    levels = f"[{at} IN range(0, size({search}[1]) - 2) | {level}]"
    return f"[{search} IN [{_search(seeds, successors, name)}] | {levels}][0]"


def _search(seeds: str, successors: Callable[[str], list[str]], name: Callable[[str], str]) -> str:
    """It holds all that it has reached, and the place in that list at which each level starts."""
    outer, inner, stage, each = map(name, ("search", "search", "stage", "each"))
    reached, latest = f"{inner}[0]", f"{inner}[0][{inner}[1][-1]..]"
    lists = " + ".join([reached, *successors(latest)])
    grown = f"[COLLECT {{ UNWIND {lists} AS {each} RETURN DISTINCT {each} }}, {inner}[1] + [size({reached})]]"
    rounds = f"{name('round')} IN range(1, toInteger(8 ^ {stage}))"
    one_stage = f"reduce({inner} = {outer}, {rounds} | {_unless_done(inner, grown)})"
    stages = f"{stage} IN range(1, {_STAGES})"
    return f"reduce({outer} = [{seeds}, [0]], {stages} | {_unless_done(outer, one_stage)})"


def _unless_done(search: str, step: str) -> str:
    return f"CASE WHEN size({search}[0]) = {search}[1][-1] THEN {search} ELSE {step} END"
