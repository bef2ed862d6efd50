// The first edges of one type, in columns.
MATCH (tail)-[{{type}}]->(head) WITH tail, head LIMIT $limit
RETURN collect(id(tail)) AS tails, collect(id(head)) AS heads
