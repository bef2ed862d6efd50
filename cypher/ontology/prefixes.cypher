// The namespace of each prefix of a neosemantics import.
MATCH (prefixes:_NsPrefDef)
RETURN properties(prefixes)
