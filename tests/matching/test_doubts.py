import json
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest

from kgneo.inference.entries import Inference

BORN = "MATCH (p:Person)-[:bornIn]->({name: 'Land 0'}) RETURN count(p), avg(p.age)"


@pytest.fixture
def unnamed(world):
    """Two steps whose names say nothing lead from 16 spots to 4 areas, and from those to 2 lands."""
    world.plant(
        [(f"Spot {i}", "r1", f"Patch {i % 4}") for i in range(16)]
        + [(f"Patch {i}", "r2", f"Land {i % 2}") for i in range(4)]
        + [(f"Person {i}", "bornIn", f"Spot {i % 16}") for i in range(32)]
        + [("Person 32", "bornIn", "Land 0")]
    )
    world.cypher("MATCH (p:Person) SET p.age = toInteger(split(p.name, ' ')[1])")
    return world.graph


def test_a_doubt_tells_what_would_count_and_following_it_settles_it(unnamed):
    result = unnamed.query(BORN)
    (doubt,) = result.doubts()
    assert (result.rows, doubt.taken, doubt.answers, doubt.moved) == ([[1, 32]], False, 16, [17, 16])
    followed = unnamed.query(BORN, include=doubt.pattern)
    assert (followed.rows, followed.doubts()) == ([doubt.moved], ())
    assert unnamed.query(BORN, exclude=doubt.pattern).doubts() == ()
    assert unnamed.query(BORN, match="literal").doubts() == ()


def test_among_several_predicates_a_doubts_pattern_finds_its_own(unnamed):
    text = "MATCH (:Patch)<-[:r1]-(:Spot)<-[:bornIn]-(p:Person)-[:bornIn]->({name: 'Land 0'}) RETURN count(p)"
    (doubt,) = unnamed.query(text).doubts()
    assert doubt.overrule == f"bornIn={doubt.pattern}"
    assert unnamed.query(text, include=doubt.pattern).rows == [doubt.moved] == [[16]]


def test_groups_and_listings_have_doubts_too(unnamed):
    for text, answers in (
        ("MATCH (p:Person)-[:bornIn]->(k:Land) RETURN k.name, count(p)", 32),
        ("MATCH (p:Person)-[:bornIn]-({name: 'Land 1'}) RETURN p.name", 16),
    ):
        assert [(d.answers, d.moved) for d in unnamed.query(text).doubts()] == [(answers, None)]


def test_the_command_line_prints_the_option_that_settles_a_doubt(unnamed, cli):
    printed = cli("query", BORN).stdout
    assert "may not be all" in printed
    assert "Doubt: 16 more answers may count, such as Person" in printed
    assert "That would move count(p) to 17" in printed
    option = shlex.split(printed.split("To count them: ")[1].splitlines()[0])
    assert json.loads(cli("query", BORN, "--json", *option).stdout)["rows"] == [[17, 16]]
    assert "Doubt" not in cli("query", BORN, "--no-doubts").stdout
    assert json.loads(cli("query", BORN, "--json", "--patterns").stdout)["doubts"][0]["answers"] == 16
    assert "To count them: :include" in cli("shell", input=BORN).stdout
    cli("patterns", "reject", "bornIn", option[1])
    assert "Doubt" not in cli("query", BORN).stdout


def test_a_presumption_is_a_doubt_only_where_it_moves_the_result_beyond_the_bound(world):
    staff = [(f"Person {i}", "worksFor", "Firm 0") for i in range(100)]
    branches = [(f"Firm {i}", "parentCompany", "Firm 0") for i in (1, 2)]
    world.plant(staff + branches + [(f"Person {100 + i}", "worksFor", f"Firm {1 + i % 2}") for i in range(4)])
    text = "MATCH (p:Person)-[:worksFor]->({name: 'Firm 0'}) RETURN count(p)"
    result = world.graph.query(text)
    (doubt,) = result.doubts()
    assert (result.rows, doubt.pattern, doubt.taken, doubt.moved) == (
        [[104]],
        "worksFor/parentCompany+",
        True,
        [100],
    )
    assert world.graph.query(text, exclude=doubt.pattern).rows == [[100]]
    assert world.graph.query(text, include=doubt.pattern).doubts() == ()
    assert world.graph.query(text, error=0.05).doubts() == ()


def test_a_type_that_never_has_the_predicate_gets_a_doubt_instead_of_a_bare_zero(world):
    symptoms = [(f"Disease {i}", "shows", f"Sign {i % 2}") for i in range(4)]
    world.plant(symptoms + [(f"Gene {i}", "causes", f"Disease {i % 4}") for i in range(8)])
    result = world.graph.query("MATCH (x:Gene)-[:shows]->({name: 'Sign 0'}) RETURN count(x)")
    assert (result.rows, [(d.pattern, d.moved) for d in result.doubts()]) == ([[0]], [("causes+/shows", [4])])


def test_what_is_said_of_a_class_may_pass_to_its_subclasses(world):
    world.plant([("Class Width", "subClassOf", "Class Length"), ("Class Length", "measuredIn", "Unit metre")])
    result = world.graph.query("MATCH (x:Class)-[:measuredIn]->({name: 'Unit metre'}) RETURN count(x)")
    assert (result.rows, [doubt.moved for doubt in result.doubts()]) == ([[1]], [[2]])


def test_a_negation_may_run_down_a_hierarchy_and_never_runs_up(world):
    kinds = [("Organ wing", "is_a", "Organ limb"), ("Organ forewing", "is_a", "Organ wing")]
    world.plant(
        kinds + [(f"Animal {part}", "lacks", f"Organ {part}") for part in ("limb", "wing", "forewing")]
    )
    text = "MATCH (x:Animal)-[:lacks]->({name: 'Organ wing'}) RETURN x.name ORDER BY x.name"
    result = world.graph.query(text)
    (doubt,) = result.doubts()
    assert result.rows == [["Animal wing"]]
    assert world.graph.query(text, include=doubt.pattern).rows == [["Animal limb"], ["Animal wing"]]


def test_a_sampled_result_estimates_its_doubts(world):
    world.cypher(
        """
        CREATE (top:Firm {name: 'Top'})<-[:parentCompany]-(branch:Firm), (top)<-[:parentCompany]-(:Firm)
        FOREACH (i IN range(1, 3000) | CREATE (top)<-[:worksFor]-(:Person), (branch)<-[:worksFor]-(:Person))
        """
    )
    text = "MATCH (p:Person)-[:worksFor]->({name: 'Top'}) RETURN count(p)"
    result = world.graph.query(text, method="probe", error=0.05, seed=0)
    (doubt,) = result.doubts()
    assert not result.exact
    assert doubt.answers == pytest.approx(3000, rel=0.15)
    assert doubt.answers + doubt.moved[0] == pytest.approx(result.rows[0][0], rel=0.01)


def test_a_sampled_result_gains_what_a_near_miss_or_a_refused_doubt_would_add(world):
    world.cypher(
        """
        CREATE (top:Club {name: 'Top'}), (other:Club)
        FOREACH (i IN range(1, 3000) |
            CREATE (top)<-[:team]-(:Player {age: i % 50}), (other)<-[:team]-(:Player {age: 20}))
        FOREACH (i IN range(1, 300) | CREATE (top)<-[:formerTeam]-(:Player {age: 90}))
        """
    )
    text = "MATCH (p:Player)-[:team]->({name: 'Top'}) RETURN count(p), avg(p.age)"
    result = world.graph.query(text, method="probe", error=0.05, seed=0)
    explanation, (count, age) = result.explain(), result.rows[0]
    (doubt,) = explanation.doubts
    assert not result.exact
    assert doubt.moved == pytest.approx([count + 300, (count * age + 300 * 90) / (count + 300)], rel=0.002)
    assert [miss.moved for miss in explanation.edges[0].near_misses] == [doubt.moved]
    grouped = world.graph.query(
        text.replace("RETURN", "RETURN p.age > 24,"), method="probe", error=0.1, seed=0
    )
    assert [(each.answers, each.moved) for each in grouped.doubts()] == [(300, None)]


@pytest.mark.parametrize("step", ["", "WITH x"])
def test_every_doubt_is_listed_however_many_there_are(world, step):
    bridges = [f"b{number}" for number in range(10)]
    world.plant(
        [("Disease 0", "shows", "Sign 0")] + [(f"Gene {name}", name, "Disease 0") for name in bridges]
    )
    result = world.graph.query(f"MATCH (x:Gene)-[:shows]->({{name: 'Sign 0'}}) {step} RETURN count(x)")
    assert {f"{name}+/shows" for name in bridges} <= {doubt.pattern for doubt in result.doubts()}


def test_an_anchor_at_whose_type_the_predicate_never_ends_gets_a_doubt_too(world):
    seasons = [(f"Season {i}", "r1", f"Club {i}") for i in range(4)]
    world.plant(seasons + [(f"Player {i}", "r0", f"Season {i % 4}") for i in range(8)])
    result = world.graph.query("MATCH (x:Player)-[:r0]->({name: 'Club 0'}) RETURN count(x)")
    assert (result.rows, [(d.pattern, d.moved) for d in result.doubts()]) == ([[0]], [("r0/r1+", [2])])


def test_the_doubts_of_an_anchored_listing_are_judged_without_asking_it_again(world):
    def sent(count):
        world.cypher("MATCH (n:Resource) DETACH DELETE n")
        genes = [(f"Gene {number}", f"b{number}", "Disease 0") for number in range(count)]
        world.plant([("Disease 0", "shows", "Sign 0"), *genes])
        result = world.graph.query("MATCH (x:Gene)-[:shows]->({name: 'Sign 0'}) RETURN x.name")
        before = world.database.statements_sent
        assert len(result.doubts()) >= count
        return world.database.statements_sent - before

    # One more doubt costs a look at the entities of its example, and nothing else.
    assert sent(9) - sent(3) <= 6 * 3


def test_a_doubt_tells_the_answers_that_following_it_adds_or_drops(unnamed):
    text = "MATCH (p:Person)-[:bornIn]->({name: 'Land 0'}) RETURN p.name"
    result = unnamed.query(text)
    assert result.doubts()
    for doubt in result.doubts():
        followed = unnamed.query(text, **{"exclude" if doubt.taken else "include": doubt.pattern})
        assert abs(len(followed.rows) - len(result.rows)) == doubt.answers


def test_a_doubt_that_adds_no_distinct_row_is_not_shown(world):
    world.plant(
        [(f"Gene {i}", "shows", f"Sign {i // 2}") for i in range(3)] + [("Sign 1", "subClassOf", "Sign 0")]
    )
    world.cypher("MATCH (n:Gene) SET n.sort = n.name = 'Gene 0'")
    text = "MATCH (x:Gene)-[:shows]->({name: 'Sign 0'}) RETURN "
    assert world.graph.query(text + "x.sort").doubts()
    assert world.graph.query(text + "DISTINCT x.sort").doubts() == ()


def test_a_predicate_is_inferred_once_for_all_threads_and_options(unnamed, monkeypatch):
    asked, entry_of = [], Inference.entry_of
    monkeypatch.setattr(Inference, "entry_of", lambda own, name: asked.append(name) or entry_of(own, name))
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(lambda _: unnamed.query(BORN, include="bornIn/r1/r2"), range(8))
    assert [result.rows[0][0] for result in results] == [17] * 8
    unnamed.query(BORN)
    assert asked == ["bornIn"]
