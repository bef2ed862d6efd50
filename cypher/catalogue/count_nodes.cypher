// For one label, this reads the count store.
MATCH (n{{labels}}) RETURN count(n) AS nodes
