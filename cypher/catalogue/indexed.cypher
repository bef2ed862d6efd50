// The label and key pairs on which a node can be looked up.
SHOW INDEXES YIELD entityType, type, state, labelsOrTypes, properties
WHERE entityType = 'NODE' AND type IN ['RANGE', 'TEXT'] AND state = 'ONLINE' AND size(properties) = 1
RETURN labelsOrTypes[0], properties[0]
