"""`kgneo why`, and who fell out."""

import json

import pytest

from kgneo import InputError

SPELLINGS = {
    "plain": "MATCH (e:Employee)-[:WORKS_FOR]->(:Company {name: 'Top'}) RETURN sum(e.salary)",
    "where": "MATCH (e:Employee)-[:WORKS_FOR]->(c:Company) WHERE c.name = 'Top' RETURN count(e)",
    "with": "MATCH (e:Employee)-[:WORKS_FOR]->(c) WITH c, e AS x WHERE c.name = $top RETURN x.name",
    "later": "MATCH (c {name: 'Top'}) WITH c LIMIT 1 MATCH (:Employee)-[:WORKS_FOR]->(c) RETURN count(*)",
    "union": "RETURN 1 AS n UNION MATCH (e:Employee)-[:WORKS_FOR]->({name: 'Top'}) RETURN count(e) AS n",
    "exists": "MATCH (e:Employee) WHERE EXISTS { (e)-[:WORKS_FOR]->({name: 'Top'}) } RETURN count(e)",
}
EVA = "Eva -WORKS_FOR-> Sub -OWNED_BY-> Mid <-OWNS- Top"


@pytest.fixture
def why(graph, file):
    def account(text, name, **options):
        (found,) = graph.why(text, name, {"top": "Top"}, rules=file, **options).entities
        return found

    return account


def paths(account, counts=True):
    return [" ".join(each.path) for each in account.paths if each.counts == counts]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_counted_entity_has_its_path_and_its_rules(why, spelling):
    account = why(SPELLINGS[spelling], "Eva")
    assert (account.matched, paths(account)) == (True, [EVA])
    rules = [rule.partition(". From ")[0] for rule in account.paths[0].rules]
    assert rules == ["WORKS_FOR climbs OWNED_BY", "OWNED_BY is the same as ^OWNS"]
    assert account.paths[0].rules[0].endswith("rules.toml, line 6.")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("Kim", "Kim -WORKS_FOR-> Spin <-FUNDS- Top"),
        ("Uma", "Uma <-PAYS- Sub -OWNED_BY-> Mid <-OWNS- Top"),
        ("Lea", "Lea -WORKS_FOR-> Rival -SUES-> Top"),
    ],
)
def test_the_nearest_miss_comes_with_the_overrule_that_mends_it(why, spelling, name, path):
    account = why(SPELLINGS[spelling], name)
    assert (account.matched, paths(account, counts=False)) == (False, [path])
    assert why(SPELLINGS[spelling], name, include=account.paths[-1].overrule).matched


def test_a_miss_tells_what_stops_it(why):
    text = "MATCH (e:Employee)-[:WORKS_FOR]->(:Company {name: 'Top'}) WHERE e.salary > 15 RETURN count(e)"
    reasons = {name: why(text, name).verdict.partition("because ")[2] for name in ("Eva", "Max", "Ulm")}
    assert reasons == {
        "Eva": "a filter or another part of the statement drops it.",
        "Max": "no path that counts as WORKS_FOR joins it to Top.",
        "Ulm": "the statement asks for other types or names.",
    }
    assert paths(why(text, "Lea")) == ["Lea -WORKS_FOR-> Rival"]


def test_a_miss_may_lie_in_a_later_edge(why):
    account = why(
        "MATCH (e:Employee)-[:WORKS_FOR]->(:Company)-[:SEAT]->({name: 'Ulm'}) RETURN count(e)", "Lea"
    )
    assert "counts as SEAT" in account.verdict
    assert paths(account, counts=False) == ["Rival -NEAR-> Ulm"]


def test_a_group_an_anchor_and_a_path_of_any_length_are_explained(why):
    grouped = why("MATCH (e:Employee)-[:WORKS_FOR]->(c:Company) RETURN c.name, count(e)", "Mid")
    assert sorted(paths(grouped)) == [
        "Eva -WORKS_FOR-> Sub -OWNED_BY-> Mid",
        "Ole <-EMPLOYS- Sub -OWNED_BY-> Mid",
    ]
    assert EVA in paths(why(SPELLINGS["plain"], "Top"))
    owned = why("MATCH (c:Company)-[:OWNED_BY*]->({name: 'Top'}) RETURN c.name", "Sub")
    assert paths(owned) == ["Sub -OWNED_BY-> Mid <-OWNS- Top"]


def test_it_claims_no_more_than_it_has_followed(why):
    inner = why(
        "MATCH (c:Company) RETURN c.name, COUNT { (e:Employee)-[:WORKS_FOR]->(c) WHERE e.salary > 99 }", "Ida"
    )
    assert (inner.matched, paths(inner)) == (None, ["Ida -WORKS_FOR-> Top"])
    assert "a LIMIT" in why("MATCH (e:Employee) RETURN e.name ORDER BY e.name LIMIT 1", "Max").verdict
    assert why("MATCH (e:Employee) WHERE NOT (e)-[:WORKS_FOR]->() RETURN count(e)", "Eva").matched is False


def test_an_unknown_name_is_an_error_with_a_suggestion(why):
    with pytest.raises(InputError, match='did you mean "Rival"'):
        why(SPELLINGS["plain"], "Rivel")


def test_the_command_prints_it_and_gives_json(cli, file, payroll):
    text = cli("why", payroll, "--entity", "Kim", "--rules", file).stdout
    assert "WORKS_FOR may climb ^FUNDS, which is in doubt." in text
    assert 'To count it: --include "WORKS_FOR=WORKS_FOR/^FUNDS"' in text
    found = json.loads(cli("why", payroll, "--entity", "Ida", "--rules", file, "--json").stdout)
    assert found["entities"][0]["paths"][0]["path"] == ["Ida", "-WORKS_FOR->", "Top"]


def test_explain_tells_who_reaches_no_end_at_all(cli, file, payroll):
    text = cli("explain", payroll, "--rules", file).stdout
    assert "2 of 7 Employee reach no Company at all, such as Uma, Max." in text.replace(
        "Max, Uma", "Uma, Max"
    )


def test_a_large_type_is_judged_by_a_sample(graph, cypher):
    cypher("""CREATE (k:Country {name: 'Sweden'}), (t:Town) WITH k, t UNWIND range(1, 24000) AS n
        WITH CASE WHEN n % 4 = 0 THEN t ELSE k END AS place CREATE (:Car)-[:madeIn]->(place)""")
    (edge,) = graph.explain(
        "MATCH (c:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(c)", match="literal"
    ).edges
    assert (edge.fallout.exact, edge.fallout.end, edge.fallout.total) == (False, "Country", 24_000)
    assert edge.fallout.count == pytest.approx(6000, rel=0.1)


def test_what_follows_a_limit_and_another_scope_are_kept_apart(why):
    top = "MATCH (e:Employee)-[:WORKS_FOR]->({name: 'Top'})"
    cut = f"MATCH (e:Employee) WITH e LIMIT 100 {top} RETURN count(e)"
    assert [why(cut, name).matched for name in ("Eva", "Max")] == [True, None]
    other = f"{top} WHERE e.salary > 15 RETURN e UNION MATCH (e:Company)-[:SEAT]->(t) RETURN e"
    assert "a filter" in why(other, "Eva").verdict
    first = top.replace("Top", "Rival")
    called = f"{first} WITH count(e) AS a CALL () {{ {top} RETURN count(e) AS b }} RETURN a, b"
    assert why(called, "Eva").matched is None
    assert "no nearer end" in why("MATCH (e)-[:WORKS_FOR]->(c:Company) RETURN e.name, c.name", "Mid").verdict
