// For each set of labels among some nodes: how many have each key, and in how many it holds a number.
// The key null counts the nodes themselves.
UNWIND $nodes.list AS node
MATCH (n) WHERE id(n) = node
WITH n, labels(n) AS labels WHERE none(label IN labels WHERE label IN $hidden)
UNWIND [null] + keys(n) AS key
RETURN labels, key, count(*), count(CASE WHEN n[key] IS :: INTEGER NOT NULL | FLOAT NOT NULL THEN 1 END)
