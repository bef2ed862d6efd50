// Those of some nodes that have an edge of some types in one direction.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node AND EXISTS { {{edge}} }
RETURN collect(node)
