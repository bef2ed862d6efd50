// Whole nodes, to show to a person.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
RETURN [node, labels(n), properties(n)]
