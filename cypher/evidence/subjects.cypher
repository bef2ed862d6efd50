// Every node that a step leaves, grouped by labels, in the order of their keys. Sorting each group
// on its own takes half the time. Nodes without a key come last, in the order of loading.
MATCH {{edge}}
WITH DISTINCT n
WITH labels(n) AS labels, collect(n) AS nodes
RETURN labels, COLLECT { UNWIND nodes AS n RETURN id(n) ORDER BY coalesce(n.uri, n.id, n.name, id(n)) }
