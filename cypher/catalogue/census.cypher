// The whole count store, in columns: nodes by label, and edges by type and by the label at either end.
// The empty label stands for any node.
CALL db.stats.retrieve('GRAPH COUNTS') YIELD data
WITH [n IN data.nodes WHERE n.label IS NOT NULL] AS nodes, data.relationships AS edges
CALL (edges) {
  UNWIND edges AS counted
  WITH counted WHERE counted.relationshipType IS NOT NULL AND counted.count > 0
  WITH coalesce(counted.startLabel, counted.endLabel, '') AS label, counted.endLabel IS NULL AS forward,
       collect(counted.relationshipType) AS types, collect(counted.count) AS counts
  RETURN collect([label, forward, types, counts]) AS steps
}
RETURN [[n IN nodes | [n.label, n.count]], steps]
