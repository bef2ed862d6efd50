// Count each type's edges in buckets, by a hash of their two ends. Cypher's integers do not wrap around,
// so the hash is a square modulo a prime below 2^31.
MATCH (tail)-[edge]->(head)
WITH type(edge) AS predicate,
     (id(tail) % 2147483647 * 1103515245 + id(head) % 2147483647 * 1664525013 + 12345) % 2147483647 AS mixed
WITH predicate, mixed * mixed % 2147483647 % $buckets AS bucket, count(*) AS edges
WHERE NOT predicate STARTS WITH 'KGNEO_'
RETURN predicate, collect(bucket) AS buckets, collect(edges) AS edges
