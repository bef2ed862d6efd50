// For each of some full-text searches, a few names that fit it well and whose nodes have many edges.
UNWIND $searches.list AS search
CALL (search) {
  CALL db.index.fulltext.queryNodes($index, search, {limit: 20 * $limit}) YIELD node, score
  RETURN node ORDER BY score ^ 4 * (1 + COUNT { (node)--() }) DESC LIMIT $limit
}
WITH DISTINCT node WHERE none(label IN labels(node) WHERE label IN $hidden)
UNWIND $keys AS key
UNWIND node[key] AS name
RETURN collect(id(node)), collect(toString(name))
