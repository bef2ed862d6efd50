// For each text, the nearest uri before it and the nearest from it on: two seeks in the index.
UNWIND $texts AS text
CALL (text) { MATCH (n:Resource) WHERE n.uri < text RETURN n.uri AS before ORDER BY n.uri DESC LIMIT 1 }
CALL (text) { MATCH (n:Resource) WHERE n.uri >= text RETURN n.uri AS after ORDER BY n.uri LIMIT 1 }
RETURN collect([before, after])
