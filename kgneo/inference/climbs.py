"""Which steps a relation climbs, and which other steps of its own hierarchy it includes."""

import math
from collections import defaultdict
from collections.abc import Iterable

from kgneo.inference.candidates import ENOUGH, POSSIBLE, Candidate, Row
from kgneo.inference.evidence import Shape, Side
from kgneo.inference.model import BASE, Features, log_of, odds_of, trusted
from kgneo.inference.observations import Types
from kgneo.inference.relations import Relation
from kgneo.inference.traits import Odds
from kgneo.inference.vetoes import SPREAD, spread_vetoed, where_vetoed
from kgneo.profile.traits import BY_SENSE, FAMILIES
from kgneo.rules.ruleset import Support
from kgneo.store.steps import Step

_BY_NAME = 0.1
"""A step whose name makes it less likely a hierarchy is read only if the evidence speaks for it."""
_NARROW = 1.5
"""A step that leads to fewer nodes than this, on average, needs less of its name to be read."""
_MOST_STEPS = 60
"""So many steps are read at each level, the likeliest first."""


def climbs(relation: Relation, included: Iterable[Shape] = ()) -> list[Candidate]:
    """The search goes on from the end of each likely step, so it finds hierarchies of any depth."""
    seen, backward = relation.seen, {step.reverse() for step in relation.steps}
    starts, found, pairs = (
        defaultdict[Step, set[str]](set),
        dict[Step, Candidate](),
        defaultdict[Step, float](float),
    )
    frontier = [(shape, shape.size) for shape in (*relation.shapes(), *included)]
    while frontier:
        new = set[Step]()
        for shape, size in frontier:
            barred = {shape.step.reverse(), *backward}
            for step in likely_steps(relation, shape.end, seen.steps_at(shape.end) - barred):
                if step not in found:
                    pairs[step] += size * shape.end[step].links / max(shape.end.read(step), 1)
                if not starts[step].issuperset(shape.end.types):
                    starts[step].update(shape.end.types)
                    new.add(step)
        seen.prefetch(new)
        frontier = []
        for step in sorted(new):
            if onward := seen.shape(step, starts[step]):
                found[step] = _climb(relation, onward, pairs[step])
                frontier += [(onward, pairs[step])] * (found[step].probability >= POSSIBLE)
    # Up a predicate and down it again lie all of a node's siblings.
    best_last = sorted(found.values(), key=lambda each: (each.probability, each.step.forward))
    return [*{each.step.predicate: each for each in best_last}.values()]


def likely_steps(relation: Relation, side: Side, steps: Iterable[Step]) -> list[Step]:
    """Those of some steps from one end of some edges that are worth reading as steps up a hierarchy."""

    def promise(step: Step) -> float:
        tally, name = side[step], relation.seen.name(step)
        if step in relation.steps:
            return 1
        hierarchy = relation.traits.by_name(step).hierarchy
        if 0 < tally.links <= _NARROW * tally.having:
            # A name seldom tells the direction. A mute name, or a step within one type, is left to its shape.
            stays = any(step.reverse() in relation.seen.steps.get(type_, ()) for type_ in side.types)
            may_be = step.forward and (name.is_mute or (stays and not name.words.trait))
            hierarchy = max(
                hierarchy, relation.traits.by_name(step.reverse()).hierarchy / 2, _BY_NAME * may_be
            )
        return max(hierarchy, (tally.hits - tally.chance) / (tally.links + 5))

    ranked = sorted((-promise(step), step) for step in steps)
    return [step for worth, step in ranked[:_MOST_STEPS] if -worth >= _BY_NAME]


def inclusions(relation: Relation, steps: Iterable[Step]) -> list[Candidate]:
    """Whether each step leads up the hierarchy that the relation is: a town's state is its location."""
    seen, own = relation.seen, {step.predicate for step in relation.steps}
    others = sorted({step for step in steps if step.predicate not in own})
    seen.prefetch(others)
    return [_inclusion(relation, shape) for step in others if (shape := seen.shape(step))]


def _climb(relation: Relation, shape: Shape, pairs: float) -> Candidate:
    def row(starts: Types, type_: str | None) -> Row:
        own = relation.seen.shape(shape.step, starts)
        assert own is not None
        return spread_vetoed(
            Row.judged(relation.model, "climb", _climb_features(relation, own, type_), type_)
        )

    tally, types = relation.tally(shape.step), shape.start.types
    by_type = [row([name], name) for name in shape.start.common_types(ENOUGH) if len(types) > 1]
    counts = (int(tally.hits), int(tally.hits + tally.misses)) if tally.hits + tally.misses else (None, None)
    return Candidate(
        "climbs",
        relation.steps[0],
        shape.step,
        row(types, None),
        tuple(by_type),
        shape=shape,
        support=Support(0.0, *counts),
        pairs=pairs,
    )


def _climb_features(relation: Relation, shape: Shape, type_: str | None) -> Features:
    """For the edges of a step that start at one type, or at any."""
    step, is_own = shape.step, shape.step in relation.steps
    ends = None if type_ is None else [type_]
    ours, theirs = relation.odds(type_), relation.traits.of(step, shape.start.types)
    by_sense = sum(ours[trait] * theirs[family] for trait in BY_SENSE for family in BY_SENSE[trait])
    by_sense = (
        math.sqrt(ours.transitive * theirs.transitive) if is_own else max(by_sense, ours.same_family(theirs))
    )
    plain = (ours["none"] + ours["transitive"] + ours["classifies"] / 2) * (not is_own)
    tally, down = relation.tally(step, ends), relation.traits.goes_down(shape)
    # Two homes in two countries are no miss, unless subjects are wont to name a town with its country.
    nesting = max((each.nesting for each in relation.shapes()), default=0)
    missed = nesting * tally.misses / (tally.hits + tally.misses + 5)
    beyond = sum(n for name, n in shape.end.types.items() if name and name not in relation.end_types)
    reaches = sum(
        n for name, n in shape.end.types.items() if name in relation.end_types - shape.start.types.keys()
    )
    borne_out = _borne_out(relation, shape, ends)
    # A type without evidence either way borrows the others', if the predicate ever ends where it leads.
    named = sum(n for name, n in shape.end.types.items() if relation.shapes([name]))
    whole = relation.seen.shape(step) if type_ else None
    borrowed = max(_borne_out(relation, whole, None) - borne_out, 0) * named if whole else 0
    if is_own:
        by_traits = {f"{BASE} of its own edges": 1.0, "the predicate is transitive": odds_of(by_sense)}
    else:
        carried = min(by_sense + plain * theirs.hierarchy / 2, 1)
        by_traits = {
            BASE: 1.0,
            "the step is a hierarchy": log_of(max(theirs.hierarchy, by_sense)),
            "the predicate may carry up such a hierarchy": odds_of(carried),
        }
    return {
        **by_traits,
        "the step has a mute name, and leads places up to fewer nodes": relation.seen.name(step).is_mute
        * (ours["locates"] + ours["places"])
        * min(max(2 * shape.convergence, 0), 1)
        / shape.start.degree**2,
        "the predicate holds only where it is stated": -ours["direct"] - ours["symmetric"],
        "it would climb at its tail": -float(not is_own and not any(each.forward for each in relation.steps)),
        "some subjects lead to both ends of the step": borne_out + borrowed * (1 - trusted(tally.misses)),
        "subjects lead to other nodes than the step does": -(missed**2),
        "a hierarchy joins its ends the other way": -trusted(shape.edges) * down,
        "the predicate leads to such nodes too": reaches * min(1, 4 * theirs.hierarchy) * (not is_own),
        "the step leaves the level that the predicate names": -(
            (relation.level * max(0, (beyond - 0.6) / 0.4)) ** 2
        ),
        "the predicate is a key to a type, and the step is that type's tree": relation.level
        * theirs.hierarchy
        * shape.alike
        * shape.is_typed
        * (not is_own)
        / shape.start.degree**2,
        "the step leads to many nodes": -min(max(math.log(shape.start.degree / 1.5), 0), 1) * (not is_own),
        SPREAD: -shape.spread * theirs["places"] * max(ours.hierarchy, min(2 * missed, 1)),
    } | {f"most predicates carry up {family}": plain * theirs[family] for family in FAMILIES}


def _borne_out(relation: Relation, shape: Shape, ends: Types) -> float:
    """From 0 to 1: how far the relation's subjects name both ends of a step, beyond chance."""
    tally, odds = relation.tally(shape.step, ends), relation.traits.of(shape.step, shape.start.types)
    gained = max(tally.hits - tally.chance, 0) * min(max(2 * shape.convergence, 0.05), 1) * shape.narrowness
    gained *= min(1, 0.3 + 3 * odds.hierarchy) * (1 - relation.traits.goes_down(shape))
    # A long list of values has related ones by chance.
    gained *= min(1, (4 / min(each.start.degree for each in relation.shapes() or [shape])) ** 2)
    return trusted(gained, 3) * math.sqrt(gained / (tally.links + 1)) * (1 - shape.spread)


def _inclusion(relation: Relation, shape: Shape) -> Candidate:
    seen, step = relation.seen, shape.step

    def row(type_: str | None) -> Row:
        starts = None if type_ is None else [type_]
        own = seen.shape(step, starts)
        assert own is not None
        features = _inclusion_features(relation, own, relation.traits.of(step, starts))
        return where_vetoed(Row.judged(relation.model, "inclusion", features, type_), relation, own)

    by_type = [row(name) for name in shape.start.common_types(ENOUGH) if len(shape.start.types) > 1]
    joined, having = shape.meeting(relation.steps)
    return Candidate(
        "includes",
        relation.steps[0],
        step,
        row(None),
        tuple(by_type),
        shape=shape,
        support=Support(0.0, int(joined), int(having)) if having else Support(),
        pairs=shape.beyond(relation.steps),
    )


def _inclusion_features(relation: Relation, shape: Shape, theirs: Odds) -> Features:
    ours = relation.odds()
    joined, having = shape.meeting(relation.steps)
    at_level = sum(share for name, share in shape.end.types.items() if name in relation.end_types)
    is_marked = relation.seen.name(shape.step).marks != relation.seen.name(relation.steps[0]).marks
    return {
        BASE: 1.0,
        "the predicate is a hierarchy": log_of(ours.hierarchy),
        "the step is a hierarchy": log_of(theirs.hierarchy),
        "both are of one family": odds_of(ours.same_family(theirs)),
        "they agree on most subjects that have both": trusted(joined)
        * joined
        / (having + 1)
        * min(1, 2 * ours.same_family(theirs)),
        "they conflict at the predicate's level": -relation.level
        * at_level
        * (having - joined)
        / (having + 5),
        **relation.strays(shape),
        "one name is past, possible or negated": -is_marked,
    }
