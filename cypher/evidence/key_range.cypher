// The least and the greatest uri, from the index.
CALL () { MATCH (n:Resource) WHERE n.uri >= '' RETURN n.uri AS least ORDER BY n.uri LIMIT 1 }
CALL () { MATCH (n:Resource) WHERE n.uri >= '' RETURN n.uri AS greatest ORDER BY n.uri DESC LIMIT 1 }
RETURN least, greatest
