// Any few edges of one type.
MATCH (tail)-[{{type}}]->(head)
WITH tail, head LIMIT $limit
RETURN collect(id(tail)) AS tails, collect(id(head)) AS heads
