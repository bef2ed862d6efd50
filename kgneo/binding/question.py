"""Binds a plain question, as one MATCH whose rules are then spelt out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.counting import note_counting_once
from kgneo.binding.frames import Scope
from kgneo.binding.names import compared_names
from kgneo.binding.scripts import Patterns
from kgneo.binding.spelling import spelt_out
from kgneo.binding.statement import bind_names
from kgneo.language import Statement
from kgneo.language.expressions import Attribute, Call, Expression, Literal, is_aggregate
from kgneo.language.question import Question
from kgneo.language.syntax import Match, NodePattern, Query, Unwind
from kgneo.language.tokens import Span
from kgneo.options import Options
from kgneo.store.database import values_of
from kgneo.store.entities import native
from kgneo.store.snapshot import Snapshot
from kgneo.values.terms import calculation


def bind_question(
    question: Question,
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    infers: bool,
) -> BoundStatement | None:
    """None if it proves to be no plain question, as where a map matches several nodes."""
    question = _with_constants(question, snapshot)
    if not _has_plain_constants(question):
        return None
    matches = [clause for clause in statement.query.parts[0] if isinstance(clause, Match)]
    match = _as_one(matches)
    # The binder needs to see only the attributes, since all else is spelt anew.
    reads = (Unwind(attribute.span, attribute, "\0read") for attribute in _attributes(question))
    tests = (part for condition in question.conditions for part in condition.walk())
    names = (Unwind(test.span, test, "\0read") for test in tests if compared_names(test, parameters))
    bound = bind_names(
        replace(statement, query=Query(statement.query.span, ((match, *reads, *names),))),
        parameters,
        snapshot,
        options,
        forgiving=True,
        calculated=dict(_map_values(question, match)),
    )
    before, within = bound.scopes[match]
    if any(node.is_anchor and within[variable].anchor is None for variable, node in question.nodes.items()):
        return None
    question = question.rewritten(
        lambda part: (
            replace(part, key=bound.keys.get(part.span, part.key)) if isinstance(part, Attribute) else part
        )
    )
    # A guess rests on the counts of the whole graph, which must not move an answer under a rule file.
    if infers and (options.infer_types or not options.matching.rules):
        bound.scopes[match] = before, _with_inference(within, question, options)
    patterns = Patterns(match, (), tuple(clause.span for clause in matches), question.counts_rows)
    bound = replace(bound, statement=statement)
    note_counting_once(bound, match, question.target)
    return spelt_out(bound, question, patterns)


def _as_one(matches: Sequence[Match]) -> Match:
    """All the patterns as one MATCH, in which a variable's first node has the entries of all its maps."""
    entries: dict[str, dict[str, Any]] = {}
    for entity in (entity for match in matches for entity in match.entities()):
        entries.setdefault(entity.variable, {}).update({entry[0].text: entry for entry in entity.properties})
    paths = []
    for path in (path for match in matches for path in match.paths):
        elements = [
            replace(each, properties=tuple(entries.pop(each.variable, {}).values()))
            if isinstance(each, NodePattern)
            else each
            for each in path.elements
        ]
        paths.append(replace(path, elements=tuple(elements)))
    return Match(Span(matches[0].span.start, matches[-1].span.end), tuple(paths), None)


def _map_values(question: Question, match: Match) -> Iterator[tuple[Span, Any]]:
    for entity in match.entities():
        for key, value in entity.properties:
            attribute = Attribute(key.place, key.span, entity.variable, key.text)
            yield value.span, _value(question.nodes[entity.variable].properties[attribute])


def _with_inference(scope: Scope, question: Question, options: Options) -> Scope:
    # A wrong guess about an answer or a group would show as a fact, so those wait to be asked for.
    shown = () if options.infer_types else {question.target}.union(*(key.variables for key in question.keys))
    return {
        variable: replace(
            known, is_inferable=bool(known.types) and known.anchor is None and variable not in shown
        )
        for variable, known in scope.items()
    }


def _expressions(question: Question) -> list[Expression]:
    order = (key for key, _ in question.order)
    return [*question.conditions, *(column.expression for column in question.columns), *order]


def _attributes(question: Question) -> list[Attribute]:
    """One for each place in the text, since each is resolved by its span."""
    parts = (part for expression in _expressions(question) for part in expression.walk())
    return [*{part.span: part for part in parts if isinstance(part, Attribute)}.values()]


def _with_constants(question: Question, snapshot: Snapshot) -> Question:
    """Each operation on constants as a constant. A date that these rules cannot read is left to Neo4j."""
    calls: list[Call] = []

    def listed(part: Expression) -> Expression:
        if isinstance(part, Call) and not part.variables and not is_aggregate(part):
            calls.append(part)
        return part

    question.rewritten(listed)
    if not calls:
        return question
    text, parameters = calculation(calls)
    values = iter(
        snapshot.keep(
            (text, repr(parameters)), lambda: native(values_of(snapshot.read(text, **parameters)[0])[0])
        )
    )

    def calculated(part: Expression) -> Expression:
        if not isinstance(part, Call) or part.variables or is_aggregate(part):
            return part
        value = next(values)
        is_unread = part.function == "date" and value is None and _value(part.arguments[0]) is not None
        if is_unread or not all(isinstance(argument, Literal) for argument in part.arguments):
            return part
        return Literal(part.place, part.span, tuple(value) if isinstance(value, list) else value)

    return question.rewritten(calculated)


def _has_plain_constants(question: Question) -> bool:
    counts = [_value(count) for count in (question.skip, question.limit) if count]
    values = [_value(value) for node in question.nodes.values() for value in node.properties.values()]
    parts = (part for expression in _expressions(question) for part in expression.walk())
    return (
        all(type(count) is int and count >= 0 for count in counts)
        and not any(isinstance(value, tuple | None) for value in values)
        and not any(
            isinstance(part, Call) and part.function == "date" and not part.variables for part in parts
        )
    )


def _value(constant: Expression) -> Any:
    return constant.value if isinstance(constant, Literal) else None
