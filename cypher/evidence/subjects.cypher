// Every node that a step leaves, grouped by labels, in the order of their keys.
// Nodes without a key come last. Their order is then the order of loading.
MATCH {{edge}}
WITH DISTINCT n
WITH n ORDER BY coalesce(n.uri, n.id, n.name), id(n)
RETURN labels(n), collect(id(n))
