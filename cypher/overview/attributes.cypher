// For the first entities with a label: how many have each key, and in how many it holds a number.
// The key null counts the entities themselves.
MATCH (n{{labels}}) WITH n LIMIT $limit
WITH n WHERE none(label IN labels(n) WHERE label IN $hidden)
UNWIND [null] + keys(n) AS key
RETURN key, count(*), count(CASE WHEN n[key] IS :: INTEGER NOT NULL | FLOAT NOT NULL THEN 1 END)
