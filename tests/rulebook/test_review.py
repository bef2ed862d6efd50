"""`kgneo rules review`, `check` and `diff`, and `kgneo.Rules`."""

import json
import os
import pty
import select
import signal
import termios
import time
import tomllib

import pytest

import kgneo
from kgneo import Rules
from kgneo.embedding import refresh
from kgneo.rulebook.files import RuleFile


def pay(graph, payroll, rules):
    return graph.query(payroll, rules=rules).rows[0][0]


def test_it_asks_only_what_moves_the_questions_and_saves_each_answer(cli, graph, file, reports, payroll):
    done = cli("rules", "review", file, "--file", reports, "--by", "Ada", input="ny")
    assert done.exit_code == 0
    assert "Kim -WORKS_FOR-> Spin <-FUNDS- Top" in done.stdout
    assert "(payroll): 1 more answer may count, and that would move pay to 50,330" in done.stdout
    assert "NEAR" not in done.stdout
    assert done.stdout.endswith("Saved 2 decisions, and left 0 doubts open.\n")
    result = graph.query(payroll, rules=file)
    assert (result.rows, result.doubts()) == ([[50_330]], ())
    entry = tomllib.loads(file.read_text())["predicates"]["WORKS_FOR"]
    assert [(item["path"], item["by"]) for item in entry["never"]] == [("^PAYS", "Ada")]


def test_comments_and_order_survive(cli, file):
    before = file.read_text()
    cli("rules", "review", file, input="yyy")
    after = file.read_text()
    comments = [line.partition("#")[2] for line in before.split("\n") if "#" in line]
    assert [line.partition("#")[2] for line in after.split("\n") if "#" in line and "Uma" not in line] == [
        each for each in comments if "Uma" not in each
    ]
    assert next(line for line in after.split("\n") if "Uma" in line).lstrip().startswith('{path = "^PAYS"')
    assert [*tomllib.loads(after)["predicates"]] == ["WORKS_FOR", "OWNED_BY", "SEAT"]


def test_without_questions_the_largest_doubt_is_first_with_a_path_from_the_graph(cli, file):
    first = cli("rules", "review", file, input="q").stdout
    assert "3 doubts to go\nSEAT may include NEAR.\n  For example, Rival -NEAR-> Ulm" in first


def test_skip_and_undo_leave_the_file_as_it_was(cli, file):
    file.write_bytes(before := file.read_bytes().replace(b"\n", b"\r\n"))
    done = cli("rules", "review", file, input="s y n u u q")
    assert (file.read_bytes(), "left 3 doubts open" in done.stdout) == (before, True)


def test_in_a_terminal_one_key_answers_and_an_interrupt_loses_nothing(spawn, server_environment, file):
    ours, theirs = pty.openpty()
    process = spawn("rules", "review", file, env=server_environment, stdin=theirs, stdout=theirs)

    def await_prompt():
        shown = b""
        while not shown.endswith(b"[q]uit: "):
            assert select.select([ours], [], [], 60)[0], shown
            shown += os.read(ours, 4096)
        while termios.tcgetattr(ours)[3] & termios.ICANON:
            time.sleep(0.01)

    await_prompt()
    os.write(ours, b"y")
    await_prompt()
    os.write(ours, b"\x03")
    assert process.wait(60) == 128 + signal.SIGINT
    assert "SEAT includes NEAR" in Rules.read(file).sentences()
    os.close(ours)
    os.close(theirs)


def test_a_file_that_changed_meanwhile_is_not_overwritten(file):
    (own := RuleFile(str(file))).read()
    file.write_text("format = 1 # mine\n")
    with pytest.raises(kgneo.InputError, match="was changed meanwhile"):
        own.save(own.read())
    assert "mine" in file.read_text()


def settled(graph, file, text, guess, counts):
    file.write_text(f"format = 1\n{text}")
    rules = Rules.read(file)
    return rules.decide(next(each for each in rules.doubts(graph) if each.rules == (guess,)), counts=counts)


TWO_ENTRIES = """
[predicates.WORKS_FOR]
doubts = [{path = "^EMPLOYS", under = "same"}]
[predicates.EMPLOYS]
# kept
same = ["PAYS"]
climbs = [{path = "OWNED_BY", at = "tail"}]
doubts = [{path = "^WORKS_FOR", under = "same"}]
"""


def test_a_wording_that_has_an_entry_brings_it_along(graph, file):
    rules = settled(graph, file, TWO_ENTRIES, "WORKS_FOR may be the same as ^EMPLOYS", True)
    assert rules.sentences() == [
        "WORKS_FOR is the same as ^EMPLOYS",
        "WORKS_FOR is the same as ^PAYS",
        "WORKS_FOR climbs OWNED_BY",
    ]
    assert "# kept" in rules.text
    assert graph.query("MATCH ({name: 'Mid'})-[:PAYS]->(e) RETURN sum(e.salary)", rules=rules).rows == [
        [4030]
    ]


def test_a_refused_wording_is_refused_from_both_sides(graph, file):
    rules = settled(graph, file, TWO_ENTRIES, "WORKS_FOR may be the same as ^EMPLOYS", False)
    assert rules.doubts(graph) == []


def test_a_refusal_for_one_type_leaves_the_others_their_rule(graph, file, payroll):
    text = """[predicates.WORKS_FOR]
        climbs = [{path = "^FUNDS", from = "Company"}]
        doubts = [{path = "^FUNDS", under = "climbs", from = "Town"}]"""
    rules = settled(graph, file, text, "WORKS_FOR may climb ^FUNDS from Town", False)
    assert (pay(graph, payroll, rules), rules.doubts(graph)) == (50_300, [])
    assert rules.sentences()[1] == "WORKS_FOR must not climb ^FUNDS from Town"


@pytest.mark.parametrize(("counts", "total"), [(True, 50_300), (False, 300)])
def test_an_uncertain_rule_that_counts_is_asked_too(graph, file, payroll, counts, total):
    text = '[predicates.WORKS_FOR]\nclimbs = [{path = "^FUNDS", probability = 0.6}, "OWNED_BY"]'
    rules = settled(graph, file, text, "WORKS_FOR may climb ^FUNDS", counts)
    assert (pay(graph, payroll, rules), rules.doubts(graph)) == (total, [])


def test_two_steps_that_matter_only_together_are_one_doubt(graph, file, payroll):
    file.write_text("""format = 1
        [predicates.WORKS_FOR]
        doubts = [{path = "OWNED_BY", under = "climbs"}, {path = "^OWNS", under = "climbs"}]""")
    (doubt,) = (rules := Rules.read(file)).doubts(graph, [payroll])
    assert pay(graph, payroll, rules.decide(doubt, counts=True)) == 310


def test_an_entry_that_is_no_table_stays_open_with_advice(cli, file):
    file.write_text(text := 'format = 1\npredicates.SEAT = {doubts = ["NEAR"]}\n')
    done = cli("rules", "review", file, input="y")
    assert (file.read_text(), "[predicates.SEAT]" in done.stderr) == (text, True)


def test_diff_tells_the_rules_and_the_figures_that_move(cli, file, reports, tmp_path):
    (new := tmp_path / "new.toml").write_text(file.read_text().replace('climbs = ["OWNED_BY"]', ""))
    with reports.open("a") as more:
        more.write("MATCH (e)-[:WORKS_FOR]->(c) RETURN c.name, count(e) AS n;\nMATCH (t:Town) RETURN t.name;")
    lines = cli("rules", "diff", file, new, "--file", reports).stdout.split("\n")
    assert lines[0].startswith("- WORKS_FOR climbs OWNED_BY")
    assert {
        "  pay from 330 to 300 (-9.1%)",
        "  Top: n from 3 to 1 (-66.7%)",
        "  - Mid, 2",
        "  does not move",
    } <= {*lines}


def test_the_name_of_an_entry_and_its_comments_make_no_difference(tmp_path):
    texts = (
        '[predicates.A]\nsame = ["^B"] # x\nclimbs = ["C"]',
        '[predicates.B]\nsame = ["^A"]\nclimbs = [{path = "C", at = "tail"}]',
    )
    for name, text in zip("ab", texts, strict=True):
        (tmp_path / name).write_text(f"format = 1\n{text}")
    assert Rules.read(tmp_path / "a").diff(Rules.read(tmp_path / "b")) == []


CARS = """UNWIND range(0, 3) AS n CREATE (k:Country {name: 'Country ' + n})
    FOREACH (i IN range(1, 15) | CREATE (:Car {name: n + '-' + i})-[:MADE_IN]->(k))"""
REWORDED = "MATCH (c:Car)-[:MADE_IN]->(k) CREATE (c)-[:IS_MADE_IN]->(k)"


def test_check_exits_with_3_once_a_new_wording_has_come(cli, cypher, tmp_path):
    cypher(CARS)
    cli("rules", "infer", "--output", path := tmp_path / "rules.toml")
    assert cli("rules", "check", path).exit_code == 0
    cypher(REWORDED)
    before, done = path.read_bytes(), cli("rules", "check", path)
    assert (done.exit_code, path.read_bytes()) == (3, before)
    assert "+ IS_MADE_IN is the same as MADE_IN (about 0 pairs)" in done.stdout
    cli("rules", "infer", "--output", path)
    assert cli("rules", "check", path).exit_code == 0


def test_check_refuses_without_the_encoder_of_the_file(cli, file):
    file.write_text('format = 1\nencoder = "some/encoder"\n')
    done = cli("rules", "check", file)
    assert (done.exit_code, "KGNEO_ENCODER=some/encoder" in done.stderr) == (2, True)


def test_a_refresh_reports_drift_in_status_and_leaves_the_rules(cli, graph, cypher, database):
    def refreshed():
        refresh(database, vectors={"MADE_IN": [1.0, 0.0], "IS_MADE_IN": [0.0, 1.0]})
        return json.loads(cli("status", "--json").stdout)["rules"]["drift"]

    cypher(CARS)
    (rules := Rules.infer(graph)).push(graph)
    assert "not checked" in cli("status").stdout
    assert refreshed() == []
    cypher(REWORDED)
    (line,) = refreshed()
    assert line in cli("status").stdout
    assert "IS_MADE_IN" in line
    bookmark = database.bookmark()
    assert (refreshed(), database.bookmark(), Rules.pull(graph).text) == ([line], bookmark, rules.text)


def test_a_refusal_takes_nothing_from_a_rule_that_counts(graph, file, payroll):
    text = """[predicates.OWNED_BY]
        same = ["^OWNS"]
        [predicates.WORKS_FOR]
        climbs = [{path = "OWNED_BY", literal = true}]
        doubts = [{path = "^OWNS", under = "climbs", literal = true}]"""
    rules = settled(graph, file, text, "WORKS_FOR may climb ^OWNS", False)
    assert pay(graph, payroll.replace("Top", "Mid"), rules) == 10


def test_a_wording_that_is_refused_keeps_its_climbs(graph, file):
    text = '[predicates.WORKS_FOR]\nsame = [{path = "^PAYS", probability = 0.6}]\nclimbs = ["OWNED_BY"]'
    rules = settled(graph, file, text, "WORKS_FOR may be the same as ^PAYS", False)
    assert graph.query("MATCH ({name: 'Mid'})-[:PAYS]->(e) RETURN e.name", rules=rules).rows == [["Uma"]]


def test_a_merge_keeps_symmetry_and_remarks_and_overrides_no_refusal(graph, file):
    text = """[predicates.SUES]
        climbs = ["OWNS"]
        doubts = [
            # written in C#
            {path = "NEAR", under = "same"},
        ]
        [predicates.NEAR]
        same = ["^NEAR", "SEAT"]
        climbs = [{path = "OWNS", note = "audited"}]  # ticket 12"""
    rules = settled(graph, file, text, "SUES may be the same as NEAR", True)
    assert "SUES holds both ways" in rules.sentences()
    assert [each for each in ("audited", "ticket 12", "written in C#") if each not in rules.text] == []
    with pytest.raises(kgneo.InputError, match="SUES is never SEAT, so merge"):
        settled(
            graph,
            file,
            text.replace('climbs = ["OWNS"]', 'never = ["SEAT"]'),
            "SUES may be the same as NEAR",
            True,
        )


@pytest.mark.parametrize(
    "texts",
    [
        (
            '[predicates.A]\nsame = ["^B"]\ninherits = ["X"]',
            '[predicates.B]\nsame = ["^A"]\ninherits = ["^X"]',
        ),
        ('[predicates.A]\nincludes = ["B", "C"]', '[predicates.A]\nincludes = ["C", "B"]'),
        tuple(f'[predicates.A]\nincludes = [{{path = "B", with = {{k = {value}}}}}]' for value in (1, '"1"')),
    ],
)
def test_diff_misses_nothing_that_can_move_a_figure(tmp_path, texts):
    for name, text in zip("ab", texts, strict=True):
        (tmp_path / name).write_text(f"format = 1\n{text}")
    assert {each.added for each in Rules.read(tmp_path / "a").diff(Rules.read(tmp_path / "b"))} == {
        False,
        True,
    }
