import csv
import json
from xml.etree import ElementTree

import pytest

from kgneo.errors import InputError
from kgneo.presentation import plots
from kgneo.presentation.exports import csv_lines, json_line
from kgneo.presentation.layout import Look
from kgneo.presentation.results import progress_line, result_lines
from kgneo.presentation.text import printable_cypher
from kgneo.result import Result

HOSTILE = "\x1b[2J\x9b31m\u202e[bold]a\nb"


def result(columns, rows, margin=0.0, draws=1000):
    """Numbers are aggregates, and anything else is a key."""
    intervals = [[[v - margin, v + margin] if type(v) in (int, float) else None for v in row] for row in rows]
    return Result(columns, rows, intervals, not margin, True, "walk", 0.95, draws, 0.5, [], 0, None)


def test_groups_get_bars_in_proportion_and_their_literal_counts():
    found = result(["name", "n"], [["日本", 30], ["Peru", 15], [None, 3]])
    literal = result(["name", "n"], [["Peru", 9], ["日本", 20]])
    assert list(result_lines(Look(), found, literal)) == [
        "name   n  literal",
        "日本  30       20  " + "█" * 30,
        "Peru  15        9  " + "█" * 15,
        "null   3           ███",
        "",
        "3 rows, exact, by method walk, in 0.5 s.",
    ]


def test_negative_values_get_no_bars():
    assert "█" not in "".join(result_lines(Look(), result(["k", "v"], [["a", 5], ["b", -5]])))


def test_a_long_value_is_shown_whole_in_a_narrow_terminal():
    assert "x" * 500 in list(result_lines(Look(width=20), result(["k"], [["x" * 500]])))


def test_a_printed_statement_is_harmless_and_means_the_same(cypher):
    text = printable_cypher(f"RETURN '{HOSTILE}' AS `{HOSTILE}`")
    assert text.replace("\n", "").isprintable()
    assert dict(cypher(text)[0]) == {HOSTILE: HOSTILE}


def test_no_format_lets_data_act_on_a_terminal():
    found = result([HOSTILE, "n"], [[HOSTILE, 1]], margin=0.5)
    shown = [
        *result_lines(Look(), found),
        progress_line(result([HOSTILE], [[1]], 0.5)),
        json_line(found.rows),
    ]
    assert all(line.isprintable() for line in shown)
    assert shown[1].startswith(r"\x1b[2J\x9b31m\u202e[bold]a\nb")
    assert json.loads(shown[-1]) == [[HOSTILE, 1]]
    assert "".join(csv_lines(found)).replace("\n", "").isprintable()


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =A1", "\t=A1", "\uff1dA1"])
def test_csv_holds_no_formula(text):
    assert list(csv.reader(csv_lines(result([text], [[text]])))) == [["'" + text]] * 2


def test_csv_keeps_numbers_and_gives_an_estimate_its_ends():
    lines = csv_lines(result(["k", "v"], [["-5", -1.25], ['a,"b"', None]], margin=0.5))
    assert list(lines) == ["k,v,v low,v high", "-5,-1.25,-1.75,-0.75", '"a,""b""",,,']


def test_a_plot_of_groups_has_their_values_intervals_and_names_as_text(tmp_path):
    pytest.importorskip("matplotlib")
    found = result(["k", "n"], [["$\\frac$ <b>", 10], ["日本\x1b", 4]], margin=1)
    (axes,) = plots.draw([found]).axes
    assert [bar.get_width() for bar in axes.patches] == [10, 4]
    assert [line[:, 0].tolist() for line in axes.collections[0].get_segments()] == [[9, 11], [3, 5]]
    plots.save([found], tmp_path / "groups.svg")
    assert {"$\\frac$ <b>", "日本\\x1b"} <= set(
        ElementTree.parse(tmp_path / "groups.svg").getroot().itertext()
    )


def test_a_plot_of_a_total_follows_the_rounds():
    pytest.importorskip("matplotlib")
    (axes,) = plots.draw([result(["n"], [[90]], 20, draws=100), result(["n"], [[99]], 2, draws=10_000)]).axes
    assert axes.lines[0].get_xydata().tolist() == [[100, 90], [10_000, 99]]
    with pytest.raises(InputError, match="nothing to draw"):
        plots.draw([result(["name"], [["a"]])])
