"""Recognises the statements that a sample can answer, as an optimiser's rule would.

Such a statement makes rows for each node of one variable, apart from every other node, and then
aggregates them once. So its aggregates are totals over those nodes, which the samplers can draw.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

from kgneo.binding.bound import BoundEdge, BoundStatement
from kgneo.binding.frames import Frame
from kgneo.binding.outputs import NoIntervalError, Outputs
from kgneo.binding.scripts import Carried, Core, Script
from kgneo.binding.summary import Measure, Summary
from kgneo.estimation.aggregates import Count
from kgneo.language.edges import joined_to
from kgneo.language.syntax import CallSubquery, Clause, Match, Projection, is_named
from kgneo.store.statements import plain_name

_BUILT_IN = ("date", "datetime", "localdatetime", "localtime", "time", "duration", "point", "vector", "db")


def with_core(bound: BoundStatement) -> BoundStatement:
    """The statement with what a sample needs, or else with the reason why none can answer it."""
    try:
        return replace(bound, core=_recognised(bound))
    except NoIntervalError as error:
        return replace(bound, unsampled=str(error))


def edge_cores(bound: BoundStatement) -> tuple[Core, ...]:
    """Each distinct edge on its own. Its answers are its tails, or an anchor's far ends, by the other end."""
    cores = {}
    for each in bound.edges:
        target = "head" if each.tail.anchor is not None and each.head.anchor is None else "tail"
        ends = ((known.types, known.anchor) for known in (each.tail, each.head))
        cores[each.edge.predicate, each.edge.directed, each.is_fixed, *ends] = edge_core(bound, each, target)
    return tuple(cores.values())


def edge_core(bound: BoundStatement, each: BoundEdge, target: str) -> Core:
    """One edge on its own, between the variables "tail" and "head"."""
    nodes = {"tail": replace(each.tail, is_outer=False), "head": replace(each.head, is_outer=False)}
    edge = replace(each.edge, tail="tail", head="head")
    frame = Frame(bound.snapshot, nodes, {edge: each.meaning}, target)
    rows = bound.own.binding(f"id({target})", f"id({edge.other(target)})", "")
    return Core(frame, (frame,), (rows,), Summary.of_answers(1), is_whole=False)


def _recognised(bound: BoundStatement) -> Core:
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
    _check_climbs(bound, clauses[:position], target)
    once = tuple(number in outputs.distinct for number in range(len(outputs.summary.measures)))
    script = _matches(bound, clauses[:position], len(matches), target)
    return Core(_frame(bound, matches, target), script, _rows(bound, outputs), outputs.summary, once)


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


def _check_climbs(bound: BoundStatement, clauses: Sequence[Clause], target: str) -> None:
    """A draw sees only its own target's rows, and those must be enough to find each edge's nearest end."""
    for edge, climb in bound.climbs.items():
        is_own = any(
            clause.span.start <= edge.span.start < clause.span.end
            for clause in clauses
            if isinstance(clause, CallSubquery)
        )
        is_own |= any(edge in clause.entities() for clause in clauses if isinstance(clause, Match))
        if is_own and climb.is_counted and (climb.early is None or target in climb.early.beyond):
            raise NoIntervalError("a sample cannot tell at which of its ends a stored edge counts")


def _followed(target: str, clauses: Sequence[Clause]) -> str | None:
    """The target's name after these clauses, if it has one. No clause may mix the rows of two targets."""
    name: str | None = target
    for clause in (clause for clause in clauses if isinstance(clause, Projection)):
        name = next((item.name for item in clause.items if name and item.variable == name), None)
        if clause.is_cut or clause.keeps_all or (clause.distinct and name is None):
            raise NoIntervalError("DISTINCT, SKIP or LIMIT before the aggregate depends on all rows")
    return name


def _frame(bound: BoundStatement, matches: Sequence[Match], target: str) -> Frame:
    """The edges that every row has, as far as they are joined to the target."""
    own = {entity for match in matches for entity in match.entities()}
    edges = [e for e in bound.edges if e.is_fixed and e.relationship in own and len(e.edge.ends) == 2]
    edges = [e for e in edges if e.relationship.labels and len(e.relationship.labels.names) == 1]
    joined = joined_to(target, [each.edge for each in edges])
    meanings = {each.edge: each.meaning for each in edges if each.edge.ends <= joined}
    scope = bound.scopes[matches[-1]][1]
    return Frame(bound.snapshot, {variable: scope[variable] for variable in sorted(joined)}, meanings, target)


def _matches(bound: BoundStatement, clauses: Sequence[Clause], leading: int, target: str) -> Script:
    """The clauses before the aggregate. The target's id rides along through each WITH."""
    answer, script = bound.own.answer, _joined(((clause,) for clause in clauses[:leading]), "\n")
    script += (f"\nWITH *, id({plain_name(target)}) AS {answer}", Carried(answer))
    for clause in clauses[leading:]:
        if not isinstance(clause, Projection):
            script += ("\n", clause)
            continue
        script += (f"\nWITH {'DISTINCT ' * clause.distinct}{answer}",)
        for item in clause.items:
            script += (", (", item.expression, f") AS {plain_name(item.name)}")
        script += (" WHERE (", clause.where, ")") if clause.where else ()
    return script


def _rows(bound: BoundStatement, outputs: Outputs) -> Script:
    own = bound.own
    script: Script = (
        "\nWITH *, [",
        *_joined(map(_value, outputs.summary.measures), ", "),
        f"] AS {own.values}",
    )
    for item in outputs.key_items:
        if item.variable != item.name:
            script += (", (", item.expression, f") AS {plain_name(item.name)}")
    for condition in outputs.key_conditions:
        script += ("\nWITH * WHERE (", condition, ")")
    keys: list[Script] = [(plain_name(item.name),) for item in outputs.key_items]
    keys += (("(", key, ")") for key in outputs.derived_keys)
    script += (f"\nWITH {own.answer}, {own.values}, [", *_joined(keys, ", "), f"] AS {own.keys}")
    return (*script, f", false AS {own.repeated}, false AS {own.inferred}")


def _value(measure: Measure) -> Script:
    """A count needs only to know that there is a value."""
    if measure.argument is None:
        return ("1",)
    if isinstance(measure.aggregate, Count):
        return ("CASE WHEN (", measure.argument, ") IS NOT NULL THEN 1 END")
    return ("(", measure.argument, ")")


def _joined(scripts: Iterable[Script], separator: str) -> Script:
    joined: Script = ()
    for script in scripts:
        joined += (separator, *script) if joined else script
    return joined
