// Among the first edges of a type, the heads that most of them point to, with their tails' labels.
MATCH (tail)-[{{type}}]->(head) WITH tail, head LIMIT 2000
WITH tail, head WHERE tail <> head AND none(label IN labels(tail) + labels(head) WHERE label IN $hidden)
RETURN id(head) AS head, labels(tail) AS labels, count(*) AS edges
ORDER BY edges DESC, head LIMIT 3
