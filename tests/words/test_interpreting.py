"""Words on a graph that kgneo did not load, with no index and its own naming habits."""

import json

import pytest

from kgneo.errors import InputError

GRAPH = """
CREATE (de:Country {name: 'Germany', code: 'DE', population: 83}),
  (it:Country {name: 'Italy', population: 59}),
  (munich:City {name: 'Munich'})-[:IN_COUNTRY]->(de), (:City {name: 'Rome'})-[:IN_COUNTRY]->(it),
  (band:Band {name: 'Germany'}), (vw:Company {name: "O'Brien Motors"})-[:BASED_IN]->(de),
  (ann:Person {name: 'Ann Lee', birthDate: date('1950-03-01')})-[:BORN_IN]->(munich),
  (bo:Person {name: 'Bo Ek', birthDate: date('1990-03-01')})-[:BORN_IN]->(it), (ann)-[:INFLUENCED]->(bo)
FOREACH (n IN range(1, 4) |
  CREATE (de)<-[:MADE_IN]-(car:Car {name: 'G' + n, listPrice: 1000 * n, length: n, colour: 'red'}),
    (car)-[:DESIGNED_BY]->(ann), (vw)-[:SELLS]->(car))
CREATE (it)<-[:MADE_IN]-(:Car {name: 'F', listPrice: 9000, length: 2, colour: 'blue'})-[:DESIGNED_BY]->(bo)
"""
ANSWERS = {
    "average price of cars made in Germany": [[2500]],
    "cars germany count": [[4]],
    "How many Italian automobiles are there?": [[1]],
    "total price of cars not made in DE": [[9000]],
    "number of cars with a price between 2k and 3,000": [[2]],
    "how many cars are longer than 2 and cost at most 3000": [[1]],
    "people born before 1960": [["Ann Lee"]],
    "number of cars per country": [["Germany", 4], ["Italy", 1]],
    "max price by colour": [["blue", 9000], ["red", 4000]],
    "Which country has the fewest cars?": [["Italy", 1]],
    "the 2 most expensive cars": [["F", 9000], ["G4", 4000]],
    "countries with more than three cars": [["Germany"]],
    "how many cars were designed by people born in Italy": [[1]],
    "who was influenced by ann lee": [["Bo Ek"]],
    "how many cars does O'Brien Motors sell": [[4]],
    "population of Italy": [["Italy", 59]],
}


def test_the_first_reading_gives_the_meant_rows(cypher, graph, subtests):
    cypher(GRAPH)
    for words, rows in ANSWERS.items():
        with subtests.test(words):
            first = graph.interpret(words)[0]
            assert (graph.query(first).rows, first.unplaced) == (rows, ()), first


def test_words_without_a_place_are_named_and_nonsense_is_refused(cypher, graph):
    cypher(GRAPH)
    assert graph.interpret("how many rusty cars in Narnia")[0].unplaced == ("rusty", "Narnia")
    assert "or" in graph.interpret("cars made in Italy or Germany")[0].unplaced
    assert graph.interpret("cars longer than 2 km")[0].unplaced == ("km",)
    hostile = graph.interpret("cars'}) DETACH DELETE x //")[0]
    assert (hostile, hostile.unplaced) == ("MATCH (x:Car) RETURN x.name", ("DETACH DELETE x",))
    for words, problem in (
        ("", "1 to 40 words"),
        ("car " * 41, "1 to 40"),
        ("blah", "could not make a question"),
    ):
        with pytest.raises(InputError, match=problem):
            graph.interpret(words)


def test_the_command_and_the_shell_show_the_statement_and_other_readings(cypher, cli):
    cypher(GRAPH)
    done = cli("ask", "longest", "shiny car")
    assert done.stdout.startswith("MATCH (x:Car) WHERE x.length IS NOT NULL RETURN x.name, x.length ORDER BY")
    assert "Other readings, for --reading N:\n2  MATCH" in done.stdout
    assert 'could not place "shiny"' in done.stderr
    second = json.loads(cli("ask", "longest shiny car", "--json", "--reading", 2).stdout)
    assert (second["statement"], second["unplaced"][0]) == (second["readings"][1], "shiny")
    assert "there is no reading 9" in cli("ask", "cars", "--reading", 9).stderr
    shell = cli("shell", "--match", "literal", input="longest car\n:reading 2\n")
    assert shell.exit_code == 0
    assert [line for line in shell.stdout.splitlines() if line.startswith("MATCH")] == second["readings"][:2]
    assert "never writes" in cli("shell", input="DELETE car\n").stderr
