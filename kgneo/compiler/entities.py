"""Rewrites node and relationship patterns where they stand, as far as that can be done."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from kgneo.binding.bound import Found
from kgneo.binding.scripts import Condition
from kgneo.compiler.relationships import NO_PREDICATE, InPlace, edge_property, needs_quantifiers
from kgneo.compiler.writer import Writer
from kgneo.language.syntax import Entity, Group, Labels, Match, NodePattern, Path, Relationship, is_named
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import labels_of, literal, plain_name


def edit_labels(writer: Writer, labels: Labels) -> None:
    """Put the labels that stand for each name in its place."""
    for name in labels.names:
        meant = labels_of(writer.bound.labels.get(name.span, name.text))
        meant = meant or [NO_PREDICATE]
        if meant != [name.text]:
            writer.edits.replace(name.span, f"({either_of(meant)})" if len(meant) > 1 else either_of(meant))
    for colon in labels.colons:
        writer.edits.replace(colon, "|" if writer.edits.text(colon).startswith("|") else "&")


def either_of(names: Collection[str]) -> str:
    return "|".join(map(plain_name, names))


class Entities:
    """For one MATCH. The relationships in `cut` are matched elsewhere, and those in `named` get a variable.

    If the MATCH `is_split`, no entity keeps a test, because that may read a variable that is bound later.
    """

    def __init__(
        self, writer: Writer, match: Match, cut: Collection[Entity] = (), named: Collection[Entity] = ()
    ) -> None:
        self._writer, self._bound, self._text = writer, writer.bound, writer.edits.text
        self._match, self._cut, self._named = match, cut, named

    def edit(self, *, is_split: bool) -> list[Condition]:
        """Edit the entities, and return the conditions that cannot stand inside them."""
        for entity in self._match.entities():
            if entity.labels and entity not in self._bound.readings:
                edit_labels(self._writer, entity.labels)
        return [condition for path in self._match.paths for condition in self._path(path, is_split)]

    def edit_predicates(self) -> None:
        """For a shortest path as a value, which can hold neither a new variable nor a condition."""
        for edge in self._match.entities():
            if isinstance(edge, Relationship) and edge in self._bound.readings:
                variable = self._writer.variable(edge.variable) if is_named(edge.variable) else ""
                in_place = InPlace(self._writer, edge, is_restricted=True)
                in_place.write(variable, self._map(edge, whole=True), [], once=False, quantifies=False)

    def _path(self, path: Path, is_split: bool, outer: Path | None = None) -> Iterator[Condition]:
        """`outer` is the whole path, where this is one of its groups."""
        is_split, outer = is_split and path.selects == "every", outer or path
        in_place = {
            edge: InPlace(self._writer, edge, is_restricted=path.is_function)
            for edge in path.elements
            if isinstance(edge, Relationship) and edge not in self._cut
        }
        for number, element in enumerate(path.elements):
            if isinstance(element, Group):
                yield from self._path(element.path, False, outer)
                continue
            moves_tests = is_split and not (isinstance(element, Relationship) and element.repeats)
            tests = [*self._tests(element, with_map=moves_tests)]
            if moves_tests:
                needs = self._writer.reads(element.span, self._match) | {element.variable}
                yield from (Condition(test, needs) for test in tests)
            if isinstance(element, NodePattern):
                beside = path.elements[max(number - 1, 0) : number + 2]
                is_tested = any(
                    edge in path.elements[number + 1 : number + 2] and own.turns and not edge.repeats
                    for edge, own in in_place.items()
                )
                self._node(
                    element, beside, [] if moves_tests else tests, is_split=is_split, needs_name=is_tested
                )
            elif element in in_place:
                left = path.elements[number - 1]
                assert isinstance(left, NodePattern)
                yield from self._relationship(element, in_place[element], left, outer, tests, moves_tests)

    def _node(
        self,
        node: NodePattern,
        beside: Sequence[object],
        tests: list[str],
        *,
        is_split: bool,
        needs_name: bool,
    ) -> None:
        bound, (before, within) = self._bound, self._bound.scopes[self._match]
        found, labels = bound.found.get(node), []
        # Bookkeeping nodes have no type and no edge of the user's.
        edges = (edge for edge in beside if isinstance(edge, Relationship) and not edge.repeats)
        is_the_users = node.variable in before or within[node.variable].types or bound.readings.keys() & edges
        by_id = found and self._is_by_id(found)
        is_indexed = found and not by_id and found.are_resources
        if (
            bound.hidden_labels
            and not (is_the_users or is_indexed)
            and (node.labels is None or node.labels.form == "other")
        ):
            labels.append(f"!({either_of(bound.hidden_labels)})")
        if is_indexed:
            labels.append(RESOURCE)  # So that Neo4j takes the index of the loaded entities.
        if not (labels or is_split or needs_name or node.properties):
            return
        if node.labels:
            labels.insert(0, f"({self._text(node.labels.span)})" if labels else self._text(node.labels.span))
        variable = (
            self._writer.variable(node.variable)
            if is_split or needs_name or tests or is_named(node.variable)
            else ""
        )
        keeps_map = not by_id if found else not is_split
        inside = (f":{'&'.join(labels)}" if labels else "") + (self._map(node) if keeps_map else "")
        self._writer.edits.replace(node.span, f"({variable}{inside}{_where(tests)})")

    def _relationship(
        self,
        edge: Relationship,
        in_place: InPlace,
        left: NodePattern,
        path: Path,
        tests: list[str],
        moves_tests: bool,
    ) -> Iterator[Condition]:
        """Where only one path is wanted, it does not matter that several wordings join a pair."""
        writer, once = self._writer, path.selects != "one"
        variable, quantifies = writer.variable(edge.variable), self._quantifies and not path.is_function
        needs_name, tests = edge in self._named or bool(tests), [] if moves_tests else tests
        if in_place.turns and edge.repeats:
            needs_name = True
        elif edge.length and not quantifies:
            if test := in_place.test(each := writer.name("edge"), once=once):
                needs_name = True
                yield Condition(f"all({each} IN {variable} WHERE {test})", frozenset([edge.variable]))
        elif test := in_place.test(variable, writer.variable(left.variable), once=once):
            needs_name, tests = True, [*tests, test]
        names = edge.labels.names if edge.labels and edge in self._bound.readings else ()
        is_respelt = edge.properties or (edge.labels and edge.labels.colons) or (edge.length and quantifies)
        if needs_name or is_respelt or in_place.predicates != sorted({name.text for name in names}):
            variable = variable if needs_name or is_named(edge.variable) else ""
            entries = "" if moves_tests else self._map(edge)
            in_place.write(variable, entries, tests, once=once, quantifies=quantifies)

    @cached_property
    def _quantifies(self) -> bool:
        return needs_quantifiers(self._writer)

    def _tests(self, entity: Entity, *, with_map: bool) -> Iterator[str]:
        """Its own WHERE, the ids that its map found, and the entries that do not stay in any other map."""
        found = self._bound.found.get(entity) if isinstance(entity, NodePattern) else None
        variable = self._writer.variable(entity.variable)
        if found and self._is_by_id(found):
            self._writer.has_ids = True
            yield f"id({variable}) IN {literal(found.nodes)}"
        for key, value in self._entries(entity) if not found else ():
            if with_map or self._has_aliases(key):
                edge = entity if isinstance(entity, Relationship) else None
                yield f"{edge_property(self._writer, edge, variable, key)} = ({value})"
        if entity.where:
            yield f"({self._text(entity.where.span)})"

    def _has_aliases(self, key: str) -> bool:
        return len(self._bound.matching.attribute_names(key)) > 1

    def _is_by_id(self, found: Found) -> bool:
        return found.by_id or (self._writer.names_anchors_by_id and len(found.nodes) == 1)

    def _entries(self, entity: Entity) -> list[tuple[str, str]]:
        keys = self._bound.keys
        return [(keys.get(key.span, key.text), self._text(value.span)) for key, value in entity.properties]

    def _map(self, entity: Entity, *, whole: bool = False) -> str:
        """Unless it is to stay `whole`, a key with other names leaves it, since that needs a test."""
        kept = ((key, value) for key, value in self._entries(entity) if whole or not self._has_aliases(key))
        entries = ", ".join(f"{plain_name(key)}: {value}" for key, value in kept)
        return f" {{{entries}}}" if entries else ""


def _where(conditions: Sequence[str]) -> str:
    return f" WHERE {' AND '.join(conditions)}" if conditions else ""
