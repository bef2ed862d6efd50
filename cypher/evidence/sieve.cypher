// A share of the nodes that start a pattern, by a hash of their ids. A few hubs could all escape that, so the
// first nodes are taken too.
CALL () {
  MATCH {{pattern}} WITH n, id(n) % 2147483647 * 1103515245 % 2147483647 AS mixed
  WHERE mixed * mixed % 2147483647 < $share * 2147483647
  RETURN n
  UNION
  MATCH {{pattern}} RETURN n LIMIT $least
}
RETURN collect(id(n))
