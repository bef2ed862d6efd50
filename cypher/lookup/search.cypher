// The names of the nodes that a full-text index ranks first.
CALL db.index.fulltext.queryNodes($index, $search) YIELD node
WHERE all(label IN $types WHERE label IN labels(node)) AND none(label IN labels(node) WHERE label IN $hidden)
WITH node LIMIT $limit
UNWIND $keys AS key
UNWIND [] + node[key] AS name
WITH node, name WHERE name IS :: STRING NOT NULL
RETURN collect(id(node)), collect(name)
