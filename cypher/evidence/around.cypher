// The edges of some nodes, with the labels at the other end. A node gives all of its edges in a
// direction or, when it has more than the cap, none: so no order of storage decides what is seen.
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node AND COUNT { (n)-->() } <= $out_cap
MATCH (n)-[r]->(m)
RETURN type(r) AS type, true AS forward, labels(m) AS labels, collect(node) AS nodes, collect(id(m)) AS others
UNION ALL
UNWIND $nodes AS node
MATCH (n) WHERE id(n) = node AND COUNT { (n)<--() } <= $in_cap
MATCH (n)<-[r]-(m)
RETURN type(r) AS type, false AS forward, labels(m) AS labels, collect(node) AS nodes, collect(id(m)) AS others
