// Every label, relationship type and property key, and the number of nodes.
CALL () { CALL db.labels() YIELD label RETURN collect(label) AS labels }
CALL () { CALL db.relationshipTypes() YIELD relationshipType RETURN collect(relationshipType) AS types }
CALL () { CALL db.propertyKeys() YIELD propertyKey RETURN collect(propertyKey) AS keys }
CALL () { MATCH (n) RETURN count(n) AS nodes }
RETURN [labels, types, keys, nodes]
