// The index on names while it is being built. It may be the user's own, under any name.
SHOW RANGE INDEXES YIELD name, state, labelsOrTypes, properties
WHERE state = 'POPULATING' AND labelsOrTypes = ['Resource'] AND properties = ['name']
RETURN name
