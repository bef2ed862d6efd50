// The nodes that have one of some labels.
MATCH (n{{labels}}) RETURN id(n)
