// The nodes that some IRIs identify.
MATCH (n:Resource) WHERE n.uri IN $iris.list
RETURN [id(n), labels(n), properties(n)]
