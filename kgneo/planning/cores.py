"""Recognises the statements that a sample can answer, as an optimiser's rule would.

Such a statement makes rows for each node of one variable, apart from every other node, and then
aggregates them once. So its aggregates are totals over those nodes, which the samplers can draw.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from kgneo.binding.bound import BoundStatement
from kgneo.estimation.aggregates import Count
from kgneo.language.expressions import Expression
from kgneo.language.question import joined_to
from kgneo.language.syntax import Clause, Match, Projection, is_named
from kgneo.planning.outputs import NoIntervalError, Outputs
from kgneo.planning.summary import Summary
from kgneo.rewriting.statement import Rewriter
from kgneo.rewriting.writer import Context
from kgneo.search.bound import BoundQuestion
from kgneo.store.statements import Cypher, plain_name

_BUILT_IN = ("date", "datetime", "localdatetime", "localtime", "time", "duration", "point", "vector", "db")


@dataclass(frozen=True)
class Core:
    """A statement for some targets' rows. It returns three columns: each row's target, keys and values."""

    text: Cypher
    targets: str
    """The parameter for their ids."""
    once: tuple[bool, ...]
    """For each measure, whether a target counts once in a group however many rows it has there."""
    parameters: dict[str, object]


def core_of(bound: BoundStatement) -> tuple[BoundQuestion, Summary, Core]:
    """A question whose answers include every node with rows, the rows' summary, and their statement."""
    statement, (clauses, *others) = bound.statement, bound.statement.query.parts
    position = next((n for n, c in enumerate(clauses) if isinstance(c, Projection) and c.aggregates), None)
    if position is None or others:
        raise NoIntervalError(
            "a sample cannot give UNION's rows"
            if others
            else "the statement has no aggregate of its own to estimate"
        )
    for name in (function.text.lower() for function in statement.functions):
        if name in ("rand", "randomuuid") or ("." in name and name.partition(".")[0] not in _BUILT_IN):
            raise NoIntervalError(f"it is not known what {name} gives on a sample")
    if statement.has_star:
        raise NoIntervalError("a statement with * among its items is not sampled")
    outputs = Outputs(bound, clauses[position:])
    leading = [*takewhile(lambda clause: isinstance(clause, Match) and not clause.optional, clauses)]
    matches = [clause for clause in leading if isinstance(clause, Match)]
    target = _target(bound, matches, outputs)
    last_name = _followed(target, clauses[:position])
    if any(variable != last_name for variable in outputs.distinct.values()):
        raise NoIntervalError("a sample cannot tell how many DISTINCT values there are")
    return (
        _frame(bound, matches, target),
        outputs.summary,
        _core(bound, clauses[:position], matches, target, outputs),
    )


def _target(bound: BoundStatement, matches: Sequence[Match], outputs: Outputs) -> str:
    """The variable to draw: an aggregated one, else one that names no group, of the largest type."""
    # A MATCH before the target's own would run in full for every draw, unless it has only anchors.
    scopes = (bound.scopes[match][1] for match in matches)
    scope = next((scope for scope in scopes if any(known.anchor is None for known in scope.values())), {})
    free = [v for v, known in scope.items() if known.kind == "node" and known.anchor is None and is_named(v)]
    if not free:
        raise NoIntervalError("the statement does not start by matching a named node that could be drawn")
    measured = {
        v for measure in outputs.summary.measures if measure.argument for v in measure.argument.variables
    }
    naming = {variable for item in outputs.key_items for variable in item.expression.variables}
    counted = {*outputs.distinct.values()}
    return max(free, key=lambda v: (v in counted, v in measured, v not in naming, scope[v].size))


def _followed(target: str, clauses: Sequence[Clause]) -> str | None:
    """The target's name after these clauses, if it has one. No clause may mix the rows of two targets."""
    name: str | None = target
    for clause in (clause for clause in clauses if isinstance(clause, Projection)):
        name = next((item.name for item in clause.items if name and item.variable == name), None)
        if clause.is_cut or clause.keeps_all or (clause.distinct and name is None):
            raise NoIntervalError("DISTINCT, SKIP or LIMIT before the aggregate depends on all rows")
    return name


def _frame(bound: BoundStatement, matches: Sequence[Match], target: str) -> BoundQuestion:
    """The edges that every row has, as far as they are joined to the target."""
    own = {entity for match in matches for entity in match.entities()}
    edges = [e for e in bound.edges if e.is_fixed and e.relationship in own and len(e.edge.ends) == 2]
    edges = [e for e in edges if e.relationship.labels and len(e.relationship.labels.names) == 1]
    joined = joined_to(target, [each.edge for each in edges])
    # Each edge stands alone, so that the frame leaves it to the statement which are the same fact.
    meanings = {
        replace(e.edge, clause=number): e.meaning for number, e in enumerate(edges) if e.edge.ends <= joined
    }
    scope = bound.scopes[matches[-1]][1]
    return bound.question_on({variable: scope[variable] for variable in sorted(joined)}, meanings, target)


def _core(
    bound: BoundStatement, clauses: Sequence[Clause], matches: Sequence[Match], target: str, outputs: Outputs
) -> Core:
    rewriter = Rewriter(bound)
    text, name = rewriter.edits.text, rewriter.name
    drawn, targets = name("drawn"), name("targets")
    node = plain_name(target)
    lines = [f"UNWIND ${targets}.list AS {drawn} MATCH ({node}) WHERE id({node}) = {drawn}"]
    for clause in clauses:
        rewriter.clause(clause, Context(bound=frozenset([target])) if clause in matches else Context())
        if isinstance(clause, Projection):
            rewriter.edits.replace(first := clause.items[0].span, f"{drawn}, {text(first)}")
        lines.append(text(clause.span))

    def spelt(expressions: Sequence[Expression]) -> Iterator[str]:
        rewriter.expressions(expressions, is_pruned=True)
        return (f"({text(expression.span)})" for expression in expressions)

    values, measures = name("values"), outputs.summary.measures
    arguments = spelt([measure.argument for measure in measures if measure.argument])
    given = (
        _given(next(arguments), not isinstance(m.aggregate, Count)) if m.argument else "1" for m in measures
    )
    items = [item for item in outputs.key_items if item.variable != item.name]
    aliases = (
        f"{key} AS {plain_name(item.name)}"
        for key, item in zip(spelt([i.expression for i in items]), items, strict=True)
    )
    lines.append(", ".join([f"WITH *, [{', '.join(given)}] AS {values}", *aliases]))
    lines += (f"WITH * WHERE {condition}" for condition in spelt(outputs.key_conditions))
    keys = [*(plain_name(item.name) for item in outputs.key_items), *spelt(outputs.derived_keys)]
    lines.append(f"WITH {drawn}, {values}, [{', '.join(keys)}] AS {(row := name('keys'))}")
    lines.append(f"RETURN collect({drawn}), collect({row}), collect({values})")
    once = tuple(number in outputs.distinct for number in range(len(measures)))
    if rewriter.writer.warnings:
        raise NoIntervalError(rewriter.writer.warnings[0])
    return Core(Cypher("\n".join(lines)), targets, once, dict(bound.parameters))


def _given(argument: str, is_read: bool) -> str:
    """A count needs only to know that there is a value."""
    return argument if is_read else f"CASE WHEN {argument} IS NOT NULL THEN 1 END"
