// Some of kgneo's own nodes, whole.
MATCH (n{{labels}})
RETURN labels(n)[0], collect(properties(n))
