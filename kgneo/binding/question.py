"""Binds a plain question."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from kgneo.binding.meanings import in_own_names, meaning_of, standing_warnings, type_meant, view_of
from kgneo.language import Question
from kgneo.language.expressions import Attribute, Call, Expression, Literal, is_aggregate
from kgneo.language.tokens import Place
from kgneo.matching import Relation
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.search.bound import BoundQuestion
from kgneo.store.anchors import Lookup
from kgneo.store.entities import native
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type
from kgneo.values.requests import calculation


def bind_question(question: Question, snapshot: Snapshot, options: Options) -> BoundQuestion | None:
    """None if it proves to be no plain question, as where a map matches several nodes."""
    glossary, matching, warnings = Glossary(snapshot), options.matching, [*standing_warnings(snapshot)]
    question = _in_own_names(question, glossary, warnings).rewritten(partial(_calculated, snapshot))
    if not _has_plain_constants(question):
        return None
    snapshot = view_of(snapshot, [edge.predicate for edge in question.edges], matching)
    written = {
        variable: {name: type_meant(name, snapshot, matching) for name in node.types}
        for variable, node in question.nodes.items()
    }
    types = {variable: frozenset(names.values()) for variable, names in written.items()}
    warnings += _attribute_warnings(question, types, snapshot)
    if (anchors := _anchors(question, written, snapshot, warnings)) is None:
        return None
    relations = {
        e: Relation(e.predicate, types[e.tail], types[e.head], anchors.get(e.tail), anchors.get(e.head))
        for e in question.edges
    }
    matching = in_own_names(matching, relations, snapshot)
    meanings = {edge: meaning_of(relations[edge], edge.directed, matching, snapshot) for edge in relations}
    warnings += (warning for meaning in meanings.values() for warning in meaning.matches.warnings)
    # A wrong guess about an answer or a group would show as a fact, so those wait to be asked for.
    shown = () if options.infer_types else {question.target}.union(*(key.variables for key in question.keys))
    inferable = frozenset(variable for variable, node in question.nodes.items() if node.types).difference(
        shown, anchors
    )
    return BoundQuestion(
        question, snapshot, types, anchors, meanings, inferable, tuple(dict.fromkeys(warnings))
    )


def _anchors(
    question: Question, types: Mapping[str, Mapping[str, Type]], snapshot: Snapshot, warnings: list[str]
) -> dict[str, int] | None:
    glossary, anchors = Glossary(snapshot.stored), {}
    for variable, node in question.nodes.items():
        if node.is_anchor:
            properties = {map_key(glossary, at.key, at.place): _value(v) for at, v in node.properties.items()}
            lookup = Lookup(snapshot, types[variable], properties)
            if len(found := lookup.loosely()) != 1:
                if not found:
                    raise lookup.missing(node.place)
                if "name" in properties and not node.types:
                    raise lookup.ambiguous(found, node.place)
                return None
            anchors[variable] = found[0]
            warnings += (*lookup.slowness(found[0]), *lookup.as_text())
            for at, own in zip(node.properties, properties, strict=False):
                warnings += case_warning(at.key, own)
    return anchors


def map_key(glossary: Glossary, key: str, place: Place) -> str:
    """A name is looked for under several keys, so the graph need not have this one."""
    return key if key == "name" else glossary.resolve("attribute", key, place)


def case_warning(written: str, own: str) -> Iterator[str]:
    if written != own and written.casefold() == own.casefold():
        yield f'read the attribute "{written}" as "{own}", which Cypher would not; --strict follows Cypher'


def attribute_warning(
    attribute: Attribute, names: Mapping[str, Place], types: frozenset[Type], snapshot: Snapshot
) -> Iterator[str]:
    """Refuse an attribute that no entity has, and warn of one that only other types have."""
    if not snapshot.entities.has_attribute(attribute.key, types):
        if not snapshot.entities.has_attribute(attribute.key):
            raise Glossary(snapshot.stored).unknown("attribute", attribute.key, attribute.place)
        yield f'no {" ".join(names)} has an attribute "{attribute.key}"'


def _attribute_warnings(
    question: Question, types: Mapping[str, frozenset[Type]], snapshot: Snapshot
) -> Iterator[str]:
    expressions = [
        *question.conditions,
        *(c.expression for c in question.columns),
        *(k for k, _ in question.order),
    ]
    for attribute in dict.fromkeys(
        attribute for expression in expressions for attribute in expression.attributes
    ):
        variable = attribute.variable
        yield from attribute_warning(attribute, question.nodes[variable].types, types[variable], snapshot)


def _in_own_names(question: Question, glossary: Glossary, warnings: list[str]) -> Question:
    def attribute(part: Expression) -> Expression:
        if isinstance(part, Attribute):
            own = glossary.resolve("attribute", part.key, part.place)
            warnings.extend(case_warning(part.key, own))
            return replace(part, key=own)
        return part

    nodes = {
        variable: replace(
            node, types={glossary.resolve("type", name, at): at for name, at in node.types.items()}
        )
        for variable, node in question.nodes.items()
    }
    edges = (
        replace(e, predicate=glossary.resolve("predicate", e.predicate, e.place)) for e in question.edges
    )
    return replace(question, nodes=nodes, edges=tuple(edges)).rewritten(attribute)


def _calculated(snapshot: Snapshot, part: Expression) -> Expression:
    """An operation on constants as a constant. A date that these rules cannot read is left to Neo4j."""
    if (
        not isinstance(part, Call)
        or is_aggregate(part)
        or not all(isinstance(a, Literal) for a in part.arguments)
    ):
        return part
    text, parameters = calculation(part)
    value = snapshot.remember(part, lambda: native(snapshot.read(text, **parameters)[0][0]))
    if part.function == "date" and value is None and _value(part.arguments[0]) is not None:
        return part
    return Literal(part.place, part.span, tuple(value) if isinstance(value, list) else value)


def _has_plain_constants(question: Question) -> bool:
    counts = [_value(count) for count in (question.skip, question.limit) if count]
    values = [_value(value) for node in question.nodes.values() for value in node.properties.values()]
    parts = (
        part for e in (*question.conditions, *(c.expression for c in question.columns)) for part in e.walk()
    )
    return (
        all(type(count) is int and count >= 0 for count in counts)
        and not any(isinstance(value, tuple | None) for value in values)
        and not any(
            isinstance(part, Call) and part.function == "date" and not part.variables for part in parts
        )
    )


def _value(constant: Expression) -> Any:
    return constant.value if isinstance(constant, Literal) else None
