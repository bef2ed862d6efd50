// How many edges each node has, from its degree counts.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
RETURN node, COUNT { (n)--() }
