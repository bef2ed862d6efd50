// The types of value that some properties have on some nodes.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
UNWIND $keys AS key
RETURN DISTINCT key, valueType(n[key])
