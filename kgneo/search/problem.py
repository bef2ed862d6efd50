"""A question tied to one state of a graph: its anchors found, and each edge's meaning decided."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from kgneo.language import Edge, Question
from kgneo.matching import Judgement, Matches, MatchOptions, Relation, check_overrules, match
from kgneo.matching.patterns import reverse
from kgneo.search.automaton import Automaton
from kgneo.store.anchors import find_anchor
from kgneo.store.catalogue import Catalogue
from kgneo.store.snapshot import Snapshot


@dataclass(frozen=True, eq=False)
class Meaning:
    """The patterns that match one edge, ready to follow from either end."""

    matches: Matches
    from_tail: Automaton
    from_head: Automaton

    @classmethod
    def of(cls, matches: Matches, catalogue: Catalogue) -> "Meaning":
        patterns = [judgement.pattern for judgement in matches.accepted]
        return cls(
            matches, Automaton.of(patterns, catalogue), Automaton.of([*map(reverse, patterns)], catalogue)
        )


@dataclass(frozen=True)
class Problem:
    question: Question
    snapshot: Snapshot
    anchors: Mapping[str, int]
    meanings: Mapping[Edge, Meaning]
    inferable: frozenset[str]
    """The variables for which an entity with no type may stand, by the type that its predicates suggest."""
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls, question: Question, snapshot: Snapshot, options: MatchOptions, infer_types: bool
    ) -> "Problem":
        catalogue = snapshot.catalogue
        resolve = partial(catalogue.resolve, in_use=snapshot.entities.has_attribute)
        question = question.resolved(resolve)
        check_overrules(options, (edge.predicate for edge in question.edges), catalogue)
        anchors, warnings = {}, [*_check_attributes(question, snapshot)]
        for variable, node in question.nodes.items():
            if node.is_anchor:
                properties = {
                    "name" if at.key == "name" else resolve("attribute", at.key, at.place): value
                    for at, value in node.properties.items()
                }
                anchor = find_anchor(snapshot, node.types, properties, node.place)
                anchors[variable] = anchor.node
                warnings += anchor.warnings
        meanings = {edge: _meaning(edge, question, anchors, options, snapshot) for edge in question.edges}
        warnings += (warning for meaning in meanings.values() for warning in meaning.matches.warnings)
        # A wrong guess about an answer or a group would show as a fact, so those wait to be asked for.
        shown = () if infer_types else {question.target}.union(*(key.variables for key in question.keys))
        typed = {variable for variable, node in question.nodes.items() if node.types}
        inferable = frozenset(typed.difference(shown, anchors))
        return cls(question, snapshot, anchors, meanings, inferable, tuple(dict.fromkeys(warnings)))

    def automaton(self, edge: Edge, start: str) -> Automaton:
        meaning = self.meanings[edge]
        return meaning.from_tail if start == edge.tail else meaning.from_head

    def reading(self, edge: Edge, judgements: Iterable[Judgement]) -> "Problem":
        """The same problem, with one edge matched by other patterns."""
        matches = replace(self.meanings[edge].matches, accepted=tuple(judgements))
        return replace(self, meanings={**self.meanings, edge: Meaning.of(matches, self.snapshot.catalogue)})

    def spoken(self, variable: str) -> str:
        """A node as a person would point to it."""
        node = self.question.nodes[variable]
        if node.is_anchor:
            return ", ".join(map(str, node.properties.values()))
        return f"every {' '.join(node.types) or 'node'}"


def _check_attributes(question: Question, snapshot: Snapshot) -> Iterator[str]:
    """Refuse an attribute that no entity has, and warn of one that only other types have."""
    expressions = [
        *question.conditions,
        *(c.expression for c in question.columns),
        *(k for k, _ in question.order),
    ]
    for attribute in dict.fromkeys(
        attribute for expression in expressions for attribute in expression.attributes
    ):
        types = question.nodes[attribute.variable].types
        if snapshot.entities.has_attribute(attribute.key, types):
            continue
        if not snapshot.entities.has_attribute(attribute.key):
            raise snapshot.catalogue.unknown("attribute", attribute.key, attribute.place)
        yield f'no {" ".join(types)} has an attribute "{attribute.key}"'


def _meaning(
    edge: Edge, question: Question, anchors: Mapping[str, int], options: MatchOptions, snapshot: Snapshot
) -> Meaning:
    def relation(tail: str, head: str) -> Relation:
        tail_types, head_types = (frozenset(question.nodes[end].types) for end in (tail, head))
        anchor = anchors.get(head, anchors.get(tail))
        return Relation(edge.predicate, tail_types, head_types, anchor, head in anchors or anchor is None)

    def build() -> Meaning:
        matches = match(relation(edge.tail, edge.head), options, snapshot)
        if not edge.directed:
            matches = _either_way(matches, match(relation(edge.head, edge.tail), options, snapshot))
        return Meaning.of(matches, snapshot.catalogue)

    return snapshot.remember(("meaning", relation(edge.tail, edge.head), edge.directed, options), build)


def _either_way(along: Matches, against: Matches) -> Matches:
    def united(first: tuple[Judgement, ...], second: tuple[Judgement, ...]) -> list[Judgement]:
        turned = [replace(judgement, pattern=reverse(judgement.pattern)) for judgement in second]
        best_first = sorted([*first, *turned], key=lambda judgement: -judgement.score)
        return list({judgement.pattern: judgement for judgement in reversed(best_first)}.values())[::-1]

    accepted = united(along.accepted, against.accepted)
    taken = {judgement.pattern for judgement in accepted}
    missed = [j for j in united(along.near_misses, against.near_misses) if j.pattern not in taken]
    return Matches(tuple(accepted), tuple(missed), along.tau, along.warnings + against.warnings)
