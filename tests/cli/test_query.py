import codecs
import json
from dataclasses import fields

import pytest

from kgneo.cli.asking import OPTIONS, parameter_value
from kgneo.graph import Graph
from kgneo.options import Options
from kgneo.presentation import plots

# Of 32 cars built in Köln, 30 also say Germany. 15 of those are sold there, as are 18 others.
CARS = """
CREATE (de:Country {name: 'Germany'})<-[:country]-(k:City {name: 'Köln'}), (cn:Country {name: 'China'})
FOREACH (i IN range(1, 15) |
  CREATE (de)<-[:assembly]-(a:Car {price: 10})-[:assembly]->(k), (a)-[:soldIn]->(de),
  (de)<-[:assembly]-(:Car {price: 10})-[:assembly]->(k), (cn)<-[:assembly]-(:Car)-[:soldIn]->(de))
FOREACH (i IN range(1, 2) | CREATE (:Car {name: 'Taunus', price: 26})-[:assembly]->(k))
FOREACH (i IN range(1, 3) | CREATE (:Car)-[:soldIn]->(de))"""
GERMAN = "MATCH (c:Car)-[:assembly]->({name: 'Germany'}) RETURN count(c), avg(c.price)"
COLOGNE = 'MATCH (c:Car)-[:assembly]->({name: "Köln"}) RETURN count(c), sum(c.price)'


@pytest.fixture
def cars(cypher):
    cypher(CARS)


def words(text):
    return [line.split() for line in text.splitlines()]


def test_every_option_of_the_library_is_one_of_the_command_line():
    assert set(OPTIONS) == {field.name for field in fields(Options)}


@pytest.mark.parametrize(
    ("text", "value"),
    [("7", 7), ("1.50", 1.5), ("true", True), ('["a", 1]', ["a", 1]), ('"7"', "7"), ("a=b", "a=b"), ("", "")]
    + [(text, text) for text in ("007", "1e5", "NaN", "-Infinity", "-0", "9" * 20)],
)
def test_a_parameter_is_json_unless_that_loses_its_spelling(text, value):
    assert repr(parameter_value(text)) == repr(value)


@pytest.mark.usefixtures("cars")
def test_an_answer_shows_the_literal_count_and_what_each_pattern_added(cli):
    done = cli("query", GERMAN)
    lines = words(done.stdout)
    assert lines[:3] == [["by", "meaning", "literal"], ["count(c)", "32", "30"], ["avg(c.price)", "11", "10"]]
    assert lines[4][0] == "Exact,"
    assert ["assembly/country", "32", "+2"] in lines
    assert "\x1b" not in done.output
    assert cli("query", GERMAN, "--csv").stdout.startswith("count(c),avg(c.price)\n32,11")
    (edge,) = json.loads(cli("query", GERMAN, "--json", "--patterns").stdout)["patterns"]
    assert {p["pattern"]: p["added"] for p in edge["taken"]} == {"assembly": 0, "assembly/country": 2}


@pytest.mark.usefixtures("cars")
def test_explain_shows_evidence_examples_and_how_far_a_near_miss_would_move_the_result(cli, cypher):
    text = cli("explain", GERMAN).stdout
    assert "e.g. Taunus -assembly-> Köln -country-> Germany" in text
    assert "15 of 30" in text.partition("Near misses")[2]
    assert "would move count(c) to 50 (+56.2%)" in text
    assert "Plan: exact" in text
    assert json.loads(cli("explain", GERMAN, "--json").stdout)["rows"] == [[32, 11]]
    assert cypher(cli("explain", GERMAN, "--cypher").stdout)[0].values() == [32, pytest.approx(11)]


@pytest.mark.usefixtures("cars")
def test_question_files_are_read_as_people_save_them(cli, tmp_path):
    text, cell = f"// cars\n{COLOGNE}\n\n", COLOGNE.replace('"', '""')
    for data in (
        codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        text.encode("utf-16"),
        text.replace("\n", "\r").encode("cp1252"),
        f';;\n"{cell}";;\n'.encode(),
    ):
        (tmp_path / "questions").write_bytes(data)
        for source in (tmp_path / "questions", "-"):
            assert json.loads(cli("query", "--file", source, "--json", input=data).stdout)["rows"] == [
                [32, 352]
            ]


@pytest.mark.usefixtures("cars")
def test_a_bad_line_is_reported_by_number_and_the_rest_is_answered(cli):
    done = cli("query", "--file", "-", "--json", input=f"\n{GERMAN.replace('assembly', 'asembly')}\n{GERMAN}")
    bad, good = map(json.loads, done.stdout.splitlines())
    assert done.exit_code == 2
    assert bad["error"].startswith('standard input, line 2: no predicate "asembly"')
    assert good["rows"] == [[32, 11]]


def test_ctrl_c_gives_the_best_interval_so_far(cli, cypher, monkeypatch):
    cypher("CREATE (s:S {name: 's'}) FOREACH (i IN range(1, 9000) | CREATE (:I {v: i})-[:at]->(s))")
    stream = Graph.stream

    def interrupted(*arguments, **options):
        yield next(stream(*arguments, **options))
        raise KeyboardInterrupt

    monkeypatch.setattr(Graph, "stream", interrupted)
    question = "MATCH (i:I)-[:at]->({name: 's'}) RETURN avg(i.v)"
    options = ["--method", "walk", "--error", "0.1%", "--confidence", "99.99%", "--seed", "1", "--json"]
    done = cli("query", question, *options)
    result = json.loads(done.stdout)
    assert (done.exit_code, result["exact"], result["converged"]) == (0, False, False)
    assert result["intervals"][0][0][0] < 4500.5 < result["intervals"][0][0][1]
    assert "warning: interrupted" in done.stderr
    done = cli("query", "--file", "-", *options, input=f"{question}\n{question}\n")
    assert (done.exit_code, len(done.stdout.splitlines())) == (130, 1)


@pytest.mark.usefixtures("cars")
def test_a_plot_is_saved_beside_the_answer(cli, tmp_path):
    pytest.importorskip("matplotlib")
    assert "32" in cli("query", GERMAN, "--plot", tmp_path / "cars.PNG").stdout
    assert (tmp_path / "cars.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "either a question or --file"),
        ([GERMAN, "--csv", "--json"], "does not go with"),
        ([GERMAN, "--error", "5"], "like 0.01 or 1%"),
        ([GERMAN, "--param", "x"], "country=Germany"),
        ([GERMAN, "--plot", "cars.jpg"], ".png or .svg"),
        ([GERMAN, "--plot", "nowhere/cars.png"], "no folder"),
        ([GERMAN, "--plot", "cars.png"], "kgneo[plot]"),
        (["--file", "nowhere.txt"], "cannot read nowhere.txt"),
    ],
)
def test_a_wrong_request_is_refused_before_the_server_is_asked(cli, monkeypatch, arguments, said):
    monkeypatch.setattr(plots, "find_spec", lambda name: None)
    done = cli("query", *arguments, env={"NEO4J_PASSWORD": None, "NEO4J_URI": "no uri"})
    assert (done.exit_code, done.stdout) == (2, "")
    assert said in done.stderr
