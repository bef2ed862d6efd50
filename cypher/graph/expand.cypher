// The neighbourhoods of some nodes, in one direction, as a row of columns for each predicate.
UNWIND $nodes.list AS node
MATCH {{edge}} WHERE id(n) = node
WITH node, r, m LIMIT $limit
RETURN type(r), collect(node), collect(id(m)){{weights}}
