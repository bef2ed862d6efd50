"""Graphs that were imported from tables, by their foreign keys."""

import pytest


def key(tail, name, head, count, heads):
    return [(f"{tail} {i}", name, f"{head} {i % heads}") for i in range(count)]


def named(type_, numbers):
    return {f"{type_} {i}" for i in numbers}


@pytest.mark.parametrize(
    "names",
    ["SHELF WAREHOUSE", "shelf_id warehouse_id", "fk_shelf fk_whse", "shelfkey warekey", "shlf_no wrhs_cd"],
)
def test_a_chain_of_keys_is_followed_however_its_columns_are_spelt(world, names):
    shelf, warehouse = names.split()
    world.plant(key("Crate", shelf, "Shelf", 60, 20) + key("Shelf", warehouse, "Warehouse", 20, 4))
    assert world.answers("Crate", warehouse, "Warehouse 1") == named("Crate", range(1, 60, 4))


def test_a_type_takes_its_best_route_alone_and_the_other_is_a_doubt(world):
    births = [(f"Patient {i}", "BIRTH_TOWN", f"Town {(i + 1) % 20}") for i in range(60)]
    world.plant(key("Patient", "TOWN", "Town", 60, 20) + births + key("Town", "COUNTY", "County", 20, 4))
    assert world.answers("Patient", "COUNTY", "County 1") == named("Patient", range(1, 60, 4))
    result = world.graph.query("MATCH (x:Patient)-[:COUNTY]->({name: 'County 1'}) RETURN count(x)")
    assert [doubt.moved for doubt in result.doubts() if "BIRTH_TOWN" in doubt.pattern] == [[30]]


def test_a_key_that_runs_down_from_the_parent_is_offered(world):
    shelves = [(f"Shelf {i % 20}", "HOLDS", f"Crate {i}") for i in range(60)]
    world.plant(shelves + key("Shelf", "WAREHOUSE", "Warehouse", 20, 4))
    result = world.graph.query("MATCH (x:Crate)-[:WAREHOUSE]->({name: 'Warehouse 1'}) RETURN count(x)")
    assert [15] in [*result.rows, *(doubt.moved for doubt in result.doubts())]


def test_a_key_climbs_the_tree_of_its_table_but_not_a_line_of_managers(world):
    def tree(type_, name):
        return [(f"{type_} {i}", name, f"{type_} {(i - 1) // 3}") for i in range(1, 40)]

    world.plant(
        key("Invoice", "account_id", "Account", 120, 40)
        + key("Invoice", "employee_id", "Employee", 120, 40)
        + tree("Account", "parent_id")
        + tree("Employee", "manager_id")
    )
    below = {4, 13, 14, 15}
    assert world.answers("Invoice", "account_id", "Account 4") == named(
        "Invoice", (i for i in range(120) if i % 40 in below)
    )
    assert world.answers("Invoice", "employee_id", "Employee 4") == named("Invoice", [4, 44, 84])
