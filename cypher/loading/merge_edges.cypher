// Add the edges of one predicate that are missing. The pairs are distinct.
UNWIND range(0, size($sources) - 1) AS i
MATCH (source:Resource {uri: $sources[i]})
MATCH (target:Resource {uri: $targets[i]})
MERGE (source)-[{{predicate}}]->(target)
