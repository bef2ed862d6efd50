// One property of those nodes that exist, grouped by their labels. [] stands for no value.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
RETURN labels(n), collect(node), collect(coalesce(n[$key], []))
