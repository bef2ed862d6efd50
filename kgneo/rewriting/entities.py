"""Rewrites node and relationship patterns where they stand, as far as that can be done."""

from collections.abc import Iterator, Sequence

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.language.syntax import Entity, Labels, NodePattern, Relationship, is_named
from kgneo.rewriting.edits import Edits
from kgneo.store.anchors import all_are_resources
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import NewNames, labels_of, literal, plain_name


class Entities:
    def __init__(self, bound: BoundStatement, edits: Edits, name: NewNames) -> None:
        self._bound, self._edits, self._name = bound, edits, name
        self._unnamed: dict[str, str] = {}

    def variable(self, variable: str) -> str:
        """A variable as Cypher. One that has no name is given one."""
        if not is_named(variable) and variable not in self._unnamed:
            self._unnamed[variable] = self._name("it")
        return self._unnamed.get(variable) or plain_name(variable)

    def edit_labels(self, labels: Labels) -> None:
        """Put the labels that stand for each name in its place."""
        for name in labels.names:
            meant = labels_of(self._bound.labels.get(name.span, name.text))
            if meant != [name.text]:
                spelt = "|".join(map(plain_name, meant))
                self._edits.replace(name.span, f"({spelt})" if len(meant) > 1 else spelt)
        for colon in labels.colons:
            self._edits.replace(colon, "|" if self._edits.text(colon).startswith("|") else "&")

    def node(self, node: NodePattern, *, is_named: bool, may_be_hidden: bool, with_tests: bool = True) -> str:
        """The pattern with its labels and its map of constants, and `with_tests` all its other tests."""
        found, snapshot = self._bound.found.get(node), self._bound.snapshot
        tests = [f"({self._edits.text(node.labels.span)})"] if node.labels else []
        if (
            may_be_hidden
            and self._bound.hidden_labels
            and (node.labels is None or node.labels.form == "other")
        ):
            tests.append(f"!({'|'.join(map(plain_name, self._bound.hidden_labels))})")
        if found and not found.by_id and all_are_resources(snapshot):
            tests.append(RESOURCE)  # So that Neo4j takes the index of the loaded entities.
        labels = ":" + (
            self._edits.text(node.labels.span) if node.labels and len(tests) == 1 else "&".join(tests)
        )
        conditions = [*self.conditions(node, with_map=False)] if with_tests else []
        keeps_map = not found.by_id if found else with_tests
        variable = self.variable(node.variable) if is_named or conditions or node.variable[0] != "\0" else ""
        return (
            f"({variable}{labels if tests else ''}{self._map(node) if keeps_map else ''}{_where(conditions)})"
        )

    def relationship(self, edge: Relationship, *, is_named: bool, once: bool, with_tests: bool = True) -> str:
        """The pattern with its synonyms. With `once`, a pair that several edges join matches as by meaning."""
        readings, text = self._bound.readings.get(edge, ()), self._edits.text
        labels = (
            "|".join(map(plain_name, _predicates(readings)))
            if readings
            else edge.labels and text(edge.labels.span)
        )
        conditions = [*self.conditions(edge, with_map=False)] if with_tests else []
        if once and not edge.length and has_synonyms(readings):
            conditions.append(self.stands(self.variable(edge.variable), readings))
        variable = self.variable(edge.variable) if is_named or conditions or edge.variable[0] != "\0" else ""
        length, quantifier = (text(span) if span else "" for span in (edge.length, edge.quantifier))
        inside = f"{variable}{f':{labels}' if labels else ''}{length}{self._map(edge) if with_tests else ''}"
        return f"{'<' if edge.leftward else ''}-[{inside}{_where(conditions)}]-{'>' if edge.rightward else ''}{quantifier}"

    def conditions(self, entity: Entity, *, with_map: bool) -> Iterator[str]:
        """Its own WHERE, the ids that its map found, and `with_map` the entries of any other map."""
        found = self._bound.found.get(entity) if isinstance(entity, NodePattern) else None
        if found and found.by_id:
            yield f"id({self.variable(entity.variable)}) IN {literal(found.nodes)}"
        for key, value in entity.properties if with_map and not found else ():
            own = plain_name(self._bound.keys.get(key.span, key.text))
            yield f"{self.variable(entity.variable)}.{own} = ({self._edits.text(value.span)})"
        if entity.where:
            yield f"({self._edits.text(entity.where.span)})"

    def stands(self, edge: str, readings: Sequence[Reading]) -> str:
        """Whether an edge states a predicate, or is the first by type and id of the synonyms between its ends."""
        tail, head, other = self._name("tail"), self._name("head"), self._name("other")
        tests = []
        for reading in {(r.predicate, r.meaning.single_steps): r for r in readings}.values():
            own, all_ = literal(reading.predicate), _predicates([reading])
            is_earlier = f"type({other}) = {own} OR [type({other}), id({other})] < [type({edge}), id({edge})]"
            earlier = (
                f"EXISTS {{ WITH startNode({edge}) AS {tail}, endNode({edge}) AS {head} "
                f"MATCH ({tail})-[{other}:{'|'.join(map(plain_name, all_))}]->({head}) WHERE {is_earlier} }}"
            )
            tests.append(f"type({edge}) = {own}")
            tests += [f"(type({edge}) IN {literal(all_)} AND NOT {earlier})"] if len(all_) > 1 else []
        return f"({' OR '.join(tests)})"

    def _map(self, entity: Entity) -> str:
        entries = (
            f"{plain_name(self._bound.keys.get(key.span, key.text))}: {self._edits.text(value.span)}"
            for key, value in entity.properties
        )
        return f" {{{', '.join(entries)}}}" if entity.properties else ""


def has_synonyms(readings: Sequence[Reading]) -> bool:
    return len(_predicates(readings)) > len({reading.predicate for reading in readings})


def fits_in_place(readings: Sequence[Reading]) -> bool:
    """Whether one relationship pattern can say it all: single steps along the arrow, the same both ways."""
    steps = {(reading.predicate, reading.meaning.single_steps) for reading in readings}
    return len(steps) == len({reading.predicate for reading in readings}) and all(
        reading.meaning.automaton(from_tail=True).depth <= 1
        and all(step.forward for step in reading.meaning.single_steps)
        for reading in readings
    )


def _predicates(readings: Sequence[Reading]) -> list[str]:
    synonyms = (step.predicate for reading in readings for step in reading.meaning.single_steps)
    return sorted({*(reading.predicate for reading in readings), *synonyms})


def _where(conditions: Sequence[str]) -> str:
    return f" WHERE {' AND '.join(conditions)}" if conditions else ""
