// The nodes that exist among some ids, grouped by their labels.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
RETURN labels(n), collect(node)
