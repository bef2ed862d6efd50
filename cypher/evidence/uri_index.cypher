// A row if uris can be read in order.
SHOW RANGE INDEXES YIELD state, labelsOrTypes, properties
WHERE state = 'ONLINE' AND labelsOrTypes = ['Resource'] AND properties = ['uri']
RETURN state
