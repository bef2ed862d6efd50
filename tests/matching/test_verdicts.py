import json

import pytest


@pytest.fixture
def german(world):
    """Cars 1, 5 ... 37 name Country 1, cars 41 ... 57 only a city of it, and Car 99 is only sold there."""
    world.plant([*world.factories(), ("Car 99", "soldIn", "Country 1")])
    return lambda **options: len(world.answers("Car", "assembly", "Country 1", **options))


def test_a_question_can_overrule_the_rule(world, german):
    assert german(exclude="assembly/country") == 10
    assert german(include="soldIn") == 16
    assert german(match="literal", include="soldIn") == 11
    assert german(exclude=["assembly", "assembly/country"]) == 0
    excluded = world.judged("Car", "assembly", "Country", exclude="assembly/country")[1]["assembly/country"]
    assert (excluded.reason, excluded.hits) == ("excluded", 40)


def test_a_verdict_holds_until_it_is_forgotten(cli, german):
    assert cli("patterns", "accept", "assembly", "soldIn").output == "Accepted soldIn for assembly.\n"
    assert german() == 16
    cli("patterns", "reject", "assembly", " assembly / `country`")
    assert german() == 11
    assert json.loads(cli("patterns", "list", "--json").stdout) == [
        {"predicate": "assembly", "pattern": "assembly/country", "accepted": False},
        {"predicate": "assembly", "pattern": "soldIn", "accepted": True},
    ]
    cli("patterns", "forget", "assembly", "assembly/country")
    assert german() == 16
    cli("patterns", "reject", "assembly", "soldIn")
    assert cli("patterns", "list", "assembly").stdout.split()[3:] == ["assembly", "soldIn", "rejected"]
    cli("patterns", "forget", "assembly")
    assert cli("patterns", "list").stdout == "No verdict is stored.\n"


def test_a_verdict_yields_to_the_question_and_leaves_literal_alone(cli, german):
    cli("patterns", "accept", "assembly", "soldIn", "assembly/country")
    assert german(exclude="soldIn") == 15
    assert german(hops=1) == 11
    assert german(match="literal") == 10


def test_a_verdict_outlives_its_predicate_with_a_warning(world, cli, german):
    cli("patterns", "accept", "assembly", "soldIn")
    world.cypher("MATCH ()-[r:soldIn]->() DELETE r")
    assert german() == 15
    assert "soldIn" in world.matches("Car", "assembly", "Country").warnings[0]
    assert cli("patterns", "forget", "assembly", "soldIn").exit_code == 0


def test_a_wrong_verdict_stores_nothing(cli, german):
    for arguments, message in [
        (["accept", "asembly", "soldIn"], 'did you mean "assembly"'),
        (["accept", "assembly", "soldIn", "assembly/contry"], 'did you mean "country"'),
        (["accept", "assembly", "soldIn//"], "cannot read the pattern"),
        (["accept", "assembly", "/".join(["country"] * 6)], "at most 5"),
        (["reject", "assembly", "assembly"], "always stands for itself"),
        (["forget", "assembly", "soldIn"], "there is no verdict"),
    ]:
        result = cli("patterns", *arguments)
        assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert cli("patterns", "list", "--json").stdout == "[]\n"
