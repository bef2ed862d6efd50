"""For an entity that no row has: where its paths end, and the refused path that would bring it in."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from kgneo.arrays import Ints, distinct, ints
from kgneo.errors import InputError
from kgneo.execution.following import overrule
from kgneo.execution.statements import Seeds
from kgneo.execution.why.edges import EdgeAlone, Found
from kgneo.execution.why.rows import MOST_ROWS, Place, Rows
from kgneo.explanation import PathReport
from kgneo.matching import Judgement
from kgneo.rules.patterns import Pattern, any_step, format_pattern, reverse, steps_of
from kgneo.store.statements import statement, unsized
from kgneo.store.steps import Step

_MOST_PAIRS = 500
_MOST_EDGES = 20_000
"""So many edges at the nodes where its paths end are read, to learn which steps go on from there."""
_MOST_TRIED = 8
"""Each path that is tried asks the statement again."""


class Hop(NamedTuple):
    """An edge of the statement, with the nodes at one end of it to which the entity leads."""

    alone: EdgeAlone
    seeds: Seeds
    is_dead_end: bool

    @property
    def far(self) -> str:
        return "head" if self.seeds.variable == "tail" else "tail"

    def reached(self) -> list[PathReport]:
        """Some paths that count. At a dead end, they lead elsewhere than the statement asks."""
        alone = self.alone.between() if self.is_dead_end else self.alone
        return [*map(alone.report, alone.best_paths(alone.pairs(self.seeds, MOST_ROWS)))]


def hops(rows: Rows, start: Place, node: int) -> Iterator[Hop]:
    """The edges that every row needs, from the entity outwards, up to the first that it cannot take."""
    reached = {start.variable: ints([node])}
    pending = {each.relationship: each for each in rows.bound.edges[::-1]}
    needed = [
        (each, m)
        for each in [*pending.values()][::-1]
        if (m := rows.match_of(each))
        and (m is start.match or (m in rows.beside(start.match) and not m.optional))
    ]
    while following := next((pair for pair in needed if pair[0].edge.ends & reached.keys()), None):
        needed.remove(following)
        each, match = following
        names = {"tail": each.edge.tail, "head": each.edge.head}
        near, far = ("tail", "head") if each.edge.tail in reached else ("head", "tail")
        others = (other for other in rows.bound.edges if other.relationship is each.relationship)
        alone = EdgeAlone.of(rows.bound, each)
        accepted = [
            j for other in others for j in EdgeAlone.of(rows.bound, other).edge.meaning.matches.accepted
        ]
        alone = alone.reading(accepted).between(**{far: rows.places[Place(match, names[far])]})
        ends = alone.pairs(seeds := Seeds(near, reached[names[near]]), _MOST_PAIRS)[far]
        yield Hop(alone, seeds, not len(ends))
        if len(ends) in (0, _MOST_PAIRS):
            return
        if rows.places[Place(match, names[far])].anchor is None:
            reached.setdefault(names[far], distinct(ends))


def hops_in_subqueries(rows: Rows, start: Place, node: int) -> Iterator[Hop]:
    """The other edges at the entity. None is a dead end, since a row may well need it to be missing."""
    for each in (each for each in rows.bound.edges if not rows.match_of(each)):
        for side, variable in (("tail", each.edge.tail), ("head", each.edge.head)):
            if variable == start.variable and getattr(each, side).is_outer:
                yield Hop(EdgeAlone.of(rows.bound, each), Seeds(side, ints([node])), False)


def nearest_miss(found: list[Hop], matches_with: Callable[[str], bool]) -> PathReport | None:
    """`matches_with` tells whether the entity is in a row once a pattern is included."""
    tried = [(hop, each) for hop in found[::-1] if hop.alone.edge.is_fixed for each in _refused(hop)]
    for hop, (judgement, path) in tried[:_MOST_TRIED]:
        predicate = hop.alone.edge.edge.predicate
        text = overrule(predicate, format_pattern(judgement.pattern), is_alone=False)
        try:
            is_mended = matches_with(text)
        except InputError:
            continue
        if is_mended:
            told = [f"{guess}, which is in doubt." for guess in judgement.guesses]
            return PathReport(predicate, path, False, (*told, f"Reason: {judgement.reason}."), text)
    return None


def _refused(hop: Hop) -> list[Found]:
    """The paths that were doubted or refused, and then those that take one step which no rule knows."""
    meaning = hop.alone.edge.meaning
    matches = meaning.matches
    judged = [*(j for j in matches.uncertain if not j.taken), *matches.near_misses]
    unknown = [
        Judgement(pattern, 0.0, 0.0, None, None, "no rule takes this path") for pattern in _beyond(hop)
    ]
    found = dict[Pattern, Found]()
    for judgements in filter(None, (judged, unknown)):
        alone = hop.alone.reading(judgements)
        for each in alone.one_of_each_pattern(alone.pairs(hop.seeds, _MOST_PAIRS)):
            if not any(judgement.covers(each.judgement.pattern) for judgement in matches.accepted):
                own = max(
                    (j for j in judgements if j.covers(each.judgement.pattern)),
                    key=lambda j: (-len(j.guesses), j.score),
                )
                found.setdefault(
                    each.judgement.pattern,
                    each._replace(judgement=replace(own, pattern=each.judgement.pattern)),
                )
    return sorted(found.values(), key=lambda each: (-each.judgement.score, len(each.path)))


def _beyond(hop: Hop) -> Iterator[Pattern]:
    """Any step in the place of the predicate, with its climbs, or any step after a path that counts."""
    matches, is_forward = hop.alone.edge.meaning.matches, hop.seeds.variable == "tail"
    if first := _steps_from(hop, hop.seeds.nodes):
        core = any_step(first) if is_forward else reverse(any_step(first))
        yield (*core, *any_step(matches.climbs.head, "*"))
    alone = hop.alone.between()
    if is_forward and len(ends := (pairs := alone.pairs(hop.seeds, _MOST_PAIRS))["head"]):
        last = _steps_from(hop, distinct(ends))
        for each in alone.one_of_each_pattern(pairs)[:MOST_ROWS]:
            back = {step.reverse() for step in steps_of(each.judgement.pattern)}
            yield from [(*each.judgement.pattern, *any_step(last - back))] if last - back else ()


def _steps_from(hop: Hop, nodes: Ints) -> set[Step]:
    snapshot = hop.alone.bound.snapshot
    records = snapshot.read(statement("graph/steps_from"), nodes=unsized(nodes), limit=_MOST_EDGES)
    return {Step(*record) for record in records} & {*snapshot.catalogue.steps}
