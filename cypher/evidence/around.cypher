// The edges of some nodes in one direction, with the labels at the other end. A node gives all of them
// or, when it has more than the cap, none: so no order of storage decides what is seen.
// The groups run to thousands, and go in one record because a record costs more than its data.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node AND COUNT { {{any_edge}} } <= $cap
MATCH {{edge}}
WITH type(r) AS type, labels(m) AS labels, collect(node) AS nodes, collect(id(m)) AS others
RETURN collect([type, labels, nodes, others])
