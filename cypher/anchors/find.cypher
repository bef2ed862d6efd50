// Nodes by their properties, through an index where there is one.
MATCH (n{{labels}}) WHERE {{tests}} AND none(label IN labels(n) WHERE label IN $hidden)
RETURN n LIMIT $limit
