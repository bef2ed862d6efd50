// The type of one value of an attribute, and its start if it is text. There is no row if it has none:
// Neo4j remembers a property key after its last value is gone.
MATCH (n{{labels}}) WHERE n[$key] IS NOT NULL AND none(label IN labels(n) WHERE label IN $hidden)
WITH n[$key] AS value LIMIT 1
RETURN [valueType(value), CASE WHEN value IS :: STRING THEN left(value, 100) END]
