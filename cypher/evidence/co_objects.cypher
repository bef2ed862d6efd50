// Wherever one of some nodes has a few objects under one predicate: those objects.
// Grouping node by node keeps one node's groups in memory, not those of all.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node AND 1 < COUNT { (n)-->() } <= $cap
CALL (n) {
  MATCH (n)-[r]->(m) WHERE m <> n
  WITH DISTINCT type(r) AS type, id(m) AS object
  RETURN type, collect(object) AS objects
}
WITH type, objects WHERE 1 < size(objects) <= $most
RETURN type, collect(objects)
