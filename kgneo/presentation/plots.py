"""A result as a picture: its groups with error bars, or its interval as it narrowed."""

import math
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kgneo.digits import format_cell, is_number
from kgneo.errors import InputError
from kgneo.installing import command_for
from kgneo.presentation.results import aggregates, group_names, is_total, verdict
from kgneo.presentation.text import printable
from kgneo.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_GROUPS = 40
_LONGEST_NAME = 40
_BLUE = "#3b75af"


def check(path: Path) -> None:
    """Refuse a picture that could not be saved, before a question is worked on."""
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"cannot draw to {path}; end the name in .png or .svg")
    if not path.parent.is_dir():
        raise InputError(f"cannot draw to {path}; there is no folder {path.parent}")
    if find_spec("matplotlib") is None:
        raise InputError(f"drawing needs matplotlib: {command_for('plot')}")


def save(rounds: Sequence[Result], path: Path) -> None:
    import matplotlib

    # A name with two dollar signs is no formula, and one in a script that the font lacks is no fault.
    with matplotlib.rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        draw(rounds).savefig(path, dpi=150)


def draw(rounds: Sequence[Result]) -> "Figure":
    """One panel for each aggregate of the last round."""
    from matplotlib.figure import Figure

    result = rounds[-1]
    columns = [n for n in aggregates(result) if any(is_number(row[n]) for row in result.rows)]
    if not columns:
        raise InputError("there is nothing to draw; --plot needs an aggregate with a numeric value")
    note = verdict(result)
    if is_total(result) and any(is_total(earlier) and earlier.draws for earlier in rounds[:-1]):
        figure = Figure(figsize=(7.5, 0.8 + 2.8 * len(columns)), layout="constrained")
        panels = figure.subplots(len(columns), sharex=True, squeeze=False).ravel()
        for axes, column in zip(panels, columns, strict=True):
            _convergence(axes, rounds, column)
        panels[-1].set_xlabel("draws")
    else:
        shown = min(len(result.rows), _MOST_GROUPS)
        note += f"\nThe first {shown} are drawn." * (shown < len(result.rows))
        figure = Figure(figsize=(3.5 + 4 * len(columns), 1.4 + 0.28 * shown), layout="constrained")
        panels = figure.subplots(1, len(columns), sharey=True, squeeze=False).ravel()
        for axes, column in zip(panels, columns, strict=True):
            _groups(axes, result, column, shown)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(note, fontsize="small", color="dimgray")
    return figure


def _convergence(axes: "Axes", rounds: Sequence[Result], column: int) -> None:
    totals = [result for result in rounds if is_total(result) and result.draws and not result.exact]
    draws = [result.draws for result in totals]
    values, lows, highs = zip(*(_point(result, 0, column) for result in totals), strict=True)
    axes.fill_between(draws, lows, highs, color=_BLUE, alpha=0.2, linewidth=0)
    axes.vlines(draws, lows, highs, color=_BLUE, linewidth=1)
    axes.plot(draws, values, "o-", color=_BLUE, markersize=4)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(_tick)
    axes.xaxis.set_minor_formatter(lambda value, _: _tick(value) if f"{value:.0e}"[0] in "25" else "")
    axes.yaxis.set_major_formatter(_tick)
    if (last := rounds[-1]).exact:
        axes.axhline(last.rows[0][column], color="black", linestyle="--", linewidth=1, label="exact")
        axes.legend(frameon=False)
    text = format_cell(last.rows[0][column], last.intervals[0][column])
    axes.set_title(printable(f"{last.columns[column]}: {text}"), loc="left")


def _groups(axes: "Axes", result: Result, column: int, shown: int) -> None:
    points = [_point(result, row, column) for row in range(shown)]
    errors = [
        [max(value - low, 0) for value, low, _ in points],
        [max(high - value, 0) for value, _, high in points],
    ]
    values = [value for value, _, _ in points]
    axes.barh(range(shown), values, xerr=None if result.exact else errors, color=_BLUE, capsize=2)
    names = [""] if is_total(result) else map(printable, group_names(result)[:shown])
    axes.set_yticks(
        range(shown), [name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME) for name in names]
    )
    axes.set_ylim(shown - 0.4, -0.6)
    axes.xaxis.set_major_formatter(_tick)
    axes.locator_params(axis="x", nbins=4)
    text = f": {format_cell(result.rows[0][column], result.intervals[0][column])}" * is_total(result)
    axes.set_title(printable(result.columns[column] + text), loc="left")


def _point(result: Result, row: int, column: int) -> list[float]:
    """A value and its interval's ends. Matplotlib leaves out what is NaN."""
    numbers = [result.rows[row][column], *(result.intervals[row][column] or [None, None])]
    return [float(number) if is_number(number) else math.nan for number in numbers]


def _tick(value: float, _: Any = None) -> str:
    return f"{value:,.12g}"
