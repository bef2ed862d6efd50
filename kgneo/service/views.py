"""A result as the page draws it. Numbers are put into words here, as they are for the terminal."""

from typing import Any

from kgneo.digits import Interval, format_cell, format_count, is_number
from kgneo.execution.following import overrule
from kgneo.language import parse
from kgneo.presentation.explanations import doubt_headline, movement
from kgneo.presentation.exports import csv_lines
from kgneo.presentation.readings import unplaced_warnings
from kgneo.presentation.results import aggregates, is_total, literal_places, prediction_parts, verdict
from kgneo.presentation.text import counted, named
from kgneo.profile.glossary import Glossary
from kgneo.reading import Reading
from kgneo.result import Result
from kgneo.rules.patterns import parse_pattern
from kgneo.rules.sentences import in_words
from kgneo.store.snapshot import Snapshot

ROWS_SHOWN = 200

View = dict[str, Any]


def readings_view(readings: list[Reading], reading: Reading, snapshot: Snapshot) -> View:
    """With the labels of the names that the statement uses, which may be opaque ids."""
    labels = {
        name: label
        for kind in snapshot.catalogue.names
        for name, label in Glossary(snapshot).labels(kind).items()
    }
    used = dict.fromkeys(token.text for token in parse(reading).tokens if token.kind in ("word", "quoted"))
    return {
        "statements": readings,
        "labels": [f"{name} is {labels[name]}" for name in used if name in labels],
        "warnings": [*unplaced_warnings(reading)],
    }


def round_view(result: Result) -> View:
    return {
        "columns": result.columns,
        "measured": aggregates(result),
        "isTotal": is_total(result),
        "rows": [_cells(result, place) for place in range(len(result.rows))[:ROWS_SHOWN]],
        "entities": [*map(_named_in, result.rows[:ROWS_SHOWN])],
        "rowCount": len(result.rows),
        "parts": {name: rows[:ROWS_SHOWN] for name, rows in prediction_parts(result).items()},
        "isEstimate": not result.exact and result.stated is None,
        "draws": result.draws,
        "verdict": verdict(result, by_meaning=True),
        "warnings": result.warnings,
        "csv": "".join(f"{line}\n" for line in csv_lines(result)),
    }


def literal_view(result: Result, literal: Result) -> View:
    """Shaped as the result's rows, with None for a group that the literal reading lacks."""
    if not aggregates(result):
        return {"rows": None, "note": f"Read literally, it has {counted(len(literal.rows), 'row')}."}
    places = [0] if is_total(result) and len(literal.rows) == 1 else literal_places(result, literal)
    rows = [None if place is None else _cells(literal, place) for place in places[:ROWS_SHOWN]]
    return {
        "rows": rows,
        "note": "A dash marks a row that the literal reading lacks." if None in rows else "",
    }


def paths_view(result: Result) -> list[View]:
    exact = result.exact or result.stated is not None
    return [
        {
            "predicate": named(edge.predicate, edge.label),
            "patterns": [
                {
                    "name": _spoken(report.label or report.pattern),
                    "overrule": report.overrule,
                    "path": report.path,
                    "reason": report.reason,
                    "answers": {"value": report.answers, "text": format_count(report.answers, exact)},
                    "added": {"value": report.added, "text": format_count(report.added, exact, "+")},
                }
                for report in edge.taken
            ],
        }
        for edge in result.patterns()
        if edge.taken
    ]


def doubts_view(result: Result) -> list[View]:
    is_grouped = aggregates(result) and not is_total(result)
    return [
        {
            "headline": doubt_headline(doubt, result.exact) + (" across the groups" if is_grouped else ""),
            "name": _spoken(doubt.label or doubt.pattern),
            "rules": doubt.rules,
            "path": doubt.path,
            "reason": doubt.reason,
            "movement": movement(doubt.moved, result),
            "counts": doubt.taken,
            "overrule": overrule(doubt.predicate, doubt.pattern, is_alone=False),
        }
        for doubt in result.doubts()
    ]


def _spoken(pattern: str) -> str:
    return in_words(parse_pattern(pattern))


def _named_in(row: list[Any]) -> str | None:
    """The first text or named node of a row, about which the page offers to ask why."""
    names = (value.get("name") if isinstance(value, dict) else value for value in row)
    return next((name for name in names if isinstance(name, str) and name.strip()), None)


def _cells(result: Result, place: int) -> list[View]:
    return [*map(_cell, result.rows[place], result.intervals[place])]


def _cell(value: Any, interval: Interval | None) -> View:
    """Only a finite number has a `value`, and only a closed interval has `ends`."""
    ends = interval if interval and all(map(is_number, interval)) else None
    return {"text": format_cell(value, interval), "value": value if is_number(value) else None, "ends": ends}
