"""`kgneo rules infer` and `show`."""

import random
import tomllib

import pytest

from kgneo.graph import Graph
from kgneo.matching import files
from kgneo.matching.verdicts import decide
from kgneo.rules.ruleset import Entry, Item, RuleSet, Support
from kgneo.store.steps import Step

QUESTIONS = [
    "MATCH (x:Car)-[:assembly]->(k:Country) RETURN k.name, count(x) ORDER BY k.name",
    "MATCH (k:Country)-[:builds]->(x:Car) RETURN k.name, count(x) ORDER BY k.name",
    "MATCH (x:Shop)-[:country]->(k:Country) RETURN k.name, count(x) ORDER BY k.name",
    "MATCH (k:Country)-[:borders]->(other) RETURN k.name, count(other) ORDER BY k.name",
    "MATCH (x:Car) RETURN sum(x.unitCost)",
]
COUNT = "MATCH (x:Car)-[:assembly]->({name: 'Country 0'}) RETURN count(x)"


def facts(world):
    """Climbs, an inverse wording, a chain of keys, a symmetric predicate and an odd name."""
    built = [(f"Country {i % 4}", "builds", f"Car {i}") for i in (*range(40), *range(60, 68))]
    shops = [(f"Shop {i}", "address", f"Address {i}") for i in range(24)]
    addresses = [(f"Address {i}", "city", f"City {i % 8}") for i in range(24)]
    borders = [(f"Country {i}", "borders", f"Country {i + 1}") for i in range(3)]
    odd = [(f"Shop {i}", 'lies "in" #`x`', f"City {i % 8}") for i in range(24)]
    return world.factories() + built + shops + addresses + borders + odd


@pytest.fixture
def file(world, cli, tmp_path):
    world.plant(facts(world))
    world.cypher("MATCH (a {name: 'Car 0'}), (b {name: 'Car 1'}) SET a.unitCost = 1, b.unit_cost = 10")
    path = tmp_path / "rules.toml"
    assert cli("rules", "infer", "--output", path).exit_code == 0
    return path


def test_the_file_gives_the_figures_of_inference(world, file):
    inferred = [world.graph.query(text).rows for text in QUESTIONS]
    assert [world.graph.query(text, rules=file).rows for text in QUESTIONS] == inferred
    assert [rows[0] for rows in inferred] == [*(["Country 0", n] for n in (17, 17, 6, 1)), [11]]
    assert inferred[3][1] == ["Country 1", 2]


def test_the_same_graph_gives_the_same_bytes_and_nothing_is_written_to_it(world, cli, file):
    first, bookmark = file.read_bytes(), world.database.bookmark()
    cli("rules", "infer", "--output", file)
    assert (file.read_bytes(), world.database.bookmark()) == (first, bookmark)
    world.cypher("MATCH (n:Resource) DETACH DELETE n")
    world.plant(random.Random(0).sample(facts(world), len(facts(world))))
    world.cypher("MATCH (a {name: 'Car 0'}), (b {name: 'Car 1'}) SET a.unitCost = 1, b.unit_cost = 10")
    assert cli("rules", "infer").stdout.encode() == first


def test_an_item_says_how_likely_it_is_and_why_with_an_example(file):
    (climb, *_) = tomllib.loads(file.read_text())["predicates"]["assembly"]["climbs"]
    assert (climb["path"], climb["probability"] > 0.9) == ("country", True)
    assert "-country-> Country" in climb["example"]
    assert "some subjects lead to both ends of the step (+" in climb["reason"]


def test_what_people_decided_stays_with_their_comments(world, cli, file):
    own = (
        '# Checked in March.\nformat = 1\n\n[predicates.assembly]\nnever = ["^builds"]  # sales, not plants\n'
    )
    file.write_text(own)
    for _ in range(2):
        cli("rules", "infer", "--output", file)
        assert all(line in file.read_text() for line in own.splitlines())
        assert world.graph.query(COUNT, rules=file).rows == [[15]]


@pytest.mark.parametrize(
    ("own", "count"),
    [
        ('[predicates.assembly]\nnever = ["assembly/country"]', 12),
        ('[predicates.PRODUCED]\nsame = ["assembly"]', 17),
        (
            '[predicates.assembly]\nkey = ["a"]\n[types.W]\nincludes = ["Car"]\n[predicates.city]',
            17,
        ),
        ('[predicates.assembly]\nclimbs = ["city"]  # Ours.\r', 17),
    ],
    ids=["a refused climb", "a defined name", "scattered tables", "a list of people's own"],
)
def test_rules_are_inferred_around_what_people_wrote(world, cli, file, own, count):
    file.write_bytes(f"format = 1\n{own}\n".encode())
    written = []
    for _ in range(3):
        assert cli("rules", "infer", "--output", file).exit_code == 0
        written.append(file.read_bytes())
    assert written[1] == written[2]
    assert world.graph.query(COUNT, rules=file).rows == [[count]]


@pytest.mark.parametrize(
    "edit",
    [
        lambda line: f"# Checked.\n{line}",
        lambda line: f"{line}; checked",
        lambda line: line.replace("0.", "0.9", 1),
    ],
    ids=["a comment above", "a comment on it", "an edit"],
)
def test_an_inferred_line_that_was_touched_stays_and_the_others_go(world, cli, file, edit):
    (line,) = [line for line in file.read_text().splitlines() if '"^borders"' in line]
    file.write_text(file.read_text().replace(line, edit(line)))
    world.cypher("MATCH (:Car)-[r]-() DELETE r")
    world.cypher("MATCH (n:Car) REMOVE n.unitCost, n.unit_cost")
    cli("rules", "infer", "--output", file)
    assert edit(line) in (text := file.read_text())
    assert (text.count('"^borders"'), "assembly" in text, "unitCost" in text) == (1, False, False)


def test_a_wording_that_people_add_to_a_step_is_climbed(world, cli, file):
    world.plant([("Car new", "assembly", "City new"), ("City new", "r5", "Country new")])
    file.write_text('format = 1\n[predicates.country]\nsame = ["r5"]\n')
    cli("rules", "infer", "--output", file)
    assert world.graph.query(COUNT.replace("Country 0", "Country new"), rules=file).rows == [[1]]


def test_a_rejected_wording_keeps_its_own_rules_in_the_file(world, cli, file):
    decide(world.database, "builds", ["^assembly"], accepted=False)
    assert cli("rules", "infer", "--output", file).exit_code == 0
    assert world.graph.query(QUESTIONS[1], rules=file).rows[0] == ["Country 0", 12]


def test_stored_verdicts_are_written_into_the_file(world, cli, file):
    decide(world.database, "assembly", ["(assembly|^builds)/country+"], accepted=False)
    cli("rules", "infer", "--output", file)
    assert Graph(world.database).query(COUNT).rows == world.graph.query(COUNT, rules=file).rows == [[12]]


def test_a_file_that_cannot_be_read_or_written_is_left_as_it_was(cli, file):
    file.write_text("format = 1\n[predicates.assembly]\nclimb = []\n")
    done = cli("rules", "infer", "--output", file)
    assert (done.exit_code, "line 3" in done.stderr, "climb = []" in file.read_text()) == (2, True, True)
    file.write_text('format = 1\npredicates = {assembly = {key = ["a"]}}\n')
    done = cli("rules", "infer", "--output", file)
    assert (done.exit_code, "[predicates.assembly]" in done.stderr) == (2, True)
    done = cli("rules", "infer", "--output", file.parent / "absent" / "rules.toml")
    assert (done.exit_code, "cannot write" in done.stderr) == (2, True)


def test_an_empty_graph_has_a_file_without_entries(database, cli):
    assert tomllib.loads(cli("rules", "infer").stdout) == {"format": 1}


def test_show_tells_the_rules_in_sentences_with_their_origin(cli, file):
    shown = cli("rules", "show", "builds").stdout
    for part in (
        "assembly is the same as ^builds.",
        "assembly climbs country.",
        "the base rate",
        "^assembly",
    ):
        assert part in shown
    shown = cli("rules", "show", "--rules", file).stdout
    for part in ("borders holds both ways.", "rules.toml, line", "The attribute unitCost is also unit_cost."):
        assert part in shown
    assert 'did you mean "assembly"' in cli("rules", "show", "asembly").stderr


def test_a_file_keeps_the_doubts_that_are_expected_to_bring_most(monkeypatch):
    def entry(name, probability, pairs):
        return Entry(
            name, doubts=(Item((Step("x"),), probability=probability, support=Support(brings=pairs)),)
        )

    monkeypatch.setattr(files, "MOST_DOUBTS", 1)
    rules = files._with_fewer_doubts(RuleSet((entry("a", 0.4, 1), entry("b", 0.3, 9), entry("c", 0.2, 10))))
    assert [each.name for each in rules.predicates] == ["b"]
    assert "the 1 weightiest of 3 doubts" in rules.warnings[0]
