// Neo4j remembers a property key after its last value is gone.
MATCH (n{{labels}}) WHERE n[$key] IS NOT NULL AND none(label IN labels(n) WHERE label IN $hidden)
RETURN id(n) LIMIT 1
