// The predicates at some nodes, each with whether it leaves them, as far as their first edges tell.
UNWIND $nodes.list AS id
MATCH (node)-[edge]-() WHERE id(node) = id
WITH node, edge LIMIT $limit
RETURN DISTINCT type(edge), startNode(edge) = node
