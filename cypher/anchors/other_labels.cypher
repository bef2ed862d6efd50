// The first label of each node that is no resource.
MATCH (n) WHERE NOT n:Resource
RETURN collect(DISTINCT labels(n)[0])
