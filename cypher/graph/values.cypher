// One property of some nodes. Nodes that lack it are left out of both columns.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node
WITH node, n[$key] AS value WHERE value IS NOT NULL
RETURN collect(node), collect(value)
