// The nodes that have no label, or only the one that every loaded entity has.
MATCH (n) WHERE all(label IN labels(n) WHERE label = $resource)
RETURN collect(id(n))
