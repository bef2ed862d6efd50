"""Rewrites node and relationship patterns where they stand, as far as that can be done."""

from collections.abc import Collection, Iterator, Sequence

from kgneo.binding.bound import Found, Reading
from kgneo.binding.scripts import Condition
from kgneo.compiler.writer import Writer
from kgneo.language.syntax import Entity, Group, Labels, Match, NodePattern, Path, Relationship, is_named
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import labels_of, literal, plain_name
from kgneo.store.steps import Step

NO_PREDICATE = "KGNEO_NOTHING"
"""It stands where every predicate was excluded. No edge has it."""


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


def fits_in_place(readings: Sequence[Reading]) -> bool:
    """Whether one relationship pattern can say it all: single steps along the arrow, the same both ways."""
    choices = {(reading.predicate, reading.meaning.single_steps) for reading in readings}
    return (
        len(choices) == len({reading.predicate for reading in readings})
        and all(step.forward for _, steps in choices for step in steps)
        and all(reading.meaning.automaton(from_tail=True).depth <= 1 for reading in readings)
    )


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
                self._write_relationship(edge, [], needs_name=False, with_map=True)

    def _path(self, path: Path, is_split: bool) -> Iterator[Condition]:
        is_split &= path.selects == "every"
        for number, element in enumerate(path.elements):
            if isinstance(element, Group):
                yield from self._path(element.path, is_split=False)
                continue
            moves_tests = is_split and not (isinstance(element, Relationship) and element.repeats)
            tests = [*self._tests(element, with_map=moves_tests)]
            if moves_tests:
                needs = self._writer.reads(element.span, self._match) | {element.variable}
                yield from (Condition(test, needs) for test in tests)
            if isinstance(element, NodePattern):
                beside = path.elements[max(number - 1, 0) : number + 2]
                self._node(element, beside, [] if moves_tests else tests, is_split=is_split)
            elif element not in self._cut:
                yield from self._relationship(element, tests, moves_tests, once=path.selects != "one")

    def _node(self, node: NodePattern, beside: Sequence[object], tests: list[str], *, is_split: bool) -> None:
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
        if not (labels or is_split or node.properties):
            return
        if node.labels:
            labels.insert(0, f"({self._text(node.labels.span)})" if labels else self._text(node.labels.span))
        variable = (
            self._writer.variable(node.variable) if is_split or tests or is_named(node.variable) else ""
        )
        keeps_map = not by_id if found else not is_split
        inside = (f":{'&'.join(labels)}" if labels else "") + (self._map(node) if keeps_map else "")
        self._writer.edits.replace(node.span, f"({variable}{inside}{_where(tests)})")

    def _relationship(
        self, edge: Relationship, tests: list[str], moves_tests: bool, *, once: bool
    ) -> Iterator[Condition]:
        """With `once`, a pair that several synonyms join still matches once."""
        readings, variable = self._bound.readings.get(edge, ()), self._writer.variable
        needs_name, tests = edge in self._named or bool(tests), [] if moves_tests else tests
        predicates = _predicates(readings)
        if once and any(_predicates([reading]) not in ([], [reading.predicate]) for reading in readings):
            needs_name = True
            if edge.length:
                each = self._writer.name("edge")
                test = f"all({each} IN {variable(edge.variable)} WHERE {self._stands(each, readings)})"
                yield Condition(test, frozenset([edge.variable]))
            else:
                tests.append(self._stands(variable(edge.variable), readings))
        written = sorted({name.text for name in edge.labels.names}) if readings and edge.labels else []
        if needs_name or predicates != written or edge.properties or (edge.labels and edge.labels.colons):
            self._write_relationship(edge, tests, needs_name=needs_name, with_map=not moves_tests)

    def _write_relationship(
        self, edge: Relationship, tests: list[str], *, needs_name: bool, with_map: bool
    ) -> None:
        if readings := self._bound.readings.get(edge):
            labels = either_of(_predicates(readings)) or NO_PREDICATE
        else:
            labels = self._text(edge.labels.span) if edge.labels else ""
        variable = self._writer.variable(edge.variable) if needs_name or is_named(edge.variable) else ""
        length, quantifier = (self._text(span) if span else "" for span in (edge.length, edge.quantifier))
        inside = (
            (f":{labels}" if labels else "") + length + (self._map(edge) if with_map else "") + _where(tests)
        )
        left, right = "<" if edge.leftward else "", ">" if edge.rightward else ""
        self._writer.edits.replace(edge.span, f"{left}-[{variable}{inside}]-{right}{quantifier}")

    def _tests(self, entity: Entity, *, with_map: bool) -> Iterator[str]:
        """Its own WHERE, the ids that its map found, and `with_map` the entries of any other map."""
        found = self._bound.found.get(entity) if isinstance(entity, NodePattern) else None
        if found and self._is_by_id(found):
            yield f"id({self._writer.variable(entity.variable)}) IN {literal(found.nodes)}"
        for key, value in self._entries(entity) if with_map and not found else ():
            yield f"{self._writer.variable(entity.variable)}.{key} = ({value})"
        if entity.where:
            yield f"({self._text(entity.where.span)})"

    def _is_by_id(self, found: Found) -> bool:
        return found.by_id or (self._writer.names_anchors_by_id and len(found.nodes) == 1)

    def _stands(self, edge: str, readings: Sequence[Reading]) -> str:
        """Whether an edge states a predicate, or else is the first synonym between its ends."""
        tail, head, other = map(self._writer.name, ("tail", "head", "other"))
        tests = []
        for reading in {(r.predicate, r.meaning.single_steps): r for r in readings}.values():
            own, all_ = literal(reading.predicate), _predicates([reading])
            is_earlier = f"type({other}) = {own} OR [type({other}), id({other})] < [type({edge}), id({edge})]"
            earlier = (
                f"EXISTS {{ WITH startNode({edge}) AS {tail}, endNode({edge}) AS {head} "
                f"MATCH ({tail})-[{other}:{either_of(all_)}]->({head}) WHERE {is_earlier} }}"
            )
            tests += [f"type({edge}) = {own}"] if reading.predicate in all_ else []
            if all_ not in ([], [reading.predicate]):
                tests.append(f"(type({edge}) IN {literal(all_)} AND NOT {earlier})")
        return f"({' OR '.join(tests)})"

    def _entries(self, entity: Entity) -> list[tuple[str, str]]:
        keys = self._bound.keys
        return [
            (plain_name(keys.get(key.span, key.text)), self._text(value.span))
            for key, value in entity.properties
        ]

    def _map(self, entity: Entity) -> str:
        entries = ", ".join(f"{key}: {value}" for key, value in self._entries(entity))
        return f" {{{entries}}}" if entries else ""


def _predicates(readings: Sequence[Reading]) -> list[str]:
    """Those whose edges match. One that was asked for is among them unless it was excluded."""
    found = {step.predicate for reading in readings for step in reading.meaning.single_steps}
    own = (reading for reading in readings if reading.meaning.takes(Step(reading.predicate)))
    return sorted(found.union(reading.predicate for reading in own))


def _where(conditions: Sequence[str]) -> str:
    return f" WHERE {' AND '.join(conditions)}" if conditions else ""
