// The store's id, which changes at each import, its totals from the count store, and the time.
CALL db.info() YIELD id
CALL () { MATCH (n) RETURN count(n) AS nodes }
CALL () { MATCH ()-[r]->() RETURN count(r) AS edges }
RETURN id, nodes, edges, timestamp()
