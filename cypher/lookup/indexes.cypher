// The full-text indexes on nodes that are ready for use.
SHOW FULLTEXT INDEXES YIELD name, entityType, state, labelsOrTypes, properties
WHERE entityType = 'NODE' AND state = 'ONLINE'
RETURN name, labelsOrTypes, properties
