"""Ties a statement to one state of a graph: its names, its anchors, and the patterns of its edges."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

from kgneo.binding.bound import BoundStatement
from kgneo.binding.question import bind_question
from kgneo.binding.statement import asked_predicates, bind_names, bind_statement, with_counting
from kgneo.errors import InputError, QuestionError
from kgneo.language import Statement, parse
from kgneo.language.parameters import used_parameters
from kgneo.language.plain import plain_question
from kgneo.language.question import Question
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.pushed import pushed_rules
from kgneo.options import Options
from kgneo.profile.glossary import Glossary
from kgneo.rules.patterns import parse_overrule
from kgneo.sparql import is_sparql
from kgneo.store.loads import unfinished_among, units_among
from kgneo.store.snapshot import Snapshot

if TYPE_CHECKING:
    from kgneo.binding.sparql import Translation
    from kgneo.sparql.syntax import Select

log = logging.getLogger(__name__)

_NOT_INFERRED = "types are inferred only in plain questions, and this statement is none"

Source: TypeAlias = "Statement | Select"
"""A parsed question, in Cypher or in SPARQL."""


def parsed(text: str, parameters: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
    """A question in either language, with the values of the parameters that it still needs."""
    if is_sparql(text):
        from kgneo.sparql import parser

        return parser.parse(text, parameters), {}
    statement = parse(text)
    return statement, used_parameters(statement, parameters)


def predicates_of(source: Source, snapshot: Snapshot, options: Options) -> list[str]:
    """Those that a question asks for, in the graph's own names."""
    options = with_rules_in_force(options, snapshot)
    if not isinstance(source, Statement):
        from kgneo.binding.sparql import translation

        source = translation(source, snapshot, options).statement
    return asked_predicates(source, snapshot, options)


def fitting_overrules(source: Source, snapshot: Snapshot, options: Options) -> dict[str, tuple[str, ...]]:
    """`include` and `exclude`, less those for a predicate that the question does not ask for.

    One for a name that the graph lacks is kept, so that a slip is still refused.
    """
    options = with_rules_in_force(options, snapshot)
    asked, defined = predicates_of(source, snapshot, options), options.matching.defined("predicate")

    def fits(text: str) -> bool:
        scope = parse_overrule(text)[0]
        try:
            return (
                bool(asked)
                if scope is None
                else Glossary(snapshot).resolve("predicate", scope, others=defined) in asked
            )
        except QuestionError:
            return True

    return {name: tuple(filter(fits, getattr(options, name))) for name in ("include", "exclude")}


def bind(
    source: Source,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    *,
    compares: bool = False,
) -> BoundStatement:
    """As a plain question if it is one, and else by Cypher's rules. No later stage asks which it was.

    A statement that `compares` gives another its literal reading. It finds a name or an anchor that is
    spelt otherwise than in the graph even under `strict`, and infers no type.
    """
    options = with_rules_in_force(options, snapshot)
    if isinstance(source, Statement):
        return _bind(source, parameters, snapshot, options, compares=compares)
    from kgneo.binding.sparql import translation, without_places

    found = translation(source, snapshot, options)
    with without_places():
        bound = _bind(found.statement, found.parameters, snapshot, options, found, compares=compares)
    return replace(bound, warnings=(*found.warnings, *bound.warnings))


def with_rules_in_force(options: Options, snapshot: Snapshot) -> Options:
    """The options with their rule file, or else the pushed one, in the graph's own names."""
    if options.match == "literal" or not (rules := options.rules or pushed_rules(snapshot)):
        return options
    rules = in_graph_names(rules, snapshot)
    try:
        return replace(options, rules=rules)
    except InputError as error:
        raise InputError(f"this database has pushed rules, and {error}") from error


def _bind(
    statement: Statement,
    parameters: Mapping[str, Any],
    snapshot: Snapshot,
    options: Options,
    translated: "Translation | None" = None,
    *,
    compares: bool,
) -> BoundStatement:
    forgiving = compares or not options.strict
    try:
        question = None if options.strict else plain_question(statement, parameters)
        bound = None
        if question:
            bound = bind_question(question, statement, parameters, snapshot, options, infers=not compares)
        _check_options(question if bound else None, options)
        if bound is None:
            bound = bind_statement(
                statement, parameters, snapshot, options, forgiving=forgiving, is_translated=bool(translated)
            )
            if options.infer_types:
                bound = replace(bound, warnings=(*bound.warnings, _NOT_INFERRED))
            if translated and translated.for_a_sample:
                other = bind_names(
                    translated.for_a_sample, parameters, snapshot, options, forgiving=forgiving
                )
                bound = replace(bound, for_a_sample=with_counting(other, is_translated=True))
    except InputError as error:  # What the graph lacks may be still to come.
        error.args = ("; ".join([str(error), *map(str, unfinished_among(snapshot.settings))]),)
        raise
    log.debug("bound %d edges", len(bound.edges))
    return replace(bound, warnings=(*bound.warnings, *_mixed_units(statement, snapshot)))


def _check_options(question: Question | None, options: Options) -> None:
    """Refuse the options that need a plain question, where the statement is none or not of their kind."""
    if (options.top or options.why) and not (question and question.is_listing):
        raise InputError(
            "top and why rank listed answers of a plain question; return the answers, as in RETURN x.name"
        )
    if options.validation == "greedy" and (question is None or question.is_listing):
        raise InputError(
            "greedy validation misses answers, so it can only estimate a plain question's aggregates"
        )
    if options.predict and not (question and _is_predictable(question)):
        raise InputError(
            "a prediction needs a plain question for a count, sum or average of a type with one edge to an "
            "anchor, as in MATCH (x:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(x)"
        )


def _is_predictable(question: Question) -> bool:
    anchors = sum(node.is_anchor for node in question.nodes.values())
    aggregates = {column.aggregate for column in question.columns if column.is_aggregate}
    is_anchored = len(question.edges) == anchors == 1 and question.nodes[question.target].types
    return bool(is_anchored and aggregates and aggregates.isdisjoint(("min", "max")))


def _mixed_units(statement: Statement, snapshot: Snapshot) -> Iterator[str]:
    """A warning for each attribute that the statement reads, and that was loaded in several units."""
    for name, units in sorted(units_among(snapshot.settings).items()):
        if len(units) > 1:
            spellings = {name.casefold(), Glossary(snapshot).labels("attribute").get(name, name).casefold()}
            pairs = pairwise(statement.tokens)
            if any(
                before.key in (".", "[") and token.text.casefold() in spellings for before, token in pairs
            ):
                yield f"{name} was loaded in {' and '.join(sorted(units))}, and its numbers are not converted"
