// The edges whose lesser end, by degree, hashes below their type's cut. Degrees cost more than hashes,
// so they are read only where one of the two ends would pass.
MATCH (tail)-[edge]->(head)
WITH tail, head, type(edge) AS predicate,
     (id(tail) % $prime * $factor + $offset) % $prime AS x,
     (id(head) % $prime * $factor + $offset) % $prime AS y
WITH tail, head, predicate,
     x * x % $prime < $cuts[predicate] AS tail_passes,
     y * y % $prime < $cuts[predicate] AS head_passes
WHERE CASE
  WHEN tail_passes = head_passes THEN tail_passes
  WHEN tail_passes IS NULL THEN false
  ELSE tail_passes = ([COUNT { (tail)--() }, id(tail)] < [COUNT { (head)--() }, id(head)])
END
WITH DISTINCT predicate, id(tail) AS tail, id(head) AS head
RETURN predicate, collect(tail) AS tails, collect(head) AS heads
