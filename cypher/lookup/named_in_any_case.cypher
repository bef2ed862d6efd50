// The same for any graph, by a scan. The names are in lower case.
MATCH (n) WITH n LIMIT $nodes
WHERE none(label IN labels(n) WHERE label IN $hidden)
UNWIND $keys AS key
UNWIND n[key] AS name
WITH n, name WHERE toLower(toStringOrNull(name)) IN $names.list
WITH n, name LIMIT $limit
RETURN collect(id(n)), collect(toString(name))
