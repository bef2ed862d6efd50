// How many edges each of some nodes has. Neo4j stores a hub's degree, so no edge of it is read.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node
RETURN collect(node), collect(COUNT { (n)--() })
