from kgneo.store import schema


def test_an_index_that_the_data_breaks_is_reported_and_the_others_are_restored(database, cypher):
    cypher("CREATE INDEX by_name FOR (car:Car) ON (car.name)")
    cypher("CREATE INDEX by_price FOR (car:Car) ON (car.price)")
    saved = schema.definitions(database)
    cypher("DROP INDEX by_name")
    cypher("DROP INDEX by_price")
    cypher("CREATE (:Car {name: $name, price: 1})", name="x" * 20_000)  # Too long for an index.
    [message] = schema.restore(database, saved)
    assert "by_name" in message
    assert schema.definitions(database) == saved
