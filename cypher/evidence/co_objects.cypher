// Wherever one of some nodes has a few objects under one predicate: those objects, and how many they are.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node AND 1 < COUNT { (n)-->() } <= $cap
MATCH (n)-[r]->(m) WHERE m <> n
WITH node, type(r) AS type, collect(DISTINCT id(m)) AS objects WHERE 1 < size(objects) <= $most
RETURN type, collect(objects)
