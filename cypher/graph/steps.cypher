// Which predicates some nodes have, and in which direction.
UNWIND $nodes.list AS node
MATCH (n)-[r]-() WHERE id(n) = node
WITH DISTINCT node, type(r) AS type, startNode(r) = n AS forward
RETURN type, forward, collect(node)
