// Every edge of some predicates.
MATCH (tail)-[r{{types}}]->(head)
WITH type(r) AS predicate, collect(id(tail)) AS tails, collect(id(head)) AS heads
RETURN [predicate, tails, heads]
