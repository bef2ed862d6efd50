// Some of kgneo's own nodes, whole.
MATCH (n{{labels}})
WITH labels(n)[0] AS label, collect(properties(n)) AS nodes
RETURN [label, nodes]
