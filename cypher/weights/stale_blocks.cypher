// The blocks of relationship ids in which some edge lacks its weight, or has another.
MATCH ()-[edge]->()
WHERE NOT type(edge) STARTS WITH 'KGNEO_'
  AND NOT coalesce(edge.{{property}} = coalesce($weights[type(edge)], $floor), false)
RETURN DISTINCT id(edge) / $size AS block
