"""The laws on a firm whose figures can be added up by hand.

Eva (10) and Ole (20) work for Sub, which Mid owns, which Top owns. Ida (300) works for Top.
"""

import json
import random

import pytest

import kgneo
from kgneo.planning import planner

FIRM = """
CREATE (sub:Company {name: 'Sub', sector: 'rail'})-[:OWNED_BY]->(mid:Company {name: 'Mid', sector: 'rail'}),
  (top:Company:Holding {name: 'Top', sector: 'air'})-[:OWNS]->(mid),
  (:Employee {name: 'Eva', salary: 10})-[:WORKS_FOR]->(sub),
  (sub)-[:EMPLOYS]->(:Employee {name: 'Ole', pay: 20}),
  (ida:Employee {name: 'Ida', salary: 300})-[:WORKS_FOR]->(top), (top)-[:EMPLOYS]->(ida)"""
RULES = """
[predicates.WORKS_FOR]
same = ["^EMPLOYS"]
climbs = ["OWNED_BY"]
[predicates.OWNED_BY]
same = ["^OWNS"]
[attributes.salary]
same = ["pay"]
"""
WORKS = "MATCH (e:Employee)-[:WORKS_FOR]->(c:Company)"
ROLL_UP = [["Mid", 30], ["Sub", 30], ["Top", 330]]

# A statement, its rows, and whether it has to warn that levels overlap.
CASES = [
    ("MATCH ()<-[:WORKS_FOR]-(e)-[:WORKS_FOR]->({name: 'Sub'}) RETURN count(DISTINCT e)", [[2]], False),
    ("MATCH ({name: 'Eva'})-[:WORKS_FOR]->() RETURN count(*)", [[3]], True),
    ("MATCH (e:Employee)-[:WORKS_FOR|EMPLOYS]-() RETURN sum(e['salary'])", [[330]], False),
    ("MATCH (e:Employee) WITH e{.salary} RETURN sum(e.salary)", [[330]], False),
    (f"{WORKS} RETURN sum(e.salary)", [[330]], False),
    (f"{WORKS} RETURN c.name, sum(e.salary) / 1", ROLL_UP, True),
    (
        "MATCH (c)-[:EMPLOYS]->(e) WITH * RETURN count(*), max(c.name), count(DISTINCT c)",
        [[3, "Top", 3]],
        True,
    ),
    ("MATCH (e)-[:WORKS_FOR]->(c:Holding) RETURN c.name, count(e), count(*) * 1", [["Top", 3, 3]], False),
    ("MATCH (e)-[:WORKS_FOR*1]->(c) RETURN c.name, count(*)", [["Sub", 2], ["Top", 1]], False),
    (
        f"{WORKS} WITH e, c ORDER BY e.name LIMIT 2 RETURN e.name, c.name",
        [["Eva", "Sub"], ["Ida", "Top"]],
        True,
    ),
    (f"{WORKS} WITH e.name AS n ORDER BY n DESC RETURN collect(n)", [[["Ole", "Ida", "Eva"]]], False),
    (
        f"{WORKS} UNWIND [1, 2] AS n WITH e, c, n WHERE c.name <> 'Sub' RETURN sum(n * e.salary)",
        [[990]],
        False,
    ),
    (
        f"{WORKS} RETURN CASE c.sector WHEN 'rail' THEN 1 END AS k, sum(e.salary)",
        [[1, 30], [None, 330]],
        True,
    ),
    (
        f"CALL () {{ {WORKS} RETURN e, c UNION ALL RETURN null AS e, null AS c }} "
        "RETURN c.name, sum(e.salary)",
        [*ROLL_UP, [None, 0]],
        True,
    ),
    (
        f"{WORKS} WHERE e.salary = 10 RETURN c.name AS n UNION RETURN 'Top' AS n",
        [["Mid"], ["Sub"], ["Top"]],
        True,
    ),
    ("MATCH (c:Company) OPTIONAL MATCH (e)-[:WORKS_FOR]->(c) RETURN sum(e.salary)", [[330]], False),
    (
        "MATCH (c:Company) RETURN c.name, COUNT { ()-[:WORKS_FOR]->(c) } ORDER BY c.name",
        [["Mid", 2], ["Sub", 2], ["Top", 3]],
        True,
    ),
    (
        "MATCH (e {name: 'Eva'}) RETURN [(e)-[:WORKS_FOR]->(c WHERE c.name < 'S') | c.name]",
        [[["Mid"]]],
        False,
    ),
    (f"{WORKS}-[:OWNED_BY*0..]->(h) RETURN h.name, sum(e.salary)", ROLL_UP, True),
    (f"{WORKS}<-[:OWNED_BY*0..]-(h {{name: 'Mid'}}) RETURN sum(e.salary)", [[330]], True),
    (f"{WORKS}-[:OWNED_BY*0..1]->(h {{name: 'Top'}}) RETURN sum(e.salary)", [[330]], True),
    (f"{WORKS}-[:OWNED_BY*0..]->(h {{name: 'Top'}}) RETURN count(DISTINCT c)", [[3]], True),
    ("MATCH (e)-[:WORKS_FOR]->(:Holding)-[:OWNED_BY*0..]->() RETURN sum(e.salary)", [[330]], False),
    (f"{WORKS}-[:OWNED_BY]->(d)<-[:WORKS_FOR]-(e) RETURN count(*) * 1", [[2]], True),
    (
        "MATCH (c)-[:OWNED_BY*]->({name: 'Top'}) WHERE (c)-[:OWNED_BY*..1]->(:Holding) RETURN c.name",
        [["Mid"]],
        False,
    ),
]


@pytest.fixture
def firm(graph, cypher, rules):
    cypher(FIRM)
    path = rules(RULES)
    return lambda text, *given, **options: graph.query(text, *given, **{"rules": path} | options)


def test_a_stored_edge_counts_at_one_end_in_each_group(firm, subtests):
    for text, rows, warns in CASES:
        with subtests.test(text):
            result = firm(text)
            assert (sorted(result.rows) if "UNION RETURN" in text else result.rows) == rows
            assert [each[:14] for each in result.warnings[:1]] == ["levels overlap"] * warns


def test_the_warning_gives_the_figure_without_the_climb_in_every_door(firm, cli, rules, graph, cypher):
    cypher("MATCH (top {name: 'Top'}) CREATE (top)-[:SEATED_IN]->(:Country {name: 'Chile'})")
    text = f"{WORKS}-[:SEATED_IN]->(:Country) RETURN sum(e.salary)"
    result, path = firm(text), rules(RULES)
    (warning,) = result.warnings
    assert result.rows == [[330]]
    assert "Without the climb, sum(e.salary) is 300." in warning
    assert "WORKS_FOR*1" in warning
    assert warning in " ".join(cli("query", text, "--csv", "--rules", path).stderr.split())
    printed = json.loads(cli("query", text, "--json", env={"KGNEO_RULES": path}).stdout)
    assert (printed["rows"], printed["warnings"], printed["rules"]) == ([[330]], [warning], result.rules)
    assert [*map(list, cypher(graph.cypher(text, rules=path)))] == [[330]]
    assert result.literal().rows == [[300]]


def test_a_pair_has_one_wording_and_is_told_of_the_edges_that_differ(graph, cypher, rules):
    cypher(
        "CREATE (s:Server)-[:billed {month: 9, cost: 1}]->(t:Team), "
        "(s)-[:billed {month: 10, cost: 10}]->(t), "
        "(s)-[:BILLED {month: 10, cost: 10}]->(t), (s)-[:BILLED {month: 11, cost: 100}]->(t)"
    )
    text, same = "MATCH ()-[b:BILLED]->() RETURN sum(b.cost)", '[predicates.BILLED]\nsame = ["billed"]\n'
    plain, keyed = (graph.query(text, rules=rules(same + key)) for key in ("", 'key = ["month"]'))
    assert (plain.rows, keyed.rows, keyed.warnings) == ([[110]], [[111]], [])
    assert "With those edges too, sum(b.cost) is 111." in plain.warnings[0]
    assert plain.rules != keyed.rules


def test_edges_with_properties_climb_apart_and_two_wordings_at_two_levels_warn(graph, cypher, rules):
    cypher(
        "CREATE (a:City)-[:IN]->(no:Country {name: 'Norway'})<-[:IN]-(b:City), "
        "(a)<-[:LIVED {years: 3}]-(:Person)-[:LIVED {years: 8}]->(b), (a)<-[:LIVED]-(:Person)-[:LIVED]->(b), "
        "(a)<-[:LIVED]-(:Person)-[:STAYED]->(no)"
    )
    path = rules('[predicates.LIVED]\nsame = ["STAYED"]\nclimbs = ["IN"]')
    result = graph.query("MATCH ()-[r:LIVED]->(:Country) RETURN count(r), sum(r.years)", rules=path)
    assert (result.rows, result.warnings) == ([[4, 11]], [])
    result = graph.query("MATCH ()-[r:LIVED]->() RETURN count(r)", rules=path)
    assert result.rows == [[6]]
    assert "With only the lower one, count(r) is 5." in result.warnings[0]


def test_items_hold_only_for_their_types_and_properties_in_every_method(graph, cypher, rules):
    odd = "x'}) RETURN 1 //"
    cypher(
        "CREATE (k:Country {name: 'Peru'})-[:CONTAINS]->(lima:City), (k)-[:CONTAINS]->(ship:Ship) "
        "FOREACH (i IN range(1, 5) | CREATE (:Shop)-[:REL {kind: $odd}]->(lima), "
        "(:Kiosk)-[:REL {kind: $odd}]->(ship)) "
        "CREATE (:Kiosk)-[:REL {kind: $odd, ended: 1}]->(lima), (:Shop)-[:REL {kind: 'y'}]->(k), "
        "(:Kiosk)-[:RENTS {rent: 5}]->(:Stall)-[:ON]->(lima)",
        odd=odd,
    )
    path = rules(
        f'[predicates.AT]\nincludes = [{{path = "REL", with = {{kind = "{odd}"}}, without = ["ended"]}}, '
        '"RENTS/ON"]\n'
        'climbs = [{path = "^CONTAINS", from = "City"}]\n[types.Outlet]\nincludes = ["Shop", "Kiosk"]'
    )
    text = "MATCH (x:Outlet)-[:AT]->({name: 'Peru'}) RETURN count(x)"
    for method in ("exact", "ssb", "walk", "probe"):
        result = graph.query(text, rules=path, method=method, seed=0)
        assert (result.rows, result.warnings) == ([[6]], []), method
    assert {each.pattern: each.answers for each in result.patterns()[0].taken} == {
        "REL/^CONTAINS": 5,
        "RENTS/ON/^CONTAINS": 1,
    }
    chained = graph.query("MATCH (:Kiosk)-[r:AT]->(:City) RETURN count(r), max(r.rent)", rules=path)
    assert chained.rows == [[1, None]]
    assert "has no properties of its own" in chained.warnings[0]


def test_same_as_and_sparql_follow_the_laws(cli, graph, rules, tmp_path):
    (data := tmp_path / "firm.ttl").write_text(
        "@prefix : <http://example.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
        ":sub a :Company; :ownedBy :mid . :mid a :Company; owl:sameAs :mid2 .\n"
        ":top a :Company; :owns :mid2 .\n"
        ":eva :salary 10; :worksFor :sub . :ida :salary 300 . :top :employs :ida ."
    )
    assert cli("load", data).exit_code == 0
    path = rules(
        '[predicates.staffOf]\nsame = ["worksFor", "^employs"]\nclimbs = ["ownedBy"]\n'
        '[predicates.ownedBy]\nsame = ["^owns"]'
    )
    for text, rows in (
        ("MATCH (e)-[:staffOf]->(c:Company) RETURN sum(e.salary) / 1, count(DISTINCT c)", [[310, 3]]),
        ("SELECT (SUM(?s) AS ?sum) { ?c a :Company OPTIONAL { ?e :staffOf ?c; :salary ?s } }", [[310]]),
        ("SELECT (COUNT(*) AS ?n) { ?e :staffOf ?c . ?c a :Company }", [[2]]),
        ("SELECT (SUM(?s) AS ?sum) { ?e :salary ?s; :staffOf ?c FILTER (?c = :top) }", [[310]]),
    ):
        assert graph.query(text, rules=path).rows == rows, text


def test_options_beat_the_file_and_scores_are_refused_beside_it(firm, rules, address):
    text = "MATCH (e:Employee)-[:WORKS_FOR]->({name: 'Top'}) RETURN count(e)"
    assert [firm(text, **o).rows for o in ({}, {"hops": 2}, {"match": "literal"})] == [[[3]], [[1]], [[1]]]
    assert firm(text, exclude="^EMPLOYS/OWNED_BY/^OWNS").rows == [[2]]
    for option in ({"tau": 0.5}, {"match": "paper"}, {"assume": "OWNS=parts"}):
        with pytest.raises(kgneo.InputError, match="a rule file infers nothing"):
            firm(text, **option)
    with kgneo.connect(
        address.uri, address.auth, rules=rules('[predicates.WORKS_FOR]\nclimbs = ["OWNED_BI"]', "slip.toml")
    ) as slipped:
        result = slipped.query(text)
    assert result.rows == [[1]]
    assert result.warnings[0].endswith('slip.toml, line 3: no predicate "OWNED_BI"; did you mean "OWNED_BY"?')


def test_a_climb_that_the_statement_takes_itself_is_not_followed_twice(firm, graph, rules):
    text = f"{WORKS}-[:OWNED_BY*0..]->({{name: 'Top'}}) RETURN sum(e.salary)"
    unclimbed = rules(RULES.replace('climbs = ["OWNED_BY"]', ""), "unclimbed.toml")
    assert graph.cypher(text, rules=rules(RULES)) == graph.cypher(text, rules=unclimbed)
    assert "Without the climb, the result is the same." in firm(text).warnings[0]


def test_a_remark_does_not_change_what_an_item_means(graph, cypher, rules):
    cypher("CREATE (:P {name: 'a'})-[:WED]->(:P {name: 'b'})")
    path = rules('[predicates.MARRIED]\nsame = [{path = "^MARRIED", note = "by law"}]\nincludes = ["WED"]')
    assert graph.query("MATCH (x:P)-[:MARRIED]->(:P) RETURN count(x)", rules=path).rows == [[2]]


def test_a_fingerprint_follows_only_the_entries_that_were_used(firm, rules, cypher):
    text = "MATCH (c)-[:OWNED_BY]->({name: 'Top'}) RETURN count(c)"
    before = firm(text).rules
    cypher("CREATE (:Company)-[:OWNED_BY]->(:Company)")
    assert firm(text, rules=rules(RULES.replace('climbs = ["OWNED_BY"]', ""), "other.toml")).rules == before
    assert firm(text, include="OWNED_BY+").rules != before


def test_a_name_in_a_filter_that_no_node_has_is_a_warning(firm):
    result = firm("MATCH (c:Company) WHERE c.name IN $names RETURN count(c)", {"names": ["Sub", "Topp"]})
    assert result.rows == [[1]]
    assert ['did you mean "Top"?' in warning for warning in result.warnings] == [True]


SPELLINGS = [
    "MATCH (e:Employee)-[:WORKS_FOR]->(c:Company {tier: $tier})",
    "MATCH (c)-[:EMPLOYS]->(e) WHERE c:Company AND c.tier = $tier",
    "MATCH (c:Company) MATCH (e)-[:WORKS_FOR]->(c) WITH e, c WHERE c.tier = $tier",
    "CALL () { MATCH (e)-[:WORKS_FOR]->(c) RETURN e, c } MATCH (c:Company WHERE c.tier = $tier)",
]


def random_firm(chance, cypher, employees):
    """Firms with up to two owners, and each employee's salary with the tiers of all the firms above them."""
    tiers, owners = [chance.randrange(3) for _ in range(12)], [[]]
    owners += (chance.sample(range(firm), min(firm, chance.choice([1, 1, 2]))) for firm in range(1, 12))
    staff = [[chance.randrange(12), chance.randrange(100), chance.random() < 0.3] for _ in range(employees)]
    cypher("MATCH (n) DETACH DELETE n")
    cypher(
        "UNWIND $tiers AS tier CREATE (c:Company {tier: tier}) WITH collect(c) AS firms "
        "CALL (firms) { UNWIND $owned AS pair "
        "  WITH firms[pair[0]] AS a, firms[pair[1]] AS b, pair[2] AS turned "
        "  FOREACH (_ IN [1][..turned] | CREATE (b)-[:OWNS]->(a)) "
        "  FOREACH (_ IN [1][turned..] | CREATE (a)-[:OWNED_BY]->(b)) } "
        "UNWIND $staff AS row WITH firms[row[0]] AS c, row CREATE (e:Employee {salary: row[1], pay: 0}) "
        "FOREACH (_ IN [1][..toInteger(row[2])] | CREATE (c)-[:EMPLOYS]->(e)) "
        "FOREACH (_ IN [1][toInteger(row[2])..] | CREATE (e)-[:WORKS_FOR]->(c))",
        tiers=tiers,
        owned=[[firm, owner, (firm + owner) % 2] for firm in range(12) for owner in owners[firm]],
        staff=staff,
    )

    def above(firm):
        return {tiers[firm]}.union(*map(above, owners[firm]))

    return [(salary, above(firm)) for firm, salary, _ in staff]


def test_equivalent_spellings_give_the_true_total_on_random_firms(graph, cypher, rules):
    for seed in range(2):
        staff, path = random_firm(random.Random(seed), cypher, 30), rules(RULES)
        totals = {tier: sum(salary for salary, tiers in staff if tier in tiers) for tier in range(3)}
        grouped = graph.query(f"{WORKS} RETURN c.tier, sum(e.salary)", rules=path, strict=True).rows
        assert dict(map(tuple, grouped)) == totals
        for start in SPELLINGS:
            result = graph.query(f"{start} RETURN sum(e.salary)", {"tier": 1}, rules=path, strict=True)
            assert result.rows == [[totals[1]]], (seed, start)


def test_a_samples_interval_holds_the_exact_figure_under_the_laws(graph, cypher, rules, monkeypatch):
    monkeypatch.setattr(planner, "SMALL", 100)
    staff, path = random_firm(random.Random(0), cypher, 3000), rules(RULES)
    truth = sum(salary for salary, tiers in staff if 1 in tiers)
    text, held = f"{WORKS} WHERE c.tier = 1 RETURN sum(e.salary) * 1.0", 0
    for seed in range(20):
        result = graph.query(text, rules=path, method="probe", error=0.15, confidence=0.99, seed=seed)
        (((low, high),),) = result.intervals
        assert not result.exact
        held += low <= truth <= high
    # At 99%, three or more misses in twenty come once in a thousand runs.
    assert held >= 18
    late = graph.query(f"{SPELLINGS[2]} RETURN sum(e.salary)", {"tier": 1}, rules=path, method="probe")
    assert (late.rows, late.exact) == ([[truth]], True)
