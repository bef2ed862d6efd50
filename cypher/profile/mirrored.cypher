// How many of some edges are stated the other way round too.
UNWIND $edges AS edge
MATCH (tail) WHERE id(tail) = edge[0]
MATCH (head) WHERE id(head) = edge[1]
RETURN count(CASE WHEN EXISTS { (head)-[r]->(tail) WHERE type(r) = $type } THEN 1 END)
