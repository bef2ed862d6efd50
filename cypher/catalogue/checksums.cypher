// For each type, a sum of hashes of its edges' ends. It changes when an edge is moved.
MATCH (tail)-[edge]->(head)
WITH type(edge) AS predicate,
     (id(tail) % 2147483647 * 1103515245 + id(head) % 2147483647 * 1664525013 + 12345) % 2147483647 AS mixed
WITH predicate, sum(mixed * mixed % 2147483647) AS checksum
RETURN [predicate, checksum]
