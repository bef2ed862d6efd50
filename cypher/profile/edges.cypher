// The first edges of some types, as a row of columns for each type.
MATCH (tail)-[r{{types}}]->(head) WITH r, tail, head LIMIT $limit
RETURN type(r), collect(id(tail)), collect(id(head))
