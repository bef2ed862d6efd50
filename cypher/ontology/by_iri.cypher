// The nodes that some IRIs identify.
MATCH (n:Resource) WHERE n.uri IN $iris.list
RETURN collect(id(n))
