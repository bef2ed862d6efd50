"""Writes true facts down as people and programs do, and notes what each predicate then means."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from scripts.fitting.crowding import crowded
from scripts.fitting.domains import Domain, Relation
from scripts.fitting.facts import TEAMS, Facts, Pair

STYLES = ("tidy", "tidy", "merged", "merged", "extracted", "extracted", "relational", "relational", "infobox")

_COLUMNS = ("{} id", "{} id", "id {}", "fk {}", "{} code", "{} no", "{}key", "{} ref")
_SUBTYPES = ("Major", "Minor", "Special")
_SORT_NAMES = {"people": "Person", "places": "Place", "organisations": "Organization", "kinds": "Concept"}


class Wording(NamedTuple):
    text: str
    is_forward: bool
    is_level: bool


class Meaning(NamedTuple):
    """What some edges of a predicate say."""

    relation: Relation
    trait: str
    is_forward: bool
    is_level: bool

    def reversed(self) -> "Meaning":
        return self._replace(is_forward=not self.is_forward)


@dataclass
class Written:
    facts: Facts
    labels: list[str]
    """By node. An untyped one has none."""
    edges: dict[str, set[Pair]] = field(default_factory=lambda: defaultdict(set))
    meanings: dict[str, Counter[tuple[Meaning, str, str]]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    """By predicate, how many edges have each meaning, between each two labels."""


def written(domains: Sequence[Domain], seed: int) -> Written:
    """Successive seeds go through the domains and the styles."""
    chance, style = Random(seed), STYLES[seed % len(STYLES)]
    is_local, is_extracted = chance.random() < 0.25, style == "extracted"
    strays = {"extracted": 60, "infobox": 20}.get(style, 0)
    domain = crowded(domains[seed % len(domains)], domains, strays, is_local, chance)
    scale = chance.choice([0.1, 0.5, 1, 2] if is_extracted else [0.02, 0.1, 0.4, 1, 1, 2.5])
    facts = Facts(domain, scale, chance.uniform(0.1, 0.4) if is_extracted else 1, chance)
    containing = {
        name
        for each in domains
        for r in each.relations.values()
        if r.trait == "places"
        for name in (*r.names, *r.local)
    }
    return _Writer(facts, style, is_local, containing, chance).written()


class _Writer:
    def __init__(
        self, facts: Facts, style: str, is_local: bool, containing: set[str], chance: Random
    ) -> None:
        """`containing` has the names by which any domain says that one thing lies in another."""
        self._facts, self._style, self._containing, self._chance = facts, style, containing, chance
        self._is_local, self._is_coded = is_local, chance.random() < 0.1
        self._is_untidy = style in ("extracted", "infobox") or (
            style != "relational" and chance.random() < 0.4
        )
        self._general: dict[str, Wording] | None = {} if chance.random() < 0.4 else None
        """Where one name serves for all levels, that of each family."""
        self._has_template = style != "extracted" and chance.random() < 0.3
        self._keys = chance.choice(["tables", "tables", "columns", "verbs"]) if style == "relational" else ""
        """What foreign keys are named after."""
        self._codes: dict[str, str] = {}

    def written(self) -> Written:
        facts, chance = self._facts, self._chance
        typing = chance.choice(
            ["none", "none", "sorts", "own"]
            if self._style == "extracted"
            else ["own"] * 6 + ["sorts", "none"]
        )
        names = {
            name: {"none": "", "sorts": _SORT_NAMES.get(type_.sort, "Thing")}.get(
                typing, self._type_name(name)
            )
            for name, type_ in facts.domain.types.items()
        }
        labels = [names[name] for name in facts.types]
        if typing == "own" and chance.random() < {"infobox": 0.7, "relational": 0}.get(self._style, 0.15):
            is_lost = chance.choice([*names])
            for node, name in enumerate(facts.types):
                if facts.domain.types[name].size > 2 and facts.teams[node] and chance.random() < 0.9:
                    labels[node] = f"{_SUBTYPES[facts.teams[node] - 1]} {labels[node]}"
                labels[node] *= chance.random() >= (0.8 if name == is_lost else 0.1)
        graph = Written(facts, labels)
        for key, pairs in facts.pairs.items():
            relation = facts.domain.relations[key]
            wordings = self._wordings(relation)
            for wording, some in zip(wordings, self._shared_out(pairs, len(wordings)), strict=True):
                predicate = self._predicate(wording.text)
                # What has nothing but a `city`, or is said to lie in one, is a place within it.
                is_inside = (relation.plain and wording.is_level) or wording.text in self._containing
                trait = "places" if relation.trait == "locates" and is_inside else relation.trait
                meaning = Meaning(relation, trait, wording.is_forward, wording.is_level)
                for pair in self._stated(relation, wording, some):
                    tail, head = pair if wording.is_forward else pair[::-1]
                    if tail != head:
                        graph.edges[predicate].add((tail, head))
                        graph.meanings[predicate][meaning, graph.labels[tail], graph.labels[head]] += 1
        return graph

    def _type_name(self, name: str) -> str:
        if self._is_coded and self._chance.random() < 0.5:
            return self._codes.setdefault(f":{name}", f"Q{len(self._codes)}")
        return self._facts.domain.types[name].local if self._is_local else name

    def _predicate(self, text: str) -> str:
        return self._codes.setdefault(text, f"P{len(self._codes)}") if self._is_coded else text

    def _wordings(self, relation: Relation) -> list[Wording]:
        chance, style = self._chance, self._style
        texts = relation.local if self._is_local else relation.names
        known = [Wording(text.lstrip("^="), not text.startswith("^"), "=" in text[:2]) for text in texts]
        is_key = relation.plain or (relation.is_hierarchy and relation.head not in relation.tail)
        share = {"tables": 0.9, "columns": 0.9, "verbs": 0.3}.get(
            self._keys, 0.5 if style == "infobox" else 0.1
        )
        if is_key and chance.random() < share:
            return [self._key(relation)]
        is_tree = relation.is_hierarchy and relation.shape == "tree" and not self._is_local
        if is_tree and self._keys in ("tables", "columns") and chance.random() < 0.6:
            return [
                Wording(
                    chance.choice(["parent", "parent id", f"parent {relation.head.lower()}"]), True, False
                )
            ]
        weights = [(1 if each.is_forward else 0.5) / (1 + place) for place, each in enumerate(known)]
        chosen = chance.choices(known, weights)
        if relation.is_hierarchy and self._general is not None and not chosen[0].is_level:
            chosen = [self._general.setdefault(relation.trait, chosen[0])]
        counts = {"merged": [1, 2, 2, 3, 4], "extracted": [2, 3, 4, 6], "infobox": [1, 1, 2, 3]}
        for _ in range(chance.choice(counts.get(style, [1] * 6 + [2])) - 1):
            is_variant = style != "tidy" and chance.random() < 0.4
            chosen.append(
                self._variant(chance.choice(chosen), relation) if is_variant else chance.choice(known)
            )
        if self._has_template and relation.trait == "locates":
            chosen = [self._in_template(each, relation) for each in chosen]
        return [*{each.text: each for each in chosen}.values()]

    def _key(self, relation: Relation) -> Wording:
        """A foreign key is named after its table, in full or as a column, or runs down from the parent."""
        chance = self._chance
        head = (self._facts.domain.types[relation.head].local if self._is_local else relation.head).lower()
        if self._keys == "columns":
            short = chance.choice(
                [head, head, head[:3], head[:4], head[0] + re.sub("[aeiou ]", "", head[1:])[:3]]
            )
            return Wording(chance.choice(_COLUMNS).format(short), True, True)
        if self._is_local:
            return Wording(head, True, True)
        if self._keys == "verbs" and chance.random() < 0.3:
            return Wording(f"has {relation.tail[0].lower()}", False, False)
        return Wording(chance.choice(["", "", "", "has ", "in " * relation.is_hierarchy]) + head, True, True)

    def _in_template(self, wording: Wording, relation: Relation) -> Wording:
        """Some graphs tell such facts apart by one word: billing city, delivery city."""
        noun = self._facts.domain.types[relation.head].local.lower() if self._is_local else "place"
        return Wording(f"{max(wording.text.split(), key=len)} {noun}", True, False)

    def _variant(self, wording: Wording, relation: Relation) -> Wording:
        """The same name, as another writer would spell it."""
        words, chance = wording.text.split(), self._chance
        first, last, long = words[0], words[-1], [word for word in words if len(word) > 3] or words
        variants = [
            [*words[:-1], last.removesuffix("s") if last.endswith("s") else f"{last}s"] * (len(last) > 3)
        ]
        variants += [[word[:4] for word in long]] * (chance.random() < 0.3)
        if self._is_local:
            variants.append(long)
        elif first in ("is", "has", "was"):
            variants += [words[1:], words[1:]]
        elif len(last) <= 4 and len(words) > 1:
            variants += [["is", *words]] * (not first.endswith("s")) * 2
            variants += [["is", "a", relation.tail[0].lower(), last]] * (
                relation.is_hierarchy and wording.is_forward
            )
            if last == "by":
                return Wording(f"{first.removesuffix('ed')}s", not wording.is_forward, False)
        elif not first.endswith(("s", "ed")):
            variants += [["has", *words], [*words, "of"]]
        chosen = chance.choice([each for each in variants if each] or [words])
        is_turned = chosen == [*words, "of"]
        return Wording(" ".join(chosen), wording.is_forward != is_turned, wording.is_level)

    def _shared_out(self, pairs: list[Pair], count: int) -> list[list[Pair]]:
        """Teams each write some subjects, writers each some facts, and sources each know some of all."""
        chance, shares = self._chance, [list[Pair]() for _ in range(count)]
        weights = [
            chance.uniform(0.3, 1) / (1 + place) ** chance.choice([0.5, 1, 2]) for place in range(count)
        ]
        habit = "sources" if self._style == "tidy" else chance.choice(["teams", "writers"] * 3 + ["sources"])
        twice = 0 if self._style == "extracted" else chance.choice([0, 0, 0.05, 0.15, 0.4])
        slips, known = (
            chance.choice([0, 0, 0, 0, 0.01, 0.04]),
            [chance.choice([0.3, 0.6, 0.9, 1]) for _ in shares],
        )
        authors: dict[object, list[int]] = {}
        habits, is_by_team = (
            [*range(count), *chance.choices(range(count), weights, k=TEAMS)],
            chance.random() < 0.6,
        )
        for tail, head in pairs:
            if habit == "sources" and count > 1 and self._style != "extracted":
                own = [place for place in range(count) if chance.random() < known[place]]
            else:
                drawn = chance.choices(range(count), weights, k=1 + (chance.random() < twice))
                drawn[0] = (
                    habits[self._facts.teams[tail]] if is_by_team and chance.random() < 0.85 else drawn[0]
                )
                own = authors.setdefault(tail if habit == "teams" else (tail, head), drawn)
            for turn, place in enumerate(dict.fromkeys(own)):
                is_slip = turn and chance.random() < slips
                shares[place].append((tail, chance.choice(pairs)[1] if is_slip else head))
        return shares

    def _stated(self, relation: Relation, wording: Wording, pairs: list[Pair]) -> list[Pair]:
        """An untidy writer names a higher level too, or instead, or a second place, or mirrors a fact."""
        chance, found = self._chance, list[Pair]()
        parents = self._facts.parents(relation) if self._is_untidy and not wording.is_level else {}
        also, instead = chance.choice([0, 0.03, 0.15, 0.5]), chance.choice([0, 0.1, 0.3])
        wrong = chance.choice([0, 0.05, 0.3]) * self._is_untidy * (relation.trait == "places")
        if relation.trait == "symmetric":
            mirrored = chance.choice([0, 0, 0.3, 0.8, 0.95, 1]) * (self._style != "extracted")
        else:
            mirrored = chance.choice([0, 0, 0.05, 0.2]) * (relation.shape == "network")
        # An infobox lists a node's neighbours if the node has one at all.
        described = {tail for tail, _ in pairs} if chance.random() < 0.4 else None
        for tail, head in pairs:
            upper = head
            while upper in parents and (upper == head or chance.random() < 0.5):
                upper = chance.choice(parents[upper])
            found.append((tail, upper if chance.random() < instead and not relation.is_hierarchy else head))
            found += [(tail, upper)] * (chance.random() < also)
            found += [(head, tail)] * (
                chance.random() < mirrored and (described is None or head in described)
            )
            found += [(tail, chance.choice(pairs)[1])] * (chance.random() < wrong)
        return found
