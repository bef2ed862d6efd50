// The ends of some axioms that have one of some names, given in lower case, or whose IRI ends in one.
MATCH (n)-[{{types}}]-()
WITH DISTINCT n
WHERE any(name IN [n.name, split(split(toStringOrNull(n.uri), '#')[-1], '/')[-1]]
  WHERE toLower(toStringOrNull(name)) IN $names)
RETURN id(n)
