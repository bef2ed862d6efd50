// Write the weights that differ in one block of ids. No row, and no write, once the version has passed.
MATCH (:KgneoEmbedding {version: $version}), (:KgneoTracked {predicate: $predicate, leaving: false})
CALL () {
  UNWIND range($block * $size, ($block + 1) * $size - 1) AS number
  MATCH ()-[edge]->() WHERE id(edge) = number AND NOT type(edge) STARTS WITH 'KGNEO_'
  WITH edge, coalesce($weights[type(edge)], $floor) AS weight
  WHERE NOT coalesce(edge.{{property}} = weight, false)
  SET edge.{{property}} = weight
  RETURN count(*) AS written
}
RETURN written
