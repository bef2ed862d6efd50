// For one type, this reads the count store.
MATCH ()-[r{{type}}]->() RETURN count(r)
