// One property of those nodes that exist, grouped by their labels. [] stands for no value.
MATCH (n) WHERE id(n) IN $nodes.list
RETURN labels(n), collect(id(n)), collect(coalesce(n[$key], []))
