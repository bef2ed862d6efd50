// Those of some entities that have types, but none of the given ones.
UNWIND range(0, size($uris) - 1) AS i
MATCH (entity:Resource {uri: $uris[i]})
WHERE size(labels(entity)) > 1 AND none(type IN $types[i] WHERE type IN labels(entity))
RETURN i, labels(entity) AS types, properties(entity) AS properties
