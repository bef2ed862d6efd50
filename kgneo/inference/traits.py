"""How likely a predicate is to have each trait, by its name and by the shape of its edges.

Each trait and direction is one candidate, and their probabilities add up to 1: a conditional logit.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from kgneo.inference.evidence import Shape, Side
from kgneo.inference.model import BASE, Features, Model, Verdict, log_of, model_for, trusted
from kgneo.inference.names import Name
from kgneo.inference.observations import Observations, Types
from kgneo.profile.traits import EVERY_TRAIT, FAMILIES, NONE, Trait
from kgneo.store.steps import Step

WELL_KNOWN = 0.98
"""How likely a predicate is to be used as its vocabulary defines it."""

_CHAINING = (*FAMILIES, "transitive")
_WHOLES = {"parts", "places", "organisations"}
"""The parts of places are places, and so with organisations."""
_SORTS = {"places": "places", "kinds": "kinds", "organisations": "organisations"}
_SORTS_AT_HEAD = _SORTS | {"locates": "places", "classifies": "kinds"}


@dataclass(frozen=True)
class Odds:
    """The verdict on each trait, for a step."""

    verdicts: Mapping[Trait, Verdict]

    def __getitem__(self, name: str) -> float:
        """The probability of a trait, with the step leading up."""
        return self.verdicts[Trait(name)].probability

    @property
    def hierarchy(self) -> float:
        """That the step leads up a hierarchy of any family."""
        return sum(self[family] for family in FAMILIES)

    def same_family(self, other: "Odds") -> float:
        """That both lead up one hierarchy. A part of a place is a place, and so with organisations."""
        wholes = sum(
            self["parts"] * other[name] + other["parts"] * self[name] for name in _WHOLES - {"parts"}
        )
        return sum(self[family] * other[family] for family in FAMILIES) + wholes / 2

    @property
    def transitive(self) -> float:
        """That a path of its own edges means the step, whichever way they run."""
        return sum(each.probability for trait, each in self.verdicts.items() if trait.name in _CHAINING)

    def reversed(self) -> "Odds":
        return Odds({trait.reversed(): verdict for trait, verdict in self.verdicts.items()})

    @classmethod
    def pooled(cls, weighted: Iterable[tuple[float, "Odds"]]) -> "Odds":
        """A weighted geometric mean, with the reasons of the weightiest."""
        parts = sorted(weighted, key=lambda part: -part[0])
        total, verdicts = sum(weight for weight, _ in parts), parts[0][1].verdicts
        means = {
            trait: math.prod(
                (odds.verdicts[trait].probability + 1e-6) ** (weight / total) for weight, odds in parts
            )
            for trait in verdicts
        }
        return cls(
            {t: each._replace(probability=means[t] / sum(means.values())) for t, each in verdicts.items()}
        )


class Traits:
    def __init__(self, seen: Observations, model: Model) -> None:
        self._seen, self._model = seen, model
        self._known: dict[object, Odds] = {}

    def by_name(self, step: Step) -> Odds:
        """Without reading any edge."""
        return self._remembered(step, None)

    def of(self, step: Step, starts: Types = None, ends: Types = None) -> Odds:
        """On the step's edges between some types."""
        shape = self._seen.shape(step, starts, ends)
        return self._remembered(step, shape if step.forward or not shape else shape.reversed())

    def table(self, predicate: str, shape: Shape | None) -> tuple[str, dict[Trait, Features]]:
        """The name of the model that judges a predicate, and the features of each candidate."""
        name = self._seen.names.predicates[predicate]
        rows = {trait: _by_name(trait, name) for trait in EVERY_TRAIT}
        for trait in rows if shape else ():
            assert shape is not None
            rows[trait] |= self._by_shape(trait, shape if trait.upward else shape.reversed(), name)
        return model_for("trait" if shape else "trait by name", is_read=_is_heard(name)), rows

    def _remembered(self, step: Step, shape: Shape | None) -> Odds:
        key = (step, shape and shape.uses)
        if key not in self._known:
            own = self._judged(step.predicate, shape) if step.forward else None
            self._known[key] = own or self._remembered(step.reverse(), shape).reversed()
        return self._known[key]

    def _judged(self, predicate: str, shape: Shape | None) -> Odds:
        model, rows = self.table(predicate, shape)
        terms = {trait: self._model.terms(model, features) for trait, features in rows.items()}
        powers = {trait: math.exp(sum(term for _, term in own)) for trait, own in terms.items()}
        allowed, certainty, reason = self._overrule(predicate)
        total, within = sum(powers.values()), sum(powers[trait] for trait in allowed)
        verdicts = {}
        for trait, power in powers.items():
            probability = (1 - certainty) * power / total + (trait in allowed) * certainty * power / within
            verdicts[trait] = Verdict(probability, terms[trait], reason)
        return Odds(verdicts)

    def _overrule(self, predicate: str) -> tuple[Iterable[Trait], float, str]:
        """The traits among which the model may choose, how surely, and why."""
        stated, axioms = self._seen.stated.get(predicate), self._seen.axioms
        equivalents = axioms.equivalents(Step(predicate))
        if stated and stated.is_by_user:
            return [stated.trait], 1, stated.reason
        if Step(predicate, forward=False) in equivalents:
            return [Trait("symmetric")], 1, "declared symmetric"
        if stated:
            names = sorted(_WHOLES) if stated.trait.name == "parts" else [stated.trait.name]
            return [Trait(name, stated.trait.upward) for name in names], WELL_KNOWN, stated.reason
        if self._seen.names.predicates[predicate].words.negation:
            return [Trait("direct"), Trait("symmetric")], WELL_KNOWN, "its name is a negation"
        if any(other.predicate in axioms.transitive for other in equivalents):
            return [t for t in EVERY_TRAIT if t.name in _CHAINING], 1, "declared transitive"
        return EVERY_TRAIT, 0, ""

    def _by_shape(self, trait: Trait, shape: Shape, name: Name) -> Features:
        """`shape` runs from the lower node to the upper one."""
        step, lower, upper, sort_at = shape.step, shape.start, shape.end, self._seen.sort_at
        if trait == NONE:
            to_places = max(sort_at(upper, "places"), self._is_placed(upper, step))
            return {"it leads from other things to places": -to_places * (1 - sort_at(lower, "places"))}
        trust, convergence = trusted(shape.edges), shape.convergence
        mirrored = shape.joined_by(step.reverse()) / shape.edges
        recurs = min(1, 3 * max(upper.share(step), lower.share(step.reverse())))
        shortcuts = max(upper[step].hits - upper[step].chance, 0) / (upper[step].links + 5)
        if trait.name == "symmetric":
            return {
                "its edges are stated both ways": trust * mirrored,
                "many of its edges are stated both ways": trust * min(max(4 * mirrored - 0.6, 0), 1),
                "only a few of its edges are stated both ways": -min(max(1 - 4 * mirrored, 0), 50 * mirrored),
                "it is stated both ways where both ends have it": shape.mirroring,
                "its ends have different types": shape.alike - 1,
                "its nodes stand at both ends": trust * recurs,
                "its edges converge, unlike a symmetric one's": -trust * abs(convergence),
            }
        if trait.name == "direct":
            return {
                "it leads to each node once, as a role does": trust * max(0, 1 - math.log(upper.degree)),
                "it joins people": min(sort_at(lower, "people"), sort_at(upper, "people")),
            }
        features = {
            "its edges are mirrored": -trust * min(1, 3 * mirrored),
            "it is mirrored where both ends have it": -shape.mirroring,
            "it leads to people": -sort_at(upper, "people") * (not name.words.is_listed),
        }
        if trait.name != "transitive":  # A chain means the same from either end.
            features |= {
                "its edges converge": trust * max(convergence, 0),
                "its edges spread out": trust * min(convergence, 0),
                "its edges do not converge": -trust * min(max(1 - convergence / 0.7, 0), 1),
                "it leads to several nodes": -trust * min(math.log(lower.degree), 2),
            }
        if trait.name in _CHAINING:
            together = [each for other, each in lower.tallies.items() if not other.forward and other != step]
            features |= {
                "its nodes stand at both ends": trust * recurs,
                "its ends have one type": shape.alike * shape.is_typed,
                "it has edges that skip a level": min(1, 4 * shortcuts) * shape.narrowness,
                "other edges lead to both its ends": shape.narrowness
                * max((t.common / (t.having + 5) for t in together), default=0),
                "a hierarchy joins its ends the other way": -trust * self.goes_down(shape),
                "it starts at people": -sort_at(lower, "people") * (not name.words.is_listed),
            }
        else:
            features["its nodes stand at both ends"] = -trust * recurs
        # The parts of things are shared, as a screw is, so they have a shape of their own.
        group = "a hierarchy" if trait.name in _SORTS else trait.name
        features = {f"as {group}, {key}": value for key, value in features.items()}
        if sort := _SORTS_AT_HEAD.get(trait.name):
            others = sum(sort_at(upper, other) for other in _SORTS if other != sort)
            features[f"as {trait.name}, it leads to {sort}"] = sort_at(upper, sort)
            features[f"as {trait.name}, it leads to another sort"] = -others * (not name.words.is_listed)
        if trait.name in FAMILIES:
            is_tree = shape.alike * shape.is_typed * min(max(convergence, 0), 1) / lower.degree**2
            features["it forms a tree within one type, which is not of people"] = (
                trust * is_tree * (1 - sort_at(lower, "people"))
            )
            is_noun = name.words.family == trait.name
            features["its name has a noun of that family, and it joins one type"] = (
                is_noun * shape.alike * recurs
            )
            own = _SORTS.get(trait.name, "things")
            features[f"as {trait.name}, both its ends are {own}"] = min(
                sort_at(lower, own), sort_at(upper, own)
            )
        if sort == "places":
            is_placed = self._is_placed(upper, step)
            features[f"as {trait.name}, its ends lie in places or hold things"] = is_placed
            says_where = name.words.says_where and trait.upward
            features[f"as {trait.name}, it ends in a word of place, and leads to places"] = says_where * max(
                is_placed, sort_at(upper, "places")
            )
        if trait.name == "places":
            features["as places, it leads from places to one node"] = (
                self._is_placed(lower, step) / lower.degree**2
            )
        if trait.name == "locates":
            features["as locates, it starts at places"] = -sort_at(lower, "places")
        return features

    def goes_down(self, shape: Shape) -> float:
        """How often an edge's end lies within its start by another predicate, as a capital does."""
        back = (s for s, t in shape.end.tallies.items() if t.joins and s.predicate != shape.step.predicate)
        known = (step for step in back if step.predicate in self._seen.edges)
        return max(
            (self.by_name(s).hierarchy * shape.end[s].joins / shape.end.read(s) for s in known), default=0
        )

    def _is_placed(self, side: Side, own: Step) -> float:
        """How far the names of the other edges at some nodes say that those are places."""
        total = 0.0
        for step, share in side.shares.items():
            if step.predicate != own.predicate and step.predicate in self._seen.edges and share > 0.1:
                inward = self.by_name(step.reverse())
                total += share * (self.by_name(step)["places"] + inward["places"] + inward["locates"]) ** 2
        return min(total, 1)


def _is_heard(name: Name) -> bool:
    """The vocabulary knows its own names better than an encoder does."""
    return bool(name.reading) and not name.words.is_listed


def _by_name(trait: Trait, name: Name) -> Features:
    words, is_hierarchy = name.words, trait.name in FAMILIES
    # How rare a trait is tells nothing about a name that the vocabulary has.
    is_unknown = float(not words.is_listed)
    features = {f"{BASE} of {trait.name}": is_unknown, "it is stated downwards": -float(not trait.upward)}
    if name.reading and _is_heard(name):
        heard = dict(zip(EVERY_TRAIT, name.reading.traits.tolist(), strict=True))
        features["its name sounds so"] = log_of(heard[trait])
        features["its name sounds surely so"] = heard[trait] ** 2 * (trait != NONE)
        features["its name sounds so, either way"] = log_of(sum(heard[t] for t in {trait, trait.reversed()}))
        if is_hierarchy:
            kindred = sum(heard[Trait(family, trait.upward)] for family in FAMILIES)
            features["its name sounds like a hierarchy"] = log_of(kindred)
            features["its name sounds past, possible or negated"] = -float(name.reading.marks[:3].sum())
    if said := words.trait and words.trait[0]:
        said = said._replace(upward=trait.upward) if words.may_list_places else said
        is_kindred = {said.name, trait.name} <= _WHOLES and said.upward == trait.upward
        features |= {
            f"the vocabulary says {'a hierarchy' if is_hierarchy else trait.name}": said == trait,
            "the vocabulary has this very name": said == trait and words.is_listed,
            "the vocabulary says so, the other way round": said != trait == said.reversed(),
            "the vocabulary names another hierarchy": is_kindred and said != trait,
            "the vocabulary names a place": is_unknown * ({said.name, trait.name} == {"places", "locates"}),
            "the vocabulary names a kind": is_unknown * ({said.name, trait.name} == {"kinds", "classifies"}),
        }
    if is_hierarchy:
        direction = words.direction()
        features |= {
            "its name says parent or child": direction is not None,
            "its name says parent or child, this way round": bool(direction and direction[0] == trait.upward),
            "its name says past, possible or negated": -bool(
                words.marks - {*filter(str.isdigit, words.words)}
            ),
        }
    if trait.name in ("places", "locates"):
        features[f"as {trait.name}, it ends in a word of place"] = words.says_where and trait.upward
    if trait.name == "direct":
        features["it is named as a role is"] = words.words[-1:] == ("of",)
    return features
