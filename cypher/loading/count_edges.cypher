// The number of edges, from the count store.
MATCH ()-[edge]->()
RETURN count(edge) AS edges
