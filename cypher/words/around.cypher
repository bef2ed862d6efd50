// How many edges of each predicate and direction lead from some nodes to nodes with each set of labels.
UNWIND $nodes.list AS id
MATCH (n) WHERE id(n) = id
CALL (n) { MATCH (n)-[edge]-(other) RETURN edge, other LIMIT $limit }
RETURN type(edge), startNode(edge) = n, labels(other), count(*)
