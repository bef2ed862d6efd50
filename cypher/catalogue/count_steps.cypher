// How many edges of one type and direction leave the nodes of one label, from the count store.
MATCH {{edge}} RETURN count(r)
