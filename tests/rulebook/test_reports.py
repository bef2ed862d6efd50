"""Files of named statements, their outputs and their exit codes."""

import json

import pytest

from kgneo.cli.question_files import read_questions

REPORTS = """\
/* Monthly; for the board. */
// name: payroll
MATCH (e:Employee)-[:WORKS_FOR]->(:Company {name: 'Top'})  // all of it; with subsidiaries
RETURN sum(e.salary) AS pay;

MATCH (t:Town) WHERE NOT t.name CONTAINS 'a;b'
RETURN t.name;
// name: seats
MATCH (c:Company)-[:SEAT]->(t) RETURN count(c) AS n
"""


@pytest.fixture
def run(cli, file, reports):
    reports.write_text(REPORTS)
    return lambda *arguments: cli("query", "--file", reports, "--rules", file, *arguments)


def test_each_result_gets_a_file_by_its_name_or_number(run, tmp_path):
    folder = tmp_path / "out" / "may"
    assert run("--output-dir", folder).exit_code == 0
    contents = {path.name: path.read_text() for path in folder.iterdir()}
    assert contents == {"payroll.csv": "pay\n330\n", "2.csv": "t.name\nUlm\n", "seats.csv": "n\n1\n"}
    run("--output-dir", folder, "--json")
    assert json.loads((folder / "payroll.json").read_text())["rows"] == [[330]]


def test_an_overrule_holds_for_the_statements_that_have_its_predicate(run):
    done = run("--json", "--include", "WORKS_FOR=WORKS_FOR/^FUNDS")
    assert (done.exit_code, done.stderr) == (0, "")
    assert [json.loads(line)["rows"] for line in done.stdout.splitlines()] == [[[50_330]], [["Ulm"]], [[1]]]
    assert "no question has" in run("--include", "SUES=NEAR").stderr
    assert run("--include", "WORKS_FRO=NEAR").exit_code == 2


def test_fail_on_exits_with_3_after_the_output(run, reports):
    done = run("--csv", "--fail-on", "doubt")
    assert (done.exit_code, "330" in done.stdout, "(seats): 1 more answer" in done.stderr) == (3, True, True)
    assert run("--csv", "--fail-on", "warning").exit_code == 0
    reports.write_text("MATCH (c:Company) WHERE c.name = 'Tpo' RETURN count(c)")
    assert run("--csv", "--fail-on", "warning").exit_code == 3


def test_a_wrong_statement_is_passed_over_and_its_old_file_is_named(run, reports, tmp_path):
    run("--output-dir", tmp_path)
    reports.write_text(REPORTS.replace("sum(e.salary)", "sum(e.salary"))
    done = run("--output-dir", tmp_path, "--fail-on", "doubt")
    assert (done.exit_code, done.stdout.count("Wrote")) == (2, 2)
    assert "line 3 (payroll)" in done.stderr
    assert "payroll.csv is from an earlier run" in done.stderr


@pytest.mark.parametrize("name", ["../up", "Payroll", "2", "a/b"])
def test_a_name_that_is_no_file_of_its_own_is_refused_before_any_is_written(run, reports, tmp_path, name):
    reports.write_text(REPORTS.replace("name: seats", f"name: {name}"))
    assert (run("--output-dir", tmp_path / "out").exit_code, (tmp_path / "out").exists()) == (2, False)


ONE, TWO = "MATCH (a) RETURN a", "MATCH (b) RETURN b"
SELECT = "SELECT ?a { ?a <http://a/p> 1 ; <q> 2 }"
FILES = {
    f"{ONE}\n{TWO}\n": [ONE, TWO],
    f"{ONE};\n# note\n{TWO}\n{ONE};": [ONE, TWO, ONE],
    f"{ONE}\nMATCH (oops\n{TWO}": [ONE, "MATCH (oops", TWO],
    f"{ONE}\nLIMIT 1;\n{TWO};": [f"{ONE}\nLIMIT 1", TWO],
    f"{ONE}\nUNION\n{ONE};": [f"{ONE}\nUNION\n{ONE}"],
    f"{ONE}\nLIMT 1;\n{TWO};\n{TWO};": [f"{ONE}\nLIMT 1", TWO, TWO],
    f"{ONE}; {TWO};\n{ONE};": [ONE, TWO, ONE],
    f"/* old:\n{ONE};\n*/\n{TWO};": [TWO],
    f"MATCH (a) WHERE a.b = = 1\n{ONE};": [f"MATCH (a) WHERE a.b = = 1\n{ONE}"],
    "RETURN 1\nRETURN 2;": ["RETURN 1", "RETURN 2"],
    "MATCH (a)\nRETURN a": ["MATCH (a)\nRETURN a"],
    f"{SELECT}\nLIMIT 5;\n# note\n{ONE};": [f"{SELECT}\nLIMIT 5", ONE],
    f"{SELECT}\n{ONE}": [SELECT, ONE],
}


@pytest.mark.parametrize("text", FILES)
def test_a_cypher_file_is_read_by_lines_only_if_those_are_questions(tmp_path, text):
    (path := tmp_path / "questions.cypher").write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert [each.text for each in read_questions(str(path), None)] == FILES[text]


def test_a_name_behind_a_statement_is_that_statement_s(tmp_path):
    (path := tmp_path / "questions.cypher").write_text(
        "MATCH (a)\nRETURN a; // name: one\nRETURN 2; // name: two"
    )
    assert [each.name for each in read_questions(str(path), None)] == ["one", "two"]
