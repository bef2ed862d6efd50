// The nodes of a short run of uris from each start.
UNWIND $starts AS start
CALL (start) { MATCH (n:Resource) WHERE n.uri >= start RETURN n ORDER BY n.uri LIMIT $run }
RETURN collect(id(n))
