"""A question tied to one state of a graph: its anchors found, and each edge's meaning decided."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

from kgneo.language import Edge, Question
from kgneo.matching import Judgement, Matches, MatchOptions, Relation, match
from kgneo.matching.judgements import best_by_pattern
from kgneo.matching.options import DEFAULT_HOPS, resolved
from kgneo.matching.patterns import Pattern, narrowed, steps_of
from kgneo.profile.glossary import Glossary
from kgneo.profile.ontology import Classes, identities
from kgneo.search.automaton import Automaton
from kgneo.store.anchors import find_anchor
from kgneo.store.catalogue import Catalogue
from kgneo.store.merged import merged
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type


@dataclass(frozen=True, eq=False)
class Meaning:
    """The patterns that match one edge, with an automaton from either end that is built on first use."""

    matches: Matches
    catalogue: Catalogue
    hops: int | None
    _automata: dict[tuple[bool, bool], Automaton] = field(default_factory=dict)

    def automaton(self, from_tail: bool) -> Automaton:
        if (from_tail, False) not in self._automata:
            built = Automaton.of(self._judgements(from_tail), self.catalogue, self.hops)
            self._automata.setdefault((from_tail, False), built)
        return self._automata[from_tail, False]

    def short(self, from_tail: bool) -> Automaton:
        """The same without the long paths of closures, so that all paths can be listed."""
        if not self.automaton(from_tail).cyclic:
            return self.automaton(from_tail)
        if (from_tail, True) not in self._automata:
            built = Automaton.bounded(self._judgements(from_tail), self.catalogue, inf, DEFAULT_HOPS)
            self._automata.setdefault((from_tail, True), built)
        return self._automata[from_tail, True]

    def _judgements(self, from_tail: bool) -> list[Judgement]:
        return [judgement if from_tail else judgement.reversed() for judgement in self.matches.accepted]


@dataclass(frozen=True)
class Problem:
    question: Question
    snapshot: Snapshot
    types: Mapping[str, frozenset[Type]]
    """By variable, the types that its node must have, each with the labels that stand for it."""
    anchors: Mapping[str, int]
    meanings: Mapping[Edge, Meaning]
    inferable: frozenset[str]
    """The variables for which an entity with no type may stand, by the type that its predicates suggest."""
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls, question: Question, snapshot: Snapshot, options: MatchOptions, infer_types: bool
    ) -> "Problem":
        glossary, infers = Glossary(snapshot), options.match != "literal"
        question = question.resolved(glossary.resolve)
        predicates = {edge.predicate for edge in question.edges}
        resolve = partial(glossary.resolve, "predicate")
        written: dict[str, dict[str, Type]] = {
            variable: {
                name: Classes.of(snapshot).meaning(name, snapshot) if infers else name for name in node.types
            }
            for variable, node in question.nodes.items()
        }
        types = {variable: frozenset(names.values()) for variable, names in written.items()}
        # A question about sameAs itself has to see the nodes apart.
        if infers and predicates.isdisjoint(same_as := identities(snapshot, map(resolve, options.assumed))):
            snapshot = merged(snapshot, same_as)
        anchors, warnings = {}, [*_check_attributes(question, types, snapshot)]
        for variable, node in question.nodes.items():
            if node.is_anchor:
                properties = {
                    "name" if at.key == "name" else glossary.resolve("attribute", at.key, at.place): value
                    for at, value in node.properties.items()
                }
                anchor = find_anchor(snapshot, written[variable], properties, node.place)
                anchors[variable] = anchor.node
                warnings += anchor.warnings

        def doubting(pattern: Pattern) -> set[str]:
            """The predicates that have a doubt about a pattern."""
            plain, steps = replace(options, include=(), exclude=(), assume=()), {*steps_of(pattern)}
            return {
                edge.predicate
                for edge in question.edges
                for judgement in _meaning(edge, types, anchors, plain, snapshot).matches.uncertain
                if narrowed(judgement.pattern, steps) == pattern
            }

        options = resolved(options, predicates, resolve, doubting)
        meanings = {edge: _meaning(edge, types, anchors, options, snapshot) for edge in question.edges}
        warnings += (warning for meaning in meanings.values() for warning in meaning.matches.warnings)
        # A wrong guess about an answer or a group would show as a fact, so those wait to be asked for.
        shown = () if infer_types else {question.target}.union(*(key.variables for key in question.keys))
        typed = {variable for variable, node in question.nodes.items() if node.types}
        inferable = frozenset(typed.difference(shown, anchors))
        return cls(question, snapshot, types, anchors, meanings, inferable, tuple(dict.fromkeys(warnings)))

    def automaton(self, edge: Edge, start: str) -> Automaton:
        return self.meanings[edge].automaton(from_tail=start == edge.tail)

    def reading(self, edge: Edge, judgements: Iterable[Judgement]) -> "Problem":
        """The same problem, with one edge matched by other patterns."""
        meaning = self.meanings[edge]
        matches = replace(meaning.matches, accepted=tuple(judgements))
        return replace(
            self, meanings={**self.meanings, edge: Meaning(matches, meaning.catalogue, meaning.hops)}
        )

    def spoken(self, variable: str) -> str:
        """A node as a person would point to it."""
        node = self.question.nodes[variable]
        if node.is_anchor:
            return ", ".join(map(str, node.properties.values()))
        return f"every {' '.join(node.types) or 'node'}"


def _check_attributes(
    question: Question, types: Mapping[str, frozenset[Type]], snapshot: Snapshot
) -> Iterator[str]:
    """Refuse an attribute that no entity has, and warn of one that only other types have."""
    expressions = [
        *question.conditions,
        *(c.expression for c in question.columns),
        *(k for k, _ in question.order),
    ]
    for attribute in dict.fromkeys(
        attribute for expression in expressions for attribute in expression.attributes
    ):
        if snapshot.entities.has_attribute(attribute.key, types[attribute.variable]):
            continue
        if not snapshot.entities.has_attribute(attribute.key):
            raise Glossary(snapshot.stored).unknown("attribute", attribute.key, attribute.place)
        yield f'no {" ".join(question.nodes[attribute.variable].types)} has an attribute "{attribute.key}"'


def _meaning(
    edge: Edge,
    types: Mapping[str, frozenset[Type]],
    anchors: Mapping[str, int],
    options: MatchOptions,
    snapshot: Snapshot,
) -> Meaning:
    def relation(tail: str, head: str) -> Relation:
        return Relation(edge.predicate, types[tail], types[head], anchors.get(tail), anchors.get(head))

    def build() -> Meaning:
        matches = match(relation(edge.tail, edge.head), options, snapshot)
        if not edge.directed:
            matches = _either_way(matches, match(relation(edge.head, edge.tail), options, snapshot))
        return Meaning(matches, snapshot.catalogue, options.hops)

    return snapshot.remember(("meaning", relation(edge.tail, edge.head), edge.directed, options), build)


def _either_way(along: Matches, against: Matches) -> Matches:
    def united(first: tuple[Judgement, ...], second: tuple[Judgement, ...]) -> list[Judgement]:
        both = best_by_pattern([*first, *(judgement.reversed() for judgement in second)]).values()
        return sorted(both, key=lambda judgement: -judgement.score)

    accepted = united(along.accepted, against.accepted)
    taken = {judgement.pattern for judgement in accepted}
    missed = [j for j in united(along.near_misses, against.near_misses) if j.pattern not in taken]
    # An overrule is written along the arrow, and holds for both ways, so a doubt is written that way too.
    uncertain = best_by_pattern([*along.uncertain, *against.uncertain]).values()
    return Matches(
        tuple(accepted), tuple(missed), along.tau, along.warnings + against.warnings, tuple(uncertain)
    )
