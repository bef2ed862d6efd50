"""An explanation as a person reads it."""

from collections.abc import Iterator, Sequence
from typing import Any

from kgneo.digits import format_cell, format_count, format_loosely, is_number
from kgneo.explanation import Doubt, EdgeReport, Explanation, Fallout, PatternReport, Plan, Why
from kgneo.presentation.layout import Look, indented, table
from kgneo.presentation.text import counted, for_shell, named
from kgneo.result import Result

_TO_ASK_WHY = "If they should, a rule is missing. `kgneo why` tells where one of them leads."


def explanation_lines(look: Look, explanation: Explanation) -> Iterator[str]:
    yield look.styled(_headline(explanation))
    yield from map(look.styled, explanation.notes)
    for edge in explanation.edges:
        yield from _edge(look, edge, explanation)
    yield from doubt_lines(look, explanation.doubts, explanation)
    yield ""
    yield from _plan(look, explanation.plan)


def doubt_lines(
    look: Look,
    doubts: Sequence[Doubt],
    result: Result | Explanation,
    most: int | None = None,
    prefix: str = "--",
) -> Iterator[str]:
    """What may be counted or left out wrongly, with the option (`prefix` "--") or command (":") for it."""
    for doubt in doubts[:most]:
        remedy = f"To leave them out: {prefix}exclude" if doubt.taken else f"To count them: {prefix}include"
        notes = [
            f"Reason: {doubt.reason}.",
            f"{remedy} {for_shell(doubt.overrule) if prefix == '--' else doubt.overrule}",
            *(f"That {moves}." for moves in [movement(doubt.moved, result)] if moves),
        ]
        yield from (
            "",
            look.styled(f"Doubt: {doubt_headline(doubt, result.exact)}, such as {doubt.example}", "bold"),
        )
        yield from indented(map(look.styled, notes))
    if more := len(doubts) - len(doubts[:most]):
        yield look.styled(f"  and {counted(more, 'more doubt')}, which `explain` lists", "dim")


def doubt_headline(doubt: Doubt, exact: bool) -> str:
    count, noun = format_count(doubt.answers, exact), "answer" if doubt.answers == 1 else "answers"
    return f"{count} {noun} may be wrong" if doubt.taken else f"{count} more {noun} may count"


def _headline(explanation: Explanation) -> str:
    kind = "Exact result" if explanation.exact else "Estimated result"
    if len(explanation.rows) != 1:
        return f"{kind}: {counted(len(explanation.rows), 'row')}"
    pairs = zip(explanation.columns, explanation.rows[0], strict=True)
    return f"{kind}: " + ", ".join(f"{name} = {_value(value, explanation.exact)}" for name, value in pairs)


def _edge(look: Look, edge: EdgeReport, explanation: Explanation) -> Iterator[str]:
    yield ""
    yield look.styled(f"Patterns taken for {named(edge.predicate, edge.label)}, at tau {edge.tau:g}", "bold")
    yield from indented(_patterns(look, edge.taken, explanation))
    if edge.unused:
        yield look.styled(f"  {counted(edge.unused, 'more pattern')} passed, but no answer has one.", "dim")
    yield ""
    yield look.styled(f"Near misses for {named(edge.predicate, edge.label)}", "bold")
    yield from indented(_patterns(look, edge.near_misses, explanation))
    if edge.fallout and edge.fallout.count:
        yield from ("", look.styled(f"Who fell out of {named(edge.predicate, edge.label)}", "bold"))
        yield from indented(map(look.styled, [fallout_sentence(edge.fallout), _TO_ASK_WHY]))


def fallout_sentence(fallout: Fallout) -> str:
    count, verb = format_count(fallout.count, fallout.exact), "reaches" if fallout.count == 1 else "reach"
    ends = f"{count} of {fallout.total:,} {fallout.type} {verb} no {fallout.end or 'end'} at all"
    return f"{ends}, such as {', '.join(fallout.examples)}."


def why_lines(look: Look, why: Why) -> Iterator[str]:
    for number, account in enumerate(why.entities):
        yield from [""] * bool(number)
        yield look.styled(account.verdict, "bold")
        for report in account.paths:
            verb = "Counts" if report.counts else "Does not count"
            yield look.styled(f"  {verb} as {report.predicate}: {' '.join(report.path)}")
            remedy = [f"To count it: --include {for_shell(report.overrule)}"] if report.overrule else []
            yield from (look.styled(f"    {note}", "dim") for note in (*report.rules, *remedy))


def _patterns(look: Look, reports: Sequence[PatternReport], explanation: Explanation) -> Iterator[str]:
    if not reports:
        yield "none"
        return
    rows = [
        [
            report.pattern,
            f"{report.score:.2f}",
            "" if report.pairs is None else f"{report.hits:,} of {report.pairs:,}",
            f"{report.prior:.2f}",
            format_count(report.answers, explanation.exact),
            format_count(report.added, explanation.exact, "+"),
        ]
        for report in reports
    ]
    lines = table(look, ["pattern", "score", "evidence", "prior", "answers", "adds"], rows, range(1, 6))
    yield next(lines)
    for line, report in zip(lines, reports, strict=True):
        yield line
        notes = [report.label, report.reason, report.example and f"e.g. {report.example}"]
        notes.append(movement(report.moved, explanation))
        yield from (look.styled(f"    {note}", "dim") for note in notes if note)


def movement(moved: list[Any] | None, result: Result | Explanation) -> str:
    """How a result's only row would change."""
    if moved is None or len(result.rows) != 1:
        return ""
    changes = [
        f"{name} to {_value(new, result.exact)}"
        + (f" ({(new - old) / abs(old):+.1%})" if old and is_number(old) and is_number(new) else "")
        for name, old, new in zip(result.columns, result.rows[0], moved, strict=True)
        if new != old
    ]
    return f"would move {', '.join(changes)}" if changes else "would not move the result"


def _value(value: Any, exact: bool) -> str:
    if exact or not is_number(value):
        return format_cell(value, [value, value])
    return format_loosely(value)


def _plan(look: Look, plan: Plan) -> Iterator[str]:
    yield look.styled(f"Plan: {plan.method}" + (f", from {plan.start}" if plan.start else ""), "bold")
    yield look.styled(f"  {plan.reason}")
    if plan.costs:
        rows = [
            [cost.method, cost.start, f"{cost.draws:,}" if cost.draws else "", f"{cost.milliseconds:,.0f} ms"]
            for cost in plan.costs
        ]
        yield from indented(table(look, ["method", "from", "draws", "expected cost"], rows, {2, 3}))
