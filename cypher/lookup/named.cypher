// The loaded entities that have one of some names, by their index.
MATCH (n:Resource) WHERE n.name IN $names.list
WITH n LIMIT $limit
RETURN collect(id(n)), collect(n.name)
