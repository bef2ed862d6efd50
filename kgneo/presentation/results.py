"""A result as a person reads it."""

from collections.abc import Iterator, Sequence
from typing import Any

from kgneo.digits import for_json, format_cell, format_count, format_loosely, format_value, is_number
from kgneo.errors import CancelledError, InputError
from kgneo.explanation import EdgeReport
from kgneo.presentation.layout import Look, indented, table
from kgneo.presentation.text import counted, named, printable
from kgneo.result import Result

_PATTERNS_SHOWN = 5


def aggregates(result: Result) -> list[int]:
    """The numbers of the columns that hold an aggregate's value. A listing has none."""
    return [n for n in range(len(result.columns)) if any(row[n] is not None for row in result.intervals)]


def is_total(result: Result) -> bool:
    """Whether the result is one row of aggregates, without groups."""
    if len(result.rows) != 1 or not any(result.intervals[0]):
        return False
    return all(ends or value is None for value, ends in zip(result.rows[0], result.intervals[0], strict=True))


def group_names(result: Result) -> list[str]:
    keys = [n for n in range(len(result.columns)) if n not in aggregates(result)]
    return [format_value([row[n] for n in keys]) for row in result.rows]


def literal_beside(result: Result) -> Result | None:
    """None where Neo4j fails on the literal reading alone, or where that outlasts the budget."""
    try:
        return result.literal()
    except (InputError, CancelledError):
        return None


def literal_places(result: Result, literal: Result) -> list[int | None]:
    """For each group of a result, the number of the same group's row in its literal reading."""
    measured = aggregates(result)

    def key(row: list[Any]) -> str:
        return repr(for_json([value for n, value in enumerate(row) if n not in measured]))

    places = {key(row): place for place, row in enumerate(literal.rows)}
    return [places.get(key(row)) for row in result.rows]


def result_lines(
    look: Look, result: Result, literal: Result | None = None, *, by_meaning: bool = False
) -> Iterator[str]:
    """The rows, beside those of the literal reading if given, and how they were reached."""
    if is_total(result):
        yield from _total(look, result, literal if literal and is_total(literal) else None)
    else:
        yield from _rows(look, result, literal)
    yield ""
    yield look.styled(verdict(result, by_meaning), "dim")
    if literal and not aggregates(result) and len(literal.rows) != len(result.rows):
        yield look.styled(f"Read literally, it has {counted(len(literal.rows), 'row')}.", "dim")


def verdict(result: Result, by_meaning: bool = False) -> str:
    rows = "" if is_total(result) else counted(len(result.rows), "row") + ", "
    text = rows + result.summary + ("." if result.converged else "; the error bound is not met.")
    text += (
        " It counts the paths that were accepted, which may not be all."
        if result.exact and by_meaning
        else ""
    )
    return text[0].upper() + text[1:]


def progress_line(result: Result) -> str:
    """Where a sample stands: its draws, and the interval that is widest for its value."""
    cells = [
        (_relative_margin(value, ends), name, format_cell(value, ends))
        for row, intervals in zip(result.rows, result.intervals, strict=True)
        for name, value, ends in zip(result.columns, row, intervals, strict=True)
        if ends
    ]
    if not cells:
        return f"{counted(result.draws, 'draw')}, no answer yet"
    margin, name, text = max(cells, key=lambda cell: cell[0])
    relative = f" (± {margin:.1%})" if margin > 0 else ""
    among = "" if is_total(result) else f", the widest in {counted(len(result.rows), 'group')}"
    return printable(f"{counted(result.draws, 'draw')}: {name} {text}{relative}{among}")


def pattern_lines(look: Look, edges: Sequence[EdgeReport], exact: bool) -> Iterator[str]:
    """For each edge of the question, the patterns that add most."""
    for edge in edges:
        if not edge.taken:
            continue
        shown = sorted(edge.taken, key=lambda report: report.pattern != edge.predicate)[:_PATTERNS_SHOWN]
        rows = [
            [
                p.label or p.pattern,
                format_count(p.answers, exact),
                format_count(p.added, exact, "+") if p.added else "",
            ]
            for p in shown
        ]
        yield ""
        yield from table(
            look,
            [f"{named(edge.predicate, edge.label)} was read as", "answers", "beyond literal"],
            rows,
            {1, 2},
        )
        if more := len(edge.taken) - len(shown):
            note = f"and {counted(more, 'more pattern')}, which `explain` lists"
            yield from indented(iter([look.styled(note, "dim")]))


def _total(look: Look, result: Result, literal: Result | None) -> Iterator[str]:
    parts = prediction_parts(result)
    title = "if complete" if parts else "by meaning" if literal else ""
    columns = {title: [*map(format_cell, result.rows[0], result.intervals[0])]}
    columns |= {name: rows[0] for name, rows in parts.items()}
    if literal:
        columns["literal"] = [*map(format_cell, literal.rows[0], literal.intervals[0])]
    rows = list(zip(result.columns, *columns.values(), strict=True))
    return table(look, ["", *columns], rows, {*range(1, len(columns) + 1)})


def prediction_parts(result: Result) -> dict[str, list[list[str]]]:
    """The stated and the predicted part of a prediction's rows."""
    if result.stated is None or result.predicted is None:
        return {}
    return {
        "stated": [[format_cell(value, [value, value]) for value in row] for row in result.stated],
        "predicted": [
            [format_loosely(v) if is_number(v) else format_value(v) for v in row] for row in result.predicted
        ],
    }


def _rows(look: Look, result: Result, literal: Result | None) -> Iterator[str]:
    header = list(result.columns)
    rows = [list(map(format_cell, *pair)) for pair in zip(result.rows, result.intervals, strict=True)]
    right = {n for n in range(len(header)) if all(row[n] is None or is_number(row[n]) for row in result.rows)}
    if not (measured := aggregates(result)):
        return table(look, header, rows, right)
    first = measured[0]
    for title, part in prediction_parts(result).items():
        right.add(len(header))
        header.append(title if len(measured) == 1 else f"{title} {header[first]}")
        rows = [[*cells, row[first]] for cells, row in zip(rows, part, strict=True)]
    if literal:
        right.add(len(header))
        header.append("literal" if len(measured) == 1 else f"literal {header[first]}")
        for cells, place in zip(rows, literal_places(result, literal), strict=True):
            cells.append(
                ""
                if place is None
                else format_cell(literal.rows[place][first], literal.intervals[place][first])
            )
    return table(look, header, rows, right, _shares([row[first] for row in result.rows]))


def _shares(values: list[Any]) -> list[float]:
    """Each value over the largest. Bars start at zero, so there are none for negative values."""
    sizes = [0 if value is None else value for value in values]
    if len(sizes) < 2 or not all(is_number(size) and size >= 0 for size in sizes) or not (top := max(sizes)):
        return []
    return [size / top for size in sizes]


def _relative_margin(value: Any, ends: list[Any]) -> float:
    if not value or not all(map(is_number, (value, *ends))):
        return 0.0
    return float(max(ends[1] - value, value - ends[0]) / abs(value))
