// The next page of the nodes that have some labels, in the order of a label scan.
MATCH (n{{labels}}) WHERE id(n) > $after
WITH n ORDER BY n LIMIT $limit
RETURN collect(id(n))
