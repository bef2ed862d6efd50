"""Through which steps a node inherits a relation, as a shop has the country of its address."""

import math
from collections import defaultdict
from dataclasses import replace

from kgneo.inference.candidates import ENOUGH, POSSIBLE, Candidate, Row
from kgneo.inference.evidence import Shape, Side
from kgneo.inference.levels import level_of, level_row
from kgneo.inference.model import BASE, Features, log_of, odds_of, trusted
from kgneo.inference.relations import Relation
from kgneo.inference.vetoes import SPREAD, rival_vetoed, spread_vetoed, where_vetoed
from kgneo.store.steps import Step

_BY_NAME = 0.3
"""A step whose name makes it less likely a hierarchy or a level is read only if it may be a key."""
_MOST_STEPS = 40
"""So many steps are read at each distance, the likeliest first."""
_FARTHER = 0.9
"""What is left of a route's worth after each step, so that of two likely routes the shorter one wins."""
_FAMILY = "both are steps of one hierarchy"


def inherits(relation: Relation) -> list[Candidate]:
    """The search goes back from the relation's subjects, along each step that may pass it on."""
    if max(relation.level, relation.odds().hierarchy) < _BY_NAME:
        return []
    seen, own = relation.seen, {step.predicate for step in relation.steps}
    found, routes, ends = dict[Step, Candidate](), dict[Step, float](), defaultdict[Step, set[str]](set)
    frontier = [(shape, 1.0) for shape in relation.shapes()]
    while frontier:
        new = dict[Step, float]()
        for shape, route in frontier:
            for step in _arriving(relation, shape.start):
                if step.predicate not in own and step.reverse() not in found and step not in found:
                    ends[step].update(shape.start.types)
                    new[step] = max(new.get(step, 0), route)
        seen.prefetch(new)
        frontier = []
        for step, route in sorted(new.items()):
            if before := seen.shape(step, None, ends[step]):
                found[step] = candidate = _candidate(relation, before)
                routes[step] = route
                frontier += [(before, _FARTHER * route * candidate.probability)] * (
                    candidate.probability >= POSSIBLE
                )
    ranked = (_beside_rivals(relation, each, found, routes) for each in found.values())
    best_last = sorted(ranked, key=lambda each: (each.probability, each.step.forward))
    return [*{each.step.predicate: each for each in best_last}.values()]


def _arriving(relation: Relation, side: Side) -> list[Step]:
    commonest = max(sorted(side.types), key=side.types.__getitem__)

    def promise(step: Step) -> float:
        level = level_row(relation.seen, relation.model, step, commonest).verdict.probability
        odds = relation.traits.by_name(step)
        is_key = step in relation.seen.keys and relation.level >= _BY_NAME
        return max(odds.hierarchy + odds["locates"] * relation.odds()["places"], level, _BY_NAME * is_key)

    ranked = sorted((-promise(step.reverse()), step.reverse()) for step in relation.seen.steps_at(side))
    return [step for worth, step in ranked[:_MOST_STEPS] if -worth >= _BY_NAME]


def _candidate(relation: Relation, shape: Shape) -> Candidate:
    def row(type_: str | None) -> Row:
        own = shape if type_ is None else relation.seen.shape(shape.step, [type_], shape.end.types)
        assert own is not None
        judged = Row.judged(relation.model, "chain", _features(relation, own), type_)
        return where_vetoed(spread_vetoed(judged), relation, own)

    by_type = [row(name) for name in shape.start.common_types(ENOUGH) if len(shape.start.types) > 1]
    pairs = shape.size * (1 - relation.share_at(shape.start))
    return Candidate(
        "inherits", relation.steps[0], shape.step, row(None), tuple(by_type), shape=shape, pairs=pairs
    )


def _features(relation: Relation, shape: Shape) -> Features:
    seen, step = relation.seen, shape.step
    ours, theirs = relation.odds(), relation.traits.of(step, shape.start.types, shape.end.types)
    family, level = ours.same_family(theirs), level_of(seen, relation.model, step)
    is_typed = shape.is_typed and shape.alike < 0.5
    lacks = is_typed * (not relation.share_at(shape.start)) * trusted(shape.edges, 1)
    to_one, coverage = 1 / shape.start.degree**2, seen.coverage(shape)
    both, common = (
        sum(getattr(shape.start[own], key) for own in relation.steps) for key in ("both", "common")
    )
    named = lacks * to_one * level * relation.level * math.sqrt(coverage)
    shaped = lacks * (to_one * coverage) ** 2 * relation.level
    return {
        BASE: 1.0,
        "it is a key, or of the predicate's hierarchy": odds_of(min(1, family + max(named, shaped))),
        _FAMILY: family,
        "its type lacks the predicate, and both are named as keys are": named,
        "its type lacks the predicate, and it says where": lacks
        * to_one
        * ours["places"]
        * theirs["locates"],
        "the predicate names a level": log_of(relation.level),
        "its type has the predicate itself": (lacks - 1) * (1 - family),
        "it leads to several nodes": -trusted(shape.edges)
        * min(math.log(shape.start.degree), 1)
        * (1 - family),
        "few nodes of its type have it": (coverage - 1) * (1 - family),
        "it holds only where it is stated": -theirs["direct"] - theirs["symmetric"],
        "it leads to people": -seen.sort_at(shape.end, "people"),
        SPREAD: -relation.spread_from(shape.end),
        **relation.strays(shape),
        "its two ends have the predicate to different nodes": (common - both) / (both + 5),
    }


def _beside_rivals(
    relation: Relation, own: Candidate, found: dict[Step, Candidate], routes: dict[Step, float]
) -> Candidate:
    """A type takes its best route, and doubts two equal ones. The steps of one hierarchy are no rivals."""

    def worth(candidate: Candidate, type_: str) -> float:
        if candidate.shape is None or type_ not in candidate.shape.start.types:
            return 0
        row = next((row for row in candidate.by_type if row.type == type_), candidate.overall)
        shape = relation.seen.shape(candidate.step, [type_]) or candidate.shape
        return routes[candidate.step] * row.verdict.probability * math.sqrt(relation.seen.coverage(shape))

    def judged(row: Row) -> Row:
        assert own.shape is not None
        shares = {row.type: 1.0} if row.type else own.shape.start.types
        others = [each for each in found.values() if each is not own]
        beaten = sum(
            share
            for name, share in shares.items()
            if name and any(worth(each, name) >= worth(own, name) for each in others)
        )
        return rival_vetoed(row, beaten * (1 - row.features[_FAMILY]))

    return replace(own, overall=judged(own.overall), by_type=tuple(map(judged, own.by_type)))
