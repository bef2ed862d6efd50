// Every entity with two or more edges out of it, in the order of their keys.
MATCH (n) WHERE COUNT { (n)-->() } > 1 AND none(label IN labels(n) WHERE label IN $hidden)
WITH n ORDER BY coalesce(n.uri, n.id, n.name), id(n)
RETURN collect(id(n))
