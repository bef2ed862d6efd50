// The neighbourhoods of some nodes in one direction, and beside each edge the labels and values of its node.
MATCH {{edge}} WHERE id(n) IN $nodes.list
WITH n, r, m LIMIT $limit
RETURN type(r), collect(id(n)), collect(id(m)), labels(n), [{{values}}]
