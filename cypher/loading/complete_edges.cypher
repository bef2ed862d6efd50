// Give attributes to the edges that an earlier release loaded without them.
UNWIND range(0, size($sources.list) - 1) AS i
MATCH (source:Resource {uri: $sources.list[i]})
MATCH (target:Resource {uri: $targets.list[i]})
MATCH (source)-[edge]->(target)
WHERE type(edge) = $predicates.list[i] AND none(key IN keys(edge) WHERE key IN $loaded.list)
SET edge += $attributes.list[i]
