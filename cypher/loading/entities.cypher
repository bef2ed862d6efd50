// What the graph already holds of some entities.
UNWIND $uris AS uri
MATCH (entity:Resource {uri: uri})
RETURN uri, labels(entity) AS types, properties(entity) AS properties
