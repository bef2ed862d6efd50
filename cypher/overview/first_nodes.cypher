// Some nodes with a label, whichever come first.
MATCH (n{{labels}}) WITH n LIMIT $limit
RETURN collect(id(n))
