// Add the edges that are missing. The rows are distinct. Only the attributes that loads have brought tell
// two edges apart, so a property that another program has set makes no edge a new one.
UNWIND range(0, size($sources.list) - 1) AS i
MATCH (source:Resource {uri: $sources.list[i]})
MATCH (target:Resource {uri: $targets.list[i]})
WITH source, target, $predicates.list[i] AS predicate, $attributes.list[i] AS attributes
WHERE NOT EXISTS {
  MATCH (source)-[edge{{known}}]->(target)
  WHERE type(edge) = predicate
    AND all(key IN keys(attributes) WHERE edge[key] = attributes[key])
    AND none(key IN keys(edge) WHERE key IN $loaded.list AND attributes[key] IS NULL)
}
CREATE (source)-[edge{{created}}]->(target)
SET edge = attributes
