// The same for the edges whose far end has an edge to an anchor.
MATCH (anchor) WHERE id(anchor) = $anchor
UNWIND $nodes.list AS id
MATCH (n) WHERE id(n) = id
CALL (n) { MATCH (n)-[edge]->(other) RETURN edge, other LIMIT $limit }
WITH edge, other, anchor WHERE EXISTS { (other)-->(anchor) }
RETURN type(edge), count(*)
