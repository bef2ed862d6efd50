// One property of every predicate in a version.
MATCH (node:KgneoPredicate) WHERE node.version = $version AND node[$key] IS NOT NULL
RETURN node.predicate AS predicate, node[$key] AS value
ORDER BY predicate
