// How many nodes with a label have a key. An index on the two answers this without reading a node.
MATCH (n{{labels}}) WHERE n.{{key}} IS NOT NULL RETURN count(n)
