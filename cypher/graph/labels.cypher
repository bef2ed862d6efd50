// The nodes that exist among some ids, grouped by their labels.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node
RETURN labels(n), collect(node)
