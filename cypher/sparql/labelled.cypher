// The entities that have a text among their labels. Only a graph with aliases has to be scanned.
MATCH (n:Resource {name: $text}) RETURN n.uri AS uri
UNION
UNWIND CASE WHEN $has_aliases THEN [1] END AS once
CALL () { MATCH (n:Resource) WHERE $text IN n.kgneo_aliases RETURN n.uri AS uri }
RETURN uri
