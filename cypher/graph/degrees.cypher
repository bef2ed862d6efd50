// Degrees, one column for each step. Neo4j stores a hub's degrees, so no edge of it is read.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
RETURN collect(node), {{degrees}}
