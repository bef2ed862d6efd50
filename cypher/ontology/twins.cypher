// The nodes that are said to be the same as another, the best described first.
MATCH (n)-[{{types}}]-(other) WHERE other <> n
WITH DISTINCT n
WITH n ORDER BY {{order}}
RETURN id(n)
