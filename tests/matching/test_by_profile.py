"""Tidy graphs, which state no fact twice, so that names and shapes must decide."""

import json

import pytest


def places(inside="locatedIn", downward=False):
    """Town i lies in Region i % 4, which lies in Country i % 2."""
    links = [(f"Town {i}", f"Region {i % 4}") for i in range(16)]
    links += [(f"Region {i}", f"Country {i % 2}") for i in range(4)]
    return [(upper, inside, lower) if downward else (lower, inside, upper) for lower, upper in links]


def people(predicate, count=32, kind="Town"):
    return [(f"Person {i}", predicate, f"{kind} {i % 16}") for i in range(count)]


def tree(predicate, kind, size=64):
    return [(f"{kind} {i}", predicate, f"{kind} {i // 2}") for i in range(2, size)]


def persons(numbers):
    return {f"Person {i}" for i in numbers}


@pytest.mark.parametrize(
    ("inside", "downward", "typed"),
    [
        ("locatedIn", False, True),
        ("CONTAINS", True, False),
        ("townlocatedinregion", False, False),
        ("P131", False, False),
        ("hasRegion", True, True),
        ("liegtIn", False, True),
    ],
)
def test_a_birthplace_climbs_a_hierarchy_however_that_is_named(world, inside, downward, typed):
    world.plant(places(inside, downward) + people("bornIn"), typed)
    assert world.answers(None, "bornIn", "Country 0") == persons(range(0, 32, 2))
    assert world.answers(None, "bornIn", "Country 0", hops=2) == set()


def test_a_hierarchy_may_be_stated_both_ways_and_have_a_cycle(world):
    up, down = places()[:16], places("contains", downward=True)[16:]
    world.plant([*up, *down, ("Country 0", "locatedIn", "Town 0"), *people("bornIn")])
    assert world.answers("Person", "bornIn", "Country 0") == persons(range(0, 32, 2))
    assert world.answers("Person", "bornIn", "Country 1") == persons(range(1, 32, 2))


def test_roles_neighbours_and_negations_do_not_climb_though_a_stray_edge_does(world):
    names = {"mayorOf": 32, "nearestTown": 32, "neverVisited": 32, "r9": 16}
    strays = [("Person 0", name, "Country 0") for name in names]
    world.plant(places() + strays + [triple for entry in names.items() for triple in people(*entry)])
    for name in names:
        assert world.answers("Person", name, "Country 0") == {"Person 0"}, name


def test_on_a_handful_of_edges_the_names_decide(world):
    cycle = [("Town 0", "locatedIn", "Region 0"), ("Region 0", "locatedIn", "Town 0")]
    world.plant([*cycle, ("Region 0", "locatedIn", "Country 0"), ("Car 0", "madeIn", "Town 0")])
    assert world.answers("Car", "madeIn", "Country 0") == {"Car 0"}


def test_misses_at_one_type_of_end_do_not_cut_a_hierarchy(world):
    """A few towns are part of a country directly, and their people name another one. Most lie in regions."""
    towns = [(f"Town {i}", "isPartOf", f"Region {i % 4}" if i < 16 else "Country 2") for i in range(20)]
    regions = [(f"Region {i}", "country", f"Country {i % 2}") for i in range(4)]
    born = [(f"Person {i}", "bornIn", f"Town {i % 20}") for i in range(200)]
    stated = [(f"Person {i}", "bornIn", "Country 1") for i in range(200) if i % 20 >= 16]
    stated += [(f"Person {i}", "bornIn", f"Region {i % 4}") for i in range(100) if i % 20 < 16]
    world.plant(towns + regions + born + stated)
    assert world.answers("Person", "bornIn", "Country 0") == persons(
        i for i in range(0, 200, 2) if i % 20 < 16
    )


def test_shape_overrules_a_name(world):
    """An order contains products, but a product lies in no one order."""
    lines = [(f"Order {i}", "CONTAINS", f"Product {(i + k) % 8}") for i in range(40) for k in range(2)]
    world.plant(lines + [(f"Person {i}", "LIKES", f"Product {i % 8}") for i in range(32)])
    assert world.answers("Person", "LIKES", "Order 0") == set()


def test_a_category_is_climbed_to_any_depth_and_an_advisor_is_not(world):
    world.plant(tree("SUBCATEGORY_OF", "Category") + tree("advisor", "Person"))
    world.cypher("MATCH (c:Category) CREATE (:Item {name: 'In ' + c.name})-[:inCategory]->(c)")
    assert len(world.answers("Item", "inCategory", "Category 1")) == 63
    assert world.answers("Person", "advisor", "Person 1") == persons([2, 3])


def test_an_open_head_keeps_to_what_the_predicate_means(world):
    firms = [(f"Firm {i}", "locatedIn", f"Town {i}") for i in range(16)]
    regions = [(tail, "country" if "Country" in head else "region", head) for tail, _, head in places()]
    world.plant(regions + firms + people("bornIn") + people("worksFor", kind="Firm"))

    def heads(tail, predicate):
        return world.listed(f"({{name: $anchor}})-[:{predicate}]->(x)", tail)

    assert heads("Person 5", "bornIn") == {"Town 5", "Region 1", "Country 1"}
    assert heads("Person 5", "worksFor") == {"Firm 5"}
    assert heads("Firm 5", "country") == {"Country 1"}
    assert heads("Firm 5", "region") == {"Region 1"}


def test_a_predicate_that_is_mostly_mirrored_is_symmetric(world):
    ties = [(f"Land {i}", "r3", f"Land {(i + k) % 30}") for i in range(30) for k in (1, 2, 3)]
    world.plant(ties + [(head, name, tail) for tail, name, head in ties[9:]])
    assert world.answers("Land", "r3", "Land 0") == {f"Land {i}" for i in (1, 2, 3, 27, 28, 29)}


def test_the_same_name_in_another_style_or_from_the_other_end_counts(world):
    world.plant([("Firm 1", "owns", "Ship 1"), ("Firm 2", "OWNS", "Ship 1"), ("Ship 1", "ownedBy", "Firm 3")])
    assert world.answers("Firm", "owns", "Ship 1") == {"Firm 1", "Firm 2", "Firm 3"}


def test_a_person_can_overrule_the_profile_for_one_question_or_for_everyone(world, cli):
    world.plant(places("r7") + people("bornIn"), typed=False)

    def count(**options):
        return len(world.answers(None, "bornIn", "Country 0", **options))

    assert (count(), count(assume="r7=places"), count(assume=["r7=places", "bornIn=direct"])) == (0, 16, 0)
    assert cli("patterns", "set", "r7", "places").stdout == "Set the trait of r7 to places.\n"
    assert (count(), count(assume="r7=direct")) == (16, 0)
    entries = json.loads(cli("schema", "--json").stdout)["profile"]
    assert [(e["trait"], e["reason"]) for e in entries if e["name"] == "r7"] == [
        ("places", "set for everyone")
    ]
    assert cli("patterns", "unset", "r7").stdout == "Unset the trait of r7.\n"
    assert count() == 0
    for wrong, message in (
        ("r77=places", 'did you mean "r7"'),
        ("r7=plaices", "no trait"),
        ("r7", "write it"),
    ):
        done = cli("query", "MATCH (x)-[:bornIn]->() RETURN count(x)", "--assume", wrong)
        assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_what_is_made_in_a_place_does_not_lie_in_it(world):
    made = [
        (f"Car {i}", "madeIn", f"Town {i % 16}" if i % 2 else f"Country {i % 4 // 2}") for i in range(200)
    ]
    world.plant(places() + made)
    assert {name.split()[0] for name in world.answers(None, "locatedIn", "Country 0")} == {"Town", "Region"}


def test_an_island_does_not_lie_on_every_shore_of_its_sea(world):
    seas = [(f"Sea {i // 4}", "locatedIn", f"Country {i}") for i in range(24)]
    towns = [(f"Town {i}", "locatedIn", f"Country {i % 24}") for i in range(240)]
    islands = [(f"Island {i}", "locatedIn", f"Country {i % 24}") for i in range(48)]
    waters = [(f"Island {i}", "locatedInWater", f"Sea {i % 24 // 4}") for i in range(48)]
    world.plant(seas + towns + islands + waters)
    assert world.answers("Island", "locatedIn", "Country 0") == {"Island 0", "Island 24"}


def test_a_result_warns_where_its_type_never_has_the_predicate(world):
    world.plant([("Person 0", "owns", "Ship 0")])
    result = world.graph.query("MATCH (x:Ship)-[:owns]->() RETURN count(x)")
    assert (result.rows, ["point the other way" in each for each in result.warnings]) == ([[0]], [True])


@pytest.mark.parametrize(("other", "total"), [(1, 11), (2, 1)])
def test_two_spellings_of_an_attribute_are_one_unless_a_node_gives_them_two_values(world, other, total):
    world.cypher("CREATE (:Part {unitCost: 1, unit_cost: $other}), (:Part {unit_cost: 10})", other=other)
    assert world.graph.query("MATCH (x:Part) RETURN sum(x.unitCost)").rows == [[total]]
