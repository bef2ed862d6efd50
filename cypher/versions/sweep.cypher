// Delete some of what is left of earlier versions, finished or not. The current one stays.
MATCH (pointer:KgneoEmbedding)
CALL () {
  MATCH (node:KgneoPredicate) RETURN node
  UNION ALL
  MATCH (node:KgneoVersion) RETURN node
}
WITH pointer, node WHERE node.version < $version AND node.version <> coalesce(pointer.version, 0)
WITH node LIMIT $limit
DETACH DELETE node
RETURN count(*) AS deleted
