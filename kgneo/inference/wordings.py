"""Whether two predicates are wordings of one fact.

A first model screens the candidates on one predicate's evidence, so that few others have to be read.
The second sees the evidence on both, and gives a pair the same verdict whichever of the two is asked.
"""

import math
from collections import defaultdict

from kgneo.inference.candidates import ENOUGH, Candidate, Row
from kgneo.inference.evidence import Shape, Side
from kgneo.inference.levels import level_of
from kgneo.inference.model import BASE, Features, Model, model_for, trusted
from kgneo.inference.observations import Observations, Types
from kgneo.inference.overlaps import agreement_of, alike, likeness, same_nodes, sharing
from kgneo.inference.spelling import by_spelling
from kgneo.inference.traits import Odds, Traits
from kgneo.inference.vetoes import pair_vetoed
from kgneo.profile.traits import Trait
from kgneo.rules.ruleset import Support
from kgneo.store.steps import Step

SCREEN = 0.07
"""A candidate that the screen finds less likely is refused unread."""
_KINDRED = {"locates": "places", "classifies": "kinds"}
_NEIGHBOURS = 12
"""So many of the steps that share a predicate's objects are screened, whatever their names."""


class Wordings:
    def __init__(self, seen: Observations, model: Model, traits: Traits) -> None:
        self._seen, self._model, self._traits = seen, model, traits
        self._screened: dict[str, dict[Step, Row]] = {}
        self._pairs: dict[tuple[str, Step], Candidate] = {}

    def rank(self, predicate: str) -> tuple[int, list[int]]:
        """The larger predicate ranks higher, and of equals the first by name."""
        return self._seen.edges.get(predicate, 0), [-ord(letter) for letter in predicate] + [0]

    def screened(self, predicate: str) -> dict[Step, Row]:
        """Each step that has anything in its favour."""
        if predicate not in self._screened:
            own = self._seen.shape(Step(predicate))
            rows = {step: self._screen(own, step) for step in sorted(self._steps_like(own))} if own else {}
            self._screened[predicate] = {step: row for step, row in rows.items() if row}
        return self._screened[predicate]

    def passed(self, predicate: str, least: float = SCREEN) -> list[Step]:
        return [step for step, row in self.screened(predicate).items() if row.verdict.probability >= least]

    def candidates(self, predicate: str, steps: list[Step]) -> list[Candidate]:
        """For some steps that passed the screen. Of two directions of a predicate, the likelier one."""
        self._seen.prefetch(steps)
        pairs = (self.pair(predicate, step) for step in steps)
        best_last = sorted(pairs, key=lambda each: (each.probability, each.step.forward))
        return [*{each.step.predicate: each for each in best_last}.values()]

    def pair(self, predicate: str, step: Step) -> Candidate:
        if (predicate, step) not in self._pairs:
            if self.rank(predicate) > self.rank(step.predicate):
                rows = self._rows(Step(predicate), step)
            else:
                theirs = self.pair(step.predicate, Step(predicate, step.forward))
                rows = [theirs.overall, *theirs.by_type]
            is_turned = not step.forward and self.rank(predicate) < self.rank(step.predicate)
            other = self._seen.shape(step)
            self._pairs[predicate, step] = Candidate(
                "same",
                Step(predicate),
                step,
                rows[0],
                tuple(rows[1:]),
                is_turned,
                other,
                self.support(Step(predicate), step),
                other.beyond([Step(predicate)]) if other else None,
            )
        return self._pairs[predicate, step]

    def support(self, own: Step, step: Step, *, is_read: bool = True) -> Support:
        """On the step's edges. One that the screen refused is not read, so the predicate's stand in."""
        one, other = (step, own) if is_read else (own, step)
        shape = self._seen.shape(one)
        hits, pairs = map(int, shape.meeting([other])) if shape else (0, 0)
        return Support(self._similarity(own, step) or 0.0, *((hits, pairs) if pairs else (None, None)))

    def _steps_like(self, own: Shape) -> set[Step]:
        seen, predicate = self._seen, own.step.predicate
        near = seen.names.near(predicate)
        found = {Step(name, forward) for name in near for forward in (True, False)}
        found.update(step for step in seen.steps_at(own.start) if own.joined_by(step))
        found.update(step.reverse() for step in own.end.tallies if own.joined_by(step.reverse()))
        sharing = sorted(seen.steps_at(own.end), key=lambda step: (-own.end.share(step), step))
        alike = [step.reverse() for step in sharing if self._overlap(own.start, step.reverse())]
        found.update(alike[: _NEIGHBOURS + 1])
        return {step for step in found if step.predicate != predicate and step.predicate in seen.edges}

    def _screen(self, own: Shape, step: Step) -> Row | None:
        tails, heads = self._overlap(own.start, step), self._overlap(own.end, step.reverse())
        if not (tails or heads):
            return None
        ratio = self._seen.edges[step.predicate] / self._seen.edges[own.step.predicate]
        features = self._by_names(own.step, step) | _by_types(tails, heads)
        features |= agreement_of([(own, step, ratio)], chance=0).features(self._unlike(own.step, step))
        features["they lead to the same nodes"] = sharing(own, step, ratio)
        return Row.judged(self._model, self._model_for("screen", own.step, step), features)

    def _overlap(self, side: Side, step: Step) -> float:
        """How far a step leaves the types at one end of some edges, or 1 if the count store is closed."""
        table, edges = self._seen.steps, self._seen.edges[step.predicate]
        shares = (
            (table[name].get(step, 0) / edges if name in table else 1, own)
            for name, own in side.types.items()
        )
        return min(1, sum(math.sqrt(theirs * own) for theirs, own in shares))

    def _rows(self, own: Step, step: Step) -> list[Row]:
        """For all types that both predicates start at, and for each at which enough subjects have both."""
        ours, theirs = self._seen.shape(own), self._seen.shape(step)
        if not (ours and theirs):
            return [Row.certain("it has no edges", 0)]
        shared = ours.start.types.keys() & theirs.start.types.keys()
        rows = [self._row(own, step, shared or None, likeness(ours.start.types, theirs.start.types))]
        common = [{*shape.start.common_types(ENOUGH)} for shape in (ours, theirs)]
        for name in sorted(common[0] & common[1]) if len(shared) > 1 else ():
            views = ((self._seen.shape(a, [name]), b) for a, b in ((own, step), (step, own)))
            if any(shape and shape.start[other].having >= ENOUGH for shape, other in views):
                rows.append(self._row(own, step, [name], 1)._replace(type=name))
        for name in sorted((common[0] | common[1]) - shared):
            one, other = (own, theirs) if name in common[0] else (step, ours)
            use = self._seen.shape(one, [name])
            if use and use.end.types.keys().isdisjoint(other.end.types):
                rows.append(Row.certain("only one of them joins such types", 0, name))
        return rows

    def _row(self, own: Step, step: Step, starts: Types, tails: float) -> Row:
        seen = self._seen
        ours, theirs = seen.shape(own, starts), seen.shape(step, starts)
        assert ours is not None
        assert theirs is not None
        heads, ratio = likeness(ours.end.types, theirs.end.types), theirs.size / ours.size
        views = [(ours, step, ratio), (theirs, own, 1 / ratio)]
        same_ends = [
            same_nodes(one, two) for one, two in ((ours.start, theirs.start), (ours.end, theirs.end))
        ]
        is_turned = ours.convergence + theirs.convergence < 0
        wide = 0 if is_turned else 1
        trust, pair = trusted(min(ours.edges, theirs.edges)), {own.predicate, step.predicate}
        unlike = self._unlike(own, step)
        levels = [level_of(seen, self._model, each) for each in (own, step)]
        features = self._by_names(own, step) | _by_types(tails, heads)
        agreement = agreement_of(views, chance=same_ends[wide][0])
        features |= agreement.features(unlike)
        turned = max(
            sum(shape.joined_by(other.reverse()) for shape, other, _ in views) / 2 - agreement.joined, 0
        )
        features |= {
            "they lead to the same nodes": sum(sharing(*view) for view in views) / 2,
            "they agree better the other way round": -trusted(turned, 3)
            * turned
            / (turned + agreement.joined + 1),
            "they favour the same nodes": same_ends[wide][1],
            "they favour different nodes": -same_ends[wide][2],
            "their subjects have like edges": unlike * trust * (alike(ours.start, theirs.start, pair) - 1),
            "their objects have like edges": unlike * trust * (alike(ours.end, theirs.end, pair) - 1),
            "they converge in opposite directions": trust * min(ours.convergence * theirs.convergence, 0),
            "they keep off each other's subjects": max(
                self._exclusion(*each) for each in ((ours, theirs), (theirs, ours))
            ),
            "they name different levels": -max(levels) * (1 - heads),
            "only one names a level": -abs(levels[0] - levels[1]),
            "their traits agree": _agreement(self._traits.of(own, starts), self._traits.of(step, starts)),
        }
        row = Row.judged(self._model, self._model_for("wording", own, step), features)
        one, two, similarity = seen.name(own), seen.name(step), self._similarity(own, step) or 0
        return pair_vetoed(row, one, two, agreement, is_forward=step.forward, similarity=similarity)

    def _unlike(self, own: Step, step: Step) -> float:
        """From 0 to 1. The closer two names are, the less it tells that their edges differ."""
        one, two = self._seen.name(own), self._seen.name(step)
        return 1 - max(one.cosine(two), one.spelling_likeness(two)) * max(0, 1 - 3 * one.opposition(two))

    def _exclusion(self, own: Shape, other: Shape) -> float:
        """How much less often than by chance one's subjects have the other, as where two teams write."""
        if own.convergence + other.convergence < 0:
            own, other = own.reversed(), other.reversed()
        nodes = sum(self._seen.nodes(name) for name, share in own.start.types.items() if share > 0.05)
        share = min(1, other.size / other.start.degree / max(nodes, 1))
        expected = share * likeness(own.start.types, other.start.types) * own.start.read(other.step)
        return min(max(math.log((expected + 2) / (own.start[other.step].having + 2)), 0), 2)

    def _by_names(self, own: Step, step: Step) -> Features:
        one, two = self._seen.name(own), self._seen.name(step)
        features = {BASE: 1.0, "it is an inverse": -float(not step.forward)}
        if (similarity := self._similarity(own, step)) is not None:
            features["the embedding finds them alike"] = max(similarity - 0.7, 0) / 0.3
            features["the embedding finds them unlike"] = min(similarity - 0.7, 0) / 0.7
        if one.is_code or two.is_code:
            return features | {"a name is a code": 1.0}
        features |= by_spelling(one, two, step.forward)
        features["the names suggest one trait"] = _agreement(*map(self._traits.by_name, (own, step)))
        if one.reading and two.reading:
            cosine = one.cosine(two)
            differs = features.pop("the names differ in one of their words")
            features |= {
                "the word that differs sounds unlike": differs * max(0.9 - cosine, 0),
                "the names sound related": min(cosine, 0.3) - 0.3,
                "the names sound close": min(max(cosine - 0.3, 0), 0.3),
                "the names sound the same": max(cosine - 0.6, 0),
                "the names sound opposite": -5 * max(one.opposition(two) - 0.1, 0) * step.forward,
                "one name sounds past, possible, negated or lesser": -(one.marks_apart(two) ** 2),
            }
        return features

    def _similarity(self, own: Step, step: Step) -> float | None:
        """The embedding's cosine, if there is one."""
        if (row := self._seen.similarities(own.predicate)) is None:
            return None
        return (row.forward if step.forward == own.forward else row.inverse).get(step.predicate, 0.0)

    def _model_for(self, kind: str, *steps: Step) -> str:
        return model_for(kind, is_read=all(self._seen.name(step).reading for step in steps))


def _by_types(tails: float, heads: float) -> Features:
    return {
        "their subjects have other types": tails - 1,
        "their objects have other types": heads - 1,
        "they share no type at one end": -float(not tails or not heads),
    }


def _agreement(one: Odds, two: Odds) -> float:
    """From -1 to 0. To lie in a place and to be located there are one fact, and so with kinds."""
    pooled = [defaultdict[Trait, float](float), defaultdict[Trait, float](float)]
    for shares, odds in zip(pooled, (one, two), strict=True):
        for trait, verdict in odds.verdicts.items():
            shares[trait._replace(name=_KINDRED.get(trait.name, trait.name))] += verdict.probability
    return sum(math.sqrt(share * pooled[1][trait]) for trait, share in pooled[0].items()) - 1
