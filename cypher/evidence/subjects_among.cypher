// Those of some nodes that a step leaves, grouped by labels, in the order of their keys.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
WITH n, COUNT { {{edge}} } AS degree WHERE degree > 0
WITH n, degree ORDER BY coalesce(n.uri, n.id, n.name), id(n)
RETURN labels(n), collect(id(n)), sum(degree)
